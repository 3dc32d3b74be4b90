"""Models with differences, seasons, regressors, drift, fixed coefficients and gaps."""

import itertools
from typing import NamedTuple

import numpy as np

import tslit
from tests import dense

from .cases import simulate

STEPS = 6


class Model(NamedTuple):
    name: str
    y: np.ndarray
    order: tuple
    seasonal: tuple | None = None
    regressors: tuple = ()  # each runs STEPS beyond y
    drift: bool = False
    fixed: dict | None = None

    @property
    def differences(self):
        return self.order[1] + (self.seasonal[1] * self.seasonal[3] if self.seasonal else 0)

    @property
    def xreg(self):
        return [np.arange(1.0, self.y.size + STEPS + 1)] * self.drift + list(self.regressors)

    @property
    def columns(self):
        constant = [np.ones(self.y.size)] * (not self.differences)
        return constant + [column[:-STEPS] for column in self.xreg]

    @property
    def sizes(self):
        return [*self.order[::2], *(self.seasonal or (0, 0, 0))[::2]]

    @property
    def names(self):
        factors = zip(["ar", "ma", "sar", "sma"], self.sizes, strict=True)
        names = [f"{factor}{lag + 1}" for factor, size in factors for lag in range(size)]
        names += ["mean"] * (not self.differences) + ["drift"] * self.drift
        return names + [f"x{at + 1}" for at in range(len(self.regressors))]

    def fit(self, **options):
        past = np.transpose(self.regressors)[:-STEPS] if self.regressors else None
        options = {"seasonal": self.seasonal, "drift": self.drift, "fixed": self.fixed} | options
        return tslit.fit_arima(self.y, self.order, regressors=past, **options)

    def forecast(self, fit):
        future = np.transpose(self.regressors)[-STEPS:] if self.regressors else None
        return fit.forecast(STEPS, regressors=future)

    def dense_loglik(self, params):
        return dense.arima_loglik(self.y, params, self.order, self.seasonal, self.columns)

    def arbitrary_parameters(self):
        """Nobody's optimum. Sizes that sum to under 1 keep each factor stationary."""
        firsts = [0.55, -0.45, 0.3, -0.5]
        blocks = [
            first * (-0.4) ** np.arange(k) for first, k in zip(firsts, self.sizes, strict=True)
        ]
        beta = [np.nanmedian(self.y)] * (not self.differences) + [0.01] * len(self.xreg)
        return np.concatenate([*blocks, beta])


def with_gaps(y, positions):
    y = y.copy()
    y[positions] = np.nan
    return y


def label(order, seasonal=None):
    return "".join(map(str, order)) + ("-" + "".join(map(str, seasonal[:3])) if seasonal else "")


