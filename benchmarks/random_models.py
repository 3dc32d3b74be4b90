"""Random series and models, on which the height of the optimum is set against R's."""

import numpy as np
from scipy.signal import lfilter

KINDS = ["ARMA", "differenced", "seasonal", "regressors", "gaps", "fixed"]


def random_polynomial(rng, order):
    """Stable, with partial autocorrelations uniform on (-0.95, 0.95)."""
    polynomial = np.zeros(0)
    for partial in rng.uniform(-0.95, 0.95, order):
        polynomial = np.append(polynomial + partial * polynomial[::-1], partial)
    return polynomial


def random_case(rng, kind):
    """A series, and the arguments of fit_arima. For two in five, the fitted order is wrong."""

    def has(feature):  # each kind but the first also mixes in the others
        return kind == feature or (kind != "ARMA" and rng.random() < 0.2)

    n, period = int(rng.choice([30, 50, 100, 200, 400, 800])), int(rng.choice([4, 12]))
    d, is_seasonal = int(rng.choice([1, 1, 2])) * has("differenced"), has("seasonal")
    seasonal_d = int(rng.integers(2)) * is_seasonal
    n += 3 * period * is_seasonal
    fitted = [*rng.integers(0, 4 - is_seasonal, 2), *rng.integers(0, 3, 2) * is_seasonal]
    true = (
        fitted
        if rng.random() < 0.6
        else [*rng.integers(0, 3, 2), *rng.integers(0, 2, 2) * is_seasonal]
    )

    y = rng.standard_normal(n + 1000)
    for (p, q), lag in zip([true[:2], true[2:]], [1, period], strict=True):
        ar, ma = (np.kron(random_polynomial(rng, size), np.eye(lag)[-1]) for size in (p, q))
        y = lfilter([1, *ma], [1, *ar], y)
    y = y[1000:]
    for lag in [1] * d + [period] * seasonal_d:
        y = lfilter([1], [1, *[0] * (lag - 1), -1], y)

    p, q, seasonal_p, seasonal_q = map(int, fitted)
    options = {"order": (p, d, q)}
    if is_seasonal:
        options["seasonal"] = seasonal_p, seasonal_d, seasonal_q, period
    if has("regressors"):
        options["regressors"] = {"u": rng.normal(size=n), "v": rng.normal(size=n).cumsum()}
        options["drift"] = d + seasonal_d < 2 and rng.random() < 0.5
        y = y + sum(options["regressors"].values())
    if has("gaps"):
        y[rng.random(n) < rng.choice([0.03, 0.1, 0.3])] = np.nan
    names = [f"ar{lag + 1}" for lag in range(p)] + [f"ma{lag + 1}" for lag in range(q)]
    if has("fixed") and names:
        options["fixed"] = {str(rng.choice(names)): float(rng.choice([0, 0, 0.3, -0.5]))}
    return y, options
