"""One series' likelihood, ready for climbing at any order."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from .._base.kernels import Array
from .._base.kernels.climb import climb, from_angles
from .._base.kernels.likelihood import CSS, EXACT, QN, SCRATCH_ROWS, deviance
from .._base.polynomials import partial_autocorrelations

OBJECTIVES = {"ml": EXACT, "css": CSS, "qn": QN}
TOLERANCE = 1e-10  # in deviance

# On the unit circle the slope in the angle is zero, so a climb that began there would stay.
_LARGEST_START = math.asin(0.999)


class Peak(NamedTuple):
    """Where a climb ended: in the climb's coordinates, and as coefficients."""

    deviance: float
    converged: bool
    point: Array
    ar: Array
    ma: Array


class Evaluation(NamedTuple):
    deviance: float
    gradient: Array
    squares: float
    weights: Array
    beta_spread: Array


class Likelihood:
    """The objective `method` for a standardised copy of a series."""

    def __init__(self, values: Array, *, mean: bool, method: str) -> None:
        self.n = values.size
        self.has_mean, self.method, self.objective = mean, method, OBJECTIVES[method]
        # As in R, CSS leaves the coefficients free. The other objectives move in angles.
        self.bounded = 0.0 if method == "css" else 1.0
        self.center = float(values.sum()) / self.n if mean else 0.0
        self.data = np.ones((1 + mean, self.n))
        series = np.subtract(values, self.center, out=self.data[0])
        self.scale = math.sqrt(float(np.square(series).sum()) / self.n)
        series /= self.scale
        self.work = np.empty((len(self.data) + SCRATCH_ROWS, self.n))

    def at(self, ar: Array, ma: Array) -> Evaluation:
        """Evaluate the objective. `work[0]` then holds the residuals of a conditional one."""
        return Evaluation(*deviance(self.objective, ar, ma, self.data, self.work))

    def variance_and_loglik(self, there: Evaluation, p: int) -> tuple[float, float]:
        """In the user's units. R's CSS divides by n - p, yet multiplies the logarithm by n."""
        inflation = self.n / (self.n - p) if self.objective == CSS else 1.0
        factor = self.scale**2 * inflation
        loglik = -(there.deviance + self.n * (1 + math.log(2 * math.pi * factor))) / 2
        return factor * (there.squares / self.n), loglik

    def criteria(self, loglik: float, lags: int) -> dict[str, float]:
        """AIC and BIC of a model with `lags` coefficients. As in R, the variance counts too."""
        k = lags + self.has_mean + 1
        return {"aic": -2 * loglik + 2 * k, "bic": -2 * loglik + k * math.log(self.n)}

    def coefficients(self, point: Array, p: int) -> tuple[Array, Array]:
        return from_angles(point[:p], self.bounded)[0], from_angles(point[p:], -self.bounded)[0]

    def point(self, ar: Array, ma: Array) -> Array:
        """Coordinates from which to start a climb at or near these coefficients."""
        return np.concatenate([_angles(-ar), _angles(ma)] if self.bounded else [ar, ma])

    def climb(
        self, start: Array, p: int, *, metric: Array | None = None, tolerance: float = TOLERANCE
    ) -> Peak:
        point = start.copy()
        metric = self._first_metric(point.size) if metric is None else metric
        value, converged = climb(
            self.objective, point, p, self.bounded, self.data, self.work, metric, tolerance
        )
        return Peak(value, converged, point, *self.coefficients(point, p))

    def start(self, angles: Array, p: int) -> Array:
        """The coordinates of the model that has these angles."""
        if self.bounded:
            return angles
        return np.concatenate([from_angles(angles[:p], 1.0)[0], from_angles(angles[p:], -1.0)[0]])

    def climb_once(self, p: int, q: int) -> Peak:
        """Climb from rough conditional estimates, which are found by a climb from zero."""
        angles, metric = np.zeros(p + q), self._first_metric(p + q)
        if self.objective != QN and self.n > 2 * p + q + 1:
            # The mean stays put here: a free one lures CSS towards an MA unit root.
            climb(CSS, angles, p, 1.0, self.data[:1], self.work, metric, 1e-3)
            if max(map(abs, angles.tolist()), default=0) > _LARGEST_START:
                angles = np.arcsin(np.sin(angles)).clip(-_LARGEST_START, _LARGEST_START)
                metric = self._first_metric(p + q)
        peak = self.climb(self.start(angles, p), p, metric=metric if self.bounded else None)
        # Conditional estimates can lie too close to the unit circle for the exact likelihood.
        return peak if peak.deviance < math.inf else self.climb(np.zeros(p + q), p)

    def _first_metric(self, size: int) -> Array:
        return _identity(size) / (2 * self.n)


_identity = cache(np.eye)  # building one costs as much as a step of a climb


def _angles(polynomial: Array) -> Array:
    largest = math.sin(_LARGEST_START)
    return np.arcsin(partial_autocorrelations(polynomial).clip(-largest, largest))
