"""The figures of docs/performance.md: the height of the optimum and the time, beside R's arima."""

import statistics
import time
import warnings

import numpy as np
import pandas as pd
from rpy2 import robjects
from threadpoolctl import threadpool_limits

import tslit

R_ESTIMATES = robjects.r("""function(y, p, q) tryCatch(
    suppressWarnings(coef(arima(y, c(p, 0, q), SSinit = "Rossignol2011"))),
    error = function(problem) NA_real_)""")
R_SECONDS = robjects.r("""function(y, p, q, repeats) system.time(
    for (i in seq_len(repeats)) suppressWarnings(arima(y, c(p, 0, q))))[["elapsed"]] / repeats""")


def random_polynomial(rng, order):
    """Stable, with partial autocorrelations uniform on (-0.95, 0.95)."""
    polynomial = np.zeros(0)
    for partial in rng.uniform(-0.95, 0.95, order):
        polynomial = np.append(polynomial + partial * polynomial[::-1], partial)
    return polynomial


def heights(count=2000):
    """Our log-likelihood less the exact one at R's estimates."""
    rng, rows = np.random.default_rng(1), []
    for _ in range(count):
        n, (p, q) = rng.choice([30, 50, 100, 200, 400, 800]), rng.integers(0, 4, 2).tolist()
        true_p, true_q = (p, q) if rng.random() < 0.6 else rng.integers(0, 3, 2)
        ar, ma = -random_polynomial(rng, true_p), random_polynomial(rng, true_q)
        y = tslit.simulate_arma(n, ar, ma, rng=rng)
        theirs = np.array(R_ESTIMATES(robjects.FloatVector(y), p, q))
        try:
            at_r = tslit.arima.loglikelihood(y, theirs[:p], theirs[p:-1], mean=theirs[-1])
        except tslit.InputError:  # R failed, or is not stationary
            continue
        searches = ["global", "local"]
        rows.append({s: tslit.fit_arima(y, (p, 0, q), search=s).loglik - at_r for s in searches})
    gaps = pd.DataFrame(rows)
    counts = {"below R by 1e-4": (gaps < -1e-4).sum(), "above R by 0.01": (gaps > 0.01).sum()}
    return pd.DataFrame({"series": len(gaps), **counts, "worst": gaps.min()})


def seconds(function, *arguments, repeats, **options):
    function(*arguments, **options)
    start = time.perf_counter()
    for _ in range(repeats):
        function(*arguments, **options)
    return (time.perf_counter() - start) / repeats


def speeds():
    """Median milliseconds over nine series, with a mean and standard errors."""
    rows = {}
    for ar, ma, n in [([0.5], [0.4], 800), ([1, -0.5], [0.3, 0.4], 800), ([0.5], [0.4], 100_000)]:
        p, q, repeats = len(ar), len(ma), max(1, 16_000 // n)
        times = {"R": [], "local": [], "global": []}
        for seed in range(9):
            y = tslit.simulate_arma(n, ar, ma, mean=1, rng=seed)
            times["R"].append(R_SECONDS(robjects.FloatVector(y), p, q, repeats)[0])
            for search in ["local", "global"]:
                times[search].append(
                    seconds(tslit.fit_arima, y, (p, 0, q), search=search, repeats=repeats)
                )
        rows[f"ARMA({p}, {q}), n = {n}"] = {k: 1e3 * statistics.median(t) for k, t in times.items()}
    return pd.DataFrame(rows).T


def growth():
    """Milliseconds for a cubic spline with n / 1000 knots and an ARMA(1, 1), by a local search."""
    rows = {}
    for n in [10**4, 10**5, 10**6]:
        y = tslit.simulate_trend_arma(n, np.sin, 0.5, 0.4, rng=0)
        options = {"knots": n // 1000, "spline_order": 4, "search": "local"}
        rows[n] = 1e3 * seconds(tslit.fit_trend_arma, y, (1, 1), repeats=5, **options)
    return pd.Series(rows, name="ms")


if __name__ == "__main__":
    warnings.simplefilter("ignore", tslit.FitWarning)
    with threadpool_limits(1):
        for table in (speeds, growth, heights):
            print(table.__doc__, table().round(4), "", sep="\n")
