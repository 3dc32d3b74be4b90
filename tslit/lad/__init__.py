"""ARMA with heavy tails, and with roots on either side of the unit circle.

Rongning Wu, Least absolute deviation estimation for general ARMA time series models with
infinite variance.
"""

from ._fit import fit_lad_arma
from ._model import factorise, lad_objective, ls_objective, residuals
from ._simulate import simulate_general_arma
from ._stable import fit_stable

__all__ = [
    "factorise",
    "fit_lad_arma",
    "fit_stable",
    "lad_objective",
    "ls_objective",
    "residuals",
    "simulate_general_arma",
]
