"""The series and models on which tslit is compared with R."""

import itertools
from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

import tslit


class Case(NamedTuple):
    name: str
    y: np.ndarray
    p: int
    q: int
    mean: bool


def real_series():
    series = {name: tslit.load_dataset(name).values for name in ["lh", "lake_huron", "nile_flow"]}
    return series | {
        "log_lynx": np.log10(tslit.load_dataset("lynx").values),
        "root_sunspots": np.sqrt(tslit.load_dataset("sunspots").values),
        "treering": tslit.load_dataset("treering").sel(time=slice(1131, 1975)).values,
    }


def simulate(n, ar, ma, seed):
    """Drawn without tslit, and from the one numpy generator whose stream never changes."""
    noise = np.random.RandomState(seed).standard_normal(n + 1000)
    return lfilter([1, *ma], [1, *np.negative(ar)], noise)[1000:]


def arma_cases():
    orders = [(0, 0), (1, 0), (3, 0), (0, 1), (0, 3), (1, 1), (2, 1), (1, 2), (2, 2)]
    for (name, y), (p, q) in itertools.product(real_series().items(), orders):
        yield Case(f"{name}-{p}{q}", y, p, q, True)
    for name, y in real_series().items():
        yield Case(f"{name}-differenced-11", np.diff(y), 1, 1, False)
    yield Case("treering-whole-21", tslit.load_dataset("treering").values, 2, 1, True)
    yield Case("log_lynx-AR11", real_series()["log_lynx"], 11, 0, True)

    truths = [
        ([0.95], []),
        ([], [-0.95]),
        ([0.5], [0.4]),
        ([-0.8], [-0.8]),
        ([0.8], [-0.6]),
        ([0.1], [-0.2]),
        ([1.5, -0.75], []),
        ([], [0.4, -0.3, 0.2, 0.1, -0.3]),
        ([0.6, -0.3], [0.5]),
        ([0.7], [-0.1, -0.2]),
        ([1.0, -0.5], [0.3, 0.4]),
        ([0.4, -0.3, 0.5], [0.5, 0.2, -0.3]),
    ]
    grid = itertools.product(truths, [50, 200, 800], [True, False])
    for seed, ((ar, ma), n, mean) in enumerate(grid):
        y = simulate(n, ar, ma, seed) + 10 * mean
        yield Case(f"simulated{seed}-{len(ar)}{len(ma)}-n{n}", y, len(ar), len(ma), mean)
    for seed, (p, q) in enumerate([(1, 1), (2, 2), (3, 3)] * 2, start=100):
        yield Case(f"overfitted{seed}-{p}{q}", simulate(100, [0.3], [], seed), p, q, True)


def trend_cases():
    """Each case with its number of knots and its spline order."""
    real = real_series()
    for name, (knots, order) in itertools.product(
        ["treering", "lake_huron", "nile_flow"], [(3, 2), (7, 2), (2, 3), (1, 4)]
    ):
        p, q = (1, 1) if name == "treering" else (2, 0)
        yield Case(f"{name}-knots{knots}-order{order}", real[name], p, q, False), knots, order
    for seed, (ar, ma) in enumerate([(-0.8, -0.8), (0.2, 0.8), (0.6, 0.6), (-0.8, 0.2)], start=200):
        y = simulate(400, [ar], [ma], seed) + np.sin(np.pi * np.arange(1, 401) / 400) / 2
        yield Case(f"sine{seed}", y, 1, 1, False), 3, 2


ARMA_CASES = list(arma_cases())
TREND_CASES = list(trend_cases())


def fixed_parameters(case):
    """Coefficients that are nobody's optimum. Sizes that sum to under 1 keep them stationary."""
    ar = 0.55 * (-0.4) ** np.arange(case.p)
    ma = -0.9 * (-0.5) ** np.arange(case.q) + 0.2
    return ar, ma, float(np.median(case.y)) if case.mean else 0.0