def classic_cases():
    data = {name: tslit.load_dataset(name).values for name in tslit.list_datasets()}
    data["log_air"] = np.log(data["air_passengers"])
    differenced = [(0, 1, 0), (0, 1, 1), (1, 1, 0), (1, 1, 1), (2, 1, 2), (0, 2, 2)]
    for name, order in itertools.product(
        ["lh", "lake_huron", "nile_flow", "presidents"], differenced
    ):
        yield Model(f"{name}-{label(order)}", data[name], order)
    for order in [(1, 0, 0), (3, 0, 0), (0, 0, 2), (1, 0, 1), (2, 0, 1)]:
        yield Model(f"presidents-{label(order)}", data["presidents"], order)
        years = (np.arange(1875.0, 1973 + STEPS) - 1920,)
        yield Model(f"lake_huron-year-{label(order)}", data["lake_huron"], order, None, years)
        dam = (1.0 * (np.arange(1871, 1971 + STEPS) > 1898),)
        yield Model(f"nile_flow-dam-{label(order)}", data["nile_flow"], order, None, dam)
    for seasonal in [(1, 0, 0, 4), (1, 0, 1, 4), (0, 1, 1, 4)]:
        yield Model(
            f"presidents-{label((2, 0, 1), seasonal)}", data["presidents"], (2, 0, 1), seasonal
        )
    yield Model(
        "presidents-fixed",
        data["presidents"],
        (2, 0, 1),
        (1, 0, 0, 4),
        fixed={"sar1": 0.5, "mean": 50},
    )
    yield Model("lh-subset", data["lh"], (3, 0, 0), fixed={"ar2": 0})
    yield Model(
        "lynx-subset",
        np.log10(data["lynx"]),
        (11, 0, 0),
        fixed={f"ar{lag}": 0 for lag in (3, 5, 6, 7, 8, 9)},
    )
    yield Model("log_air-subset", data["log_air"], (0, 1, 3), (0, 1, 1, 12), fixed={"ma2": 0})

    monthly = [
        ((0, 1, 1), (0, 1, 1, 12)),
        ((1, 1, 1), (0, 1, 1, 12)),
        ((1, 1, 0), (1, 1, 0, 12)),
        ((2, 1, 0), (1, 1, 1, 12)),
        ((0, 1, 1), (1, 0, 0, 12)),
        ((0, 1, 2), (0, 1, 2, 12)),
    ]
    for name in ["us_accidental_deaths", "air_passengers", "log_air", "co2"]:
        y = data[name]
        for order, seasonal in monthly:
            yield Model(f"{name}-{label(order, seasonal)}", y, order, seasonal)
        yield Model(f"{name}-drift", y, (1, 0, 1), (0, 1, 1, 12), drift=True)
        yield Model(f"{name}-gaps", with_gaps(y, [20, 21, 40, 61, -1]), *monthly[0])
        yield Model(f"{name}-early-gaps", with_gaps(y, [0, 4, 5, 12, 16, 50]), *monthly[0])
        angles = 2 * np.pi * np.arange(y.size + STEPS) / 12
        waves = tuple(wave(k * angles) for k in (1, 2) for wave in (np.sin, np.cos))
        yield Model(f"{name}-waves", y, (1, 1, 1), None, waves, drift=True)


def simulated_cases():
    truths = [
        ((1, 0, 1), None, [0.6, 0.3]),
        ((2, 1, 0), None, [0.5, -0.3]),
        ((0, 1, 2), None, [-0.4, 0.3]),
        ((1, 2, 1), None, [-0.5, -0.4]),
        ((1, 0, 0), (1, 0, 0, 4), [0.5, 0.6]),
        ((1, 0, 1), (1, 0, 1, 7), [0.7, 0.4, -0.5, -0.3]),
        ((0, 1, 1), (0, 1, 1, 12), [-0.4, -0.6]),
        ((2, 0, 0), (2, 1, 0, 4), [0.8, -0.4, -0.4, -0.3]),
        ((1, 1, 0), (0, 0, 2, 3), [0.4, 0.5, 0.3]),
    ]
    features = ["plain", "gaps", "regressors", "fixed", "everything"]
    grid = itertools.product(truths, [80, 240], features)
    for seed, ((order, seasonal, params), n, feature) in enumerate(grid, start=1000):
        random = np.random.RandomState(seed + 1000)
        y = simulate(n, *dense.multiplied_out(params, order, seasonal), seed)
        for lag in [1] * order[1] + ([seasonal[3]] * seasonal[1] if seasonal else []):
            for t in range(lag, n):
                y[t] += y[t - lag]
        model = Model(f"simulated{seed}-{label(order, seasonal)}-{feature}", y, order, seasonal)
        if feature in ("regressors", "everything"):
            u, v = random.standard_normal((2, n + STEPS))
            once = order[1] + (seasonal[1] if seasonal else 0) < 2
            model = model._replace(
                y=y + (2 * u - v.cumsum())[:n], regressors=(u, v.cumsum()), drift=once
            )
        if feature in ("gaps", "everything"):
            model = model._replace(y=with_gaps(model.y, random.rand(n) < 0.12))
        if feature in ("fixed", "everything"):
            at = random.randint(len(params))
            fixed = {model.names[at]: params[at]} | ({"x1": 2.0} if model.regressors else {})
            model = model._replace(fixed=fixed)
        yield model
    weekly = simulate(208, *dense.multiplied_out([0.5, -0.5], (1, 0, 0), (0, 0, 1, 52)), 2000)
    yield Model("weekly", weekly.reshape(4, 52).cumsum(axis=0).ravel(), (1, 0, 0), (0, 1, 1, 52))


MODELS = {model.name: model for model in [*classic_cases(), *simulated_cases()]}
