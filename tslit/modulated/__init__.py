"""Autoregression whose noise variance changes with time.

Gabriel Chandler, Autoregression with heteroscedastic errors: a study in concentration.
"""

from ._fit import fit_modulated_ar
from ._model import concentration, partial_sums, simulate_modulated_ar
from ._order import order_criterion, select_order
from ._variance import select_bandwidth, variance_function

__all__ = [
    "concentration",
    "fit_modulated_ar",
    "order_criterion",
    "partial_sums",
    "select_bandwidth",
    "select_order",
    "simulate_modulated_ar",
    "variance_function",
]
