"""Executable papers on ARMA time series where the textbook assumptions fail."""

from . import arima, lad, ledger, modulated, trend
from ._base.datasets import list_datasets, load_dataset
from ._base.errors import FitWarning, InputError
from ._base.version import __version__
from ._results.fit import Fit, load_fit
from ._studies.runner import run_study
from .arima import fit_arima, simulate_arma
from .lad import fit_lad_arma, simulate_general_arma
from .modulated import fit_modulated_ar, simulate_modulated_ar
from .trend import fit_trend_arma, simulate_trend_arma

__all__ = [
    "Fit",
    "FitWarning",
    "InputError",
    "__version__",
    "arima",
    "fit_arima",
    "fit_lad_arma",
    "fit_modulated_ar",
    "fit_trend_arma",
    "lad",
    "ledger",
    "list_datasets",
    "load_dataset",
    "load_fit",
    "modulated",
    "run_study",
    "simulate_arma",
    "simulate_general_arma",
    "simulate_modulated_ar",
    "simulate_trend_arma",
    "trend",
]
