"""What a file of an earlier format lacks, worked out from what it has."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import xarray as xr


def upgraded(dataset: xr.Dataset, version: int) -> xr.Dataset:
    is_gaussian = dataset.attrs.get("model") in ("arima", "trend_arma")
    if version < 2 and is_gaussian and {"time", "param"} <= set(dataset.sizes):
        dataset = _gaussian_fit_to_2(dataset)
    return dataset


def _gaussian_fit_to_2(fit: xr.Dataset) -> xr.Dataset:
    """Format 1 knew no gaps, differences or fixed coefficients, and chose orders by BIC alone."""
    n, count = fit.sizes["time"], fit.sizes["param"]
    fit = fit.assign(nobs=n, fixed=("param", np.zeros(count, dtype=bool)))
    if "aic" in fit:
        k = count + 1
        fit["aicc"] = fit["aic"] + (2 * k * (k + 1) / (n - k - 1) if n > k + 1 else math.inf)
    if "criterion" in fit:
        parameters = fit["p"] + fit["q"] + ("mean" in fit.indexes["param"]) + 1
        fit["candidate_loglik"] = (parameters * math.log(n) - fit["criterion"]) / 2
    if fit.attrs["model"] == "arima":
        fit.attrs["seasonal"] = np.array([0, 0, 0, 1])
    return fit
