"""The search for the highest peak of an ARMA likelihood.

Rival peaks mostly spend an AR root and an MA root that nearly cancel on one narrow feature of
the spectrum. So the further starts are smaller models with such a pair added.
"""

import math
from collections.abc import Iterator

import numpy as np

from .._base.kernels import Array
from .._base.polynomials import inverse_roots, times
from ._likelihood import TOLERANCE, Likelihood, Peak

SEARCHES = ("global", "local")

# Moduli of the added inverse roots (AR, MA): a dip in the spectrum, then a bump.
_REAL_PAIRS = [(0.9, 0.99), (0.95, 0.85)]
_COMPLEX_PAIRS = [(0.92, 0.99), (0.96, 0.85)]
_FREQUENCIES = 32
_FREQUENCIES_CLIMBED = 3
_SCATTER_BUDGET = 700  # scattered starts times observations
_ROUGH_TOLERANCE = 1e-4
_SAME_HEIGHT = 1e-6


class Search:
    """Finds peaks at any order, and remembers them as starts for larger orders."""

    def __init__(self, likelihood: Likelihood, search: str) -> None:
        self.likelihood, self.is_global = likelihood, search == "global"
        self.peaks: dict[tuple[int, int], Peak] = {}

    def highest(self, p: int, q: int) -> Peak:
        best = self._known(p, q)
        # A pure autoregression is all but a linear regression, so one climb is enough.
        if self.is_global and q > 0:
            for start in self._further_starts(p, q):
                best = self._challenge(best, start)
            # An MA root near the unit circle often has a twin peak on it, and the reverse.
            modulus = max(map(abs, inverse_roots(best.ma)))
            if modulus > 0.1:
                stretch = (0.995 if modulus < 0.98 else 0.9) / modulus
                twin = self.likelihood.point(best.ar, best.ma * stretch ** np.arange(1, q + 1))
                best = self._challenge(best, twin)
        self.peaks[p, q] = best
        return best

    def onto_unit_circle(self, peak: Peak) -> Peak:
        """Finish a climb towards an MA unit root, which the flat top there slows to a crawl."""
        for lag in range(peak.ar.size, peak.point.size):
            partial = math.sin(peak.point[lag])
            if self.likelihood.bounded and abs(partial) > 0.999:
                point = peak.point.copy()
                point[lag] = math.copysign(math.pi / 2, partial)
                ar, ma = self.likelihood.coefficients(point, peak.ar.size)
                there = self.likelihood.at(ar, ma)
                if there.deviance < peak.deviance + TOLERANCE:
                    peak = Peak(there.deviance, peak.converged, point, ar, ma)
        return peak

    def _challenge(self, best: Peak, start: Array) -> Peak:
        rival = self.likelihood.climb(start, best.ar.size, tolerance=_ROUGH_TOLERANCE)
        if rival.deviance < best.deviance + 1e-2:
            rival = self.likelihood.climb(rival.point, best.ar.size)
        # On a tie the earlier peak stays, so that rounding error decides nothing.
        wins = rival.deviance < best.deviance - _SAME_HEIGHT and self._is_genuine(rival)
        return rival if wins else best

    def _is_genuine(self, peak: Peak) -> bool:
        """A conditional objective means little at or past an MA unit root: never seek one out."""
        return self.likelihood.method == "ml" or max(map(abs, inverse_roots(peak.ma))) < 0.999

    def _known(self, p: int, q: int) -> Peak:
        if (p, q) not in self.peaks:
            self.peaks[p, q] = self.likelihood.climb_once(p, q)
        return self.peaks[p, q]

    def _further_starts(self, p: int, q: int) -> Iterator[Array]:
        likelihood = self.likelihood
        # A zero angle adds a lag that does nothing, so these climbs start level with their source.
        yield np.append(self._known(p, q - 1).point, 0.0)
        if p > 0:
            yield np.insert(self._known(p - 1, q).point, p - 1, 0.0)

            *_, ar, ma = self._known(p - 1, q - 1)
            for pole, zero in _REAL_PAIRS:
                models = times(-ar, [[-pole], [pole]]), times(ma, [[-zero], [zero]])
                yield from map(likelihood.point, -models[0], models[1])
        if min(p, q) > 1:
            *_, ar, ma = self._known(p - 2, q - 2)
            for pole, zero in _COMPLEX_PAIRS:
                models = times(-ar, _conjugate_pairs(pole)), times(ma, _conjugate_pairs(zero))
                yield from self._most_promising(-models[0], models[1])

        # A short series has peaks without such a pattern, and its climbs are cheap.
        for angles in _scattered(min(3 * (p + q), _SCATTER_BUDGET // likelihood.n), p + q):
            yield likelihood.start(angles, p)

    def _most_promising(self, ars: Array, mas: Array) -> Iterator[Array]:
        deviances = [self.likelihood.at(ar, ma).deviance for ar, ma in zip(ars, mas, strict=True)]
        for best in np.argsort(deviances, kind="stable")[:_FREQUENCIES_CLIMBED]:
            yield self.likelihood.point(ars[best], mas[best])


def _conjugate_pairs(modulus: float) -> Array:
    """Quadratics whose inverse roots have this modulus, one for each frequency of a grid."""
    frequencies = math.pi * (np.arange(_FREQUENCIES) + 0.5) / _FREQUENCIES
    return np.column_stack([-2 * modulus * np.cos(frequencies), np.full(_FREQUENCIES, modulus**2)])


def _scattered(count: int, dimension: int) -> Array:
    """Angles spread evenly and without randomness, as multiples of irrational numbers."""
    irrationals = 2.0 ** (-np.arange(1, dimension + 1) / (dimension + 1))
    return 2.8 * (np.outer(np.arange(1, count + 1), irrationals) % 1 - 0.5)
