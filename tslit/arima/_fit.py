"""`fit_arima` and its result."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.arguments import one_of, whole_number
from .._base.errors import InputError
from .._base.kernels import Array
from .._base.process import predict
from .._base.series import SeriesLike, as_series
from .._results.fit import Fit
from ._estimate import METHOD_NAMES, checked_order, estimate_arma

if TYPE_CHECKING:
    import xarray as xr


def fit_arima(
    y: SeriesLike,
    order: tuple[int, int, int] | None = (1, 0, 1),
    *,
    mean: bool | None = None,
    method: str = "ml",
    search: str = "global",
) -> Fit:
    """Fit a Gaussian ARMA model, with the conventions of R's ``arima``.

    With ``x[t] = y[t] - mean``, the model is equation (1) of Shao and Yang (2017)::

        x[t] = ar1 x[t-1] + ... + arp x[t-p] + e[t] + ma1 e[t-1] + ... + maq e[t-q]

    Parameters
    ----------
    y : list, array, pandas.Series or xarray.DataArray
        Equally spaced values, oldest first, without gaps. Time labels carry through.
    order : (p, d, q) or None
        The AR and MA orders. d, the number of differences, must be 0. None chooses p and q from
        0 to 5 by BIC, and keeps the table in `Fit.candidates`.
    mean : bool, optional
        Whether to estimate a mean (R's "intercept"). By default it is estimated.
    method : {"ml", "css"}
        Exact maximum likelihood, or R's conditional sum of squares.
    search : {"global", "local"}
        "local" climbs once from the conditional estimates, as R does. "global" also climbs
        from further starts, and never ends lower.

    Returns
    -------
    Fit
        With standard errors from the observed information.

    Raises
    ------
    InputError
        If the series or an argument cannot be used.

    Warns
    -----
    FitWarning
        If the climb did not converge, a root is on the unit circle, or roots cancel.

    Examples
    --------
    >>> import tslit
    >>> tslit.fit_arima(tslit.load_dataset("lh"), order=(1, 0, 1))
    lh: ARMA(1, 1) with mean, by exact maximum likelihood
          estimate  stderr  lower 95%  upper 95%
    ar1     0.4522  0.1769     0.1054     0.7990
    ma1     0.1982  0.1705    -0.1360     0.5324
    mean    2.4101  0.1358     2.1440     2.6761
    n = 48, sigma2 = 0.1923, loglik = -28.76, aic = 65.52, bic = 73.01
    """
    series = as_series(y)
    lags = None
    if order is not None:
        p, d, q = checked_order(order, "pdq")
        if d:
            raise InputError(
                f"Differencing (d = {d}) is not supported. Difference y first, and pass "
                f"order=({p}, 0, {q}) with mean=False."
            )
        lags = p, q
    if mean is not None and not isinstance(mean, bool | np.bool_):
        raise InputError(f"mean must be True, False or None, not {mean!r}.")
    mean = mean is None or bool(mean)
    one_of("method", method, ("ml", "css"))

    contents = estimate_arma(
        series, series.values, lags, max_order=5, mean=mean, method=method, search=search
    )
    p, q = contents.attrs["order"]
    contents.attrs |= {
        "order": np.array([p, 0, q]),
        "title": f"ARMA({p}, {q}) with {'' if mean else 'zero '}mean, by {METHOD_NAMES[method]}",
    }
    return ArimaFit(contents)._warned()


class ArimaFit(Fit, model="arima"):
    """The result of `fit_arima`."""

    def forecast(self, steps: int, level: float = 0.95) -> xr.Dataset:
        """Forecast from the whole series, taking the estimates as the truth, as R does.

        Parameters
        ----------
        steps : int
            How many values to forecast.
        level : float
            Coverage of the normal prediction intervals.

        Returns
        -------
        xarray.Dataset
            ``forecast``, ``stderr``, ``lower`` and ``upper`` on ``time``. The labels continue
            those of the series if they are regular, and count steps if not.

        Examples
        --------
        >>> import tslit
        >>> fit = tslit.fit_arima(tslit.load_dataset("lake_huron"), order=(2, 0, 0))
        >>> fit.forecast(2)["forecast"].to_series().round(2).to_dict()
        {1973: 579.79, 1974: 579.59}
        """
        mean = self._contents["params"][self._contents.coords["param"] == "mean"].sum()
        center, stderr = self._forecast_noise(self._contents.series.values - mean, steps)
        return self._normal_forecast(mean + center, stderr, level)

    def _forecast_noise(self, x: Array, steps: int) -> tuple[Array, Array]:
        """Forecasts of the zero-mean ARMA part `x`, and their standard errors."""
        unknown = np.full(whole_number("steps", steps, least=1), np.nan)
        ar, ma, _ = np.split(self._contents["params"], [self.order[0], self._fitted_lags()])
        predictions, variances = predict(ar, ma, np.concatenate([x, unknown]))
        return predictions[x.size :], np.sqrt(self._contents["sigma2"] * variances[x.size :])

    def _fitted_lags(self) -> int:
        return self.order[0] + self.order[-1]
