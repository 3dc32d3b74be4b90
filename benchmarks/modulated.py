"""The figures of docs/changing-variance.md and its part of docs/performance.md.

Run `python -m benchmarks.modulated [TABLE]...` in the project root. All take about 3 minutes.
"""

import statistics
import tracemalloc

import numpy as np
import pandas as pd

import tslit

from .common import main, rates, timed

SHAPES = {
    "flat": lambda u: 1.0,
    "exp(10u)": lambda u: np.exp(10 * u),
    "exp(20u)": lambda u: np.exp(20 * u),
    "step of 25 at 0.7": lambda u: 1 + 24 * (u > 0.7),
    "burst of 100 for a tenth": lambda u: 1 + 99 * (np.abs(u - 0.5) < 0.05),
}
MODELS = {"AR(1)": [0.9], "AR(2)": [1.65, -0.94]}


def speed():
    """Median milliseconds of a default fit, and its peak memory in lengths of the series."""
    rows = {}
    cases = [(shape, 1024, 200) for shape in SHAPES]
    cases += [("exp(10u)", 10**k, 3) for k in (4, 5, 6)] + [("exp(20u)", 10**6, 3)]
    for shape, n, repeats in cases:
        series = [tslit.simulate_modulated_ar(n, SHAPES[shape], 0.9, rng=i) for i in range(repeats)]
        time = statistics.median(timed(tslit.fit_modulated_ar, y)[0] for y in series)
        tracemalloc.start()
        tslit.fit_modulated_ar(series[0])
        rows[shape, n] = {"ms": time, "memory": tracemalloc.get_traced_memory()[1] / (8 * n)}
        tracemalloc.stop()
    return pd.DataFrame(rows).T


def experiment(rng, shape, model, n):
    ar, u = MODELS[model], np.arange(1, n + 2) / n
    *y, following = tslit.simulate_modulated_ar(n + 1, SHAPES[shape](u), ar, mean=3, rng=rng)
    fit = tslit.fit_modulated_ar(np.array(y))
    errors = np.abs(fit.params.values[[0, -1]] - [ar[0], 3]) / fit.stderr.values[[0, -1]]
    ahead = fit.forecast(1)
    return {
        "order": fit.order == len(ar),
        "ar1": fit.order > 0 and errors[0] < 1.96,
        "mean": errors[1] < 1.96,
        "forecast": ahead["lower"].item() < following < ahead["upper"].item(),
    }


def defaults():
    """Share of 2,000 default fits with the true order, and with 95% intervals that cover."""
    return rates(experiment, {"shape": list(SHAPES), "model": list(MODELS), "n": [1024]}, 2000)


def short():
    """The same for shorter series, over 1,000 fits."""
    return rates(experiment, {"shape": list(SHAPES), "model": ["AR(1)"], "n": [100, 256]}, 1000)


if __name__ == "__main__":
    main([speed, defaults, short])
