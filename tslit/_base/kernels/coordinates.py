"""From a point of a climb to the lag polynomials of a seasonal ARMA model.

A point has a block for each factor: AR, MA, seasonal AR and seasonal MA. A block holds either
the coefficients, or angles whose sines are the factor's partial autocorrelations. Every angle
is a valid model, the unit circle is reached at a right angle, and the information is close to
n times the identity, so angles need no bounds and no scaling.
"""

import math
from typing import NamedTuple

import numpy as np

from . import Array, kernel


class Layout(NamedTuple):
    """What is climbed, and what the entries of a point mean."""

    objective: int
    period: int
    edges: tuple[int, int, int, int, int]  # of the four blocks
    signs: tuple[float, float, float, float]  # 1 for AR angles, -1 for MA angles, else 0
    free: Array  # 1 for each entry that may move, else 0
    # A profile adds ``stiffness (coefficients[tethered] - anchor)**2`` to the deviance.
    tethered: int = 0
    anchor: float = 0.0
    stiffness: float = 0.0


@kernel
def coefficients_at(point: Array, layout: Layout) -> tuple[Array, Array]:
    """The factors' coefficients, end to end, and their derivative in each entry (rows)."""
    size = point.size
    coefficients, jacobian = np.empty(size), np.empty((size, size))
    for i in range(size):
        for j in range(size):
            jacobian[i, j] = 0.0
    for block in range(4):
        first, stop, sign = layout.edges[block], layout.edges[block + 1], layout.signs[block]
        for k in range(first, stop):
            coefficients[k] = sign * math.sin(point[k]) if sign else point[k]
            jacobian[k, k] = layout.free[k] * (sign * math.cos(point[k]) if sign else 1.0)
        durbin_levinson(coefficients, jacobian, first, stop, sign)
    return coefficients, jacobian


@kernel
def from_partials(partials: Array, sign: float) -> tuple[Array, Array]:
    """Coefficients, and their derivative in each partial autocorrelation (rows)."""
    size = partials.size
    coefficients, jacobian = np.empty(size), np.empty((size, size))
    for i in range(size):
        coefficients[i] = partials[i]
        for j in range(size):
            jacobian[i, j] = i == j
    durbin_levinson(coefficients, jacobian, 0, size, sign)
    return coefficients, jacobian


@kernel
def durbin_levinson(values: Array, jacobian: Array, first: int, stop: int, sign: float) -> None:
    """Turn the partials in ``values[first:stop]`` into coefficients, with their `jacobian`.

    A partial is the last coefficient of its order, so for MA, where `sign` is -1, it has the MA
    sign. A `sign` of 0 changes nothing.
    """
    for k in range(first + 1, stop):
        for i in range(first, k):
            jacobian[k, i] = -sign * jacobian[k, k] * values[first + k - 1 - i]
        pull = sign * values[k]
        for i in range(first, (first + k + 1) // 2):
            j = first + k - 1 - i
            low, high = values[i], values[j]
            values[i], values[j] = low - pull * high, high - pull * low
            for row in range(first, k):
                low, high = jacobian[row, i], jacobian[row, j]
                jacobian[row, i], jacobian[row, j] = low - pull * high, high - pull * low


@kernel
def multiplied_out(coefficients: Array, layout: Layout) -> tuple[Array, Array]:
    """(ar, ma) of the whole model: each regular factor times its seasonal one."""
    edges, period = layout.edges, layout.period
    p = edges[1] + period * (edges[3] - edges[2])
    full = np.empty(p + edges[2] - edges[1] + period * (edges[4] - edges[3]))
    for lag in range(full.size):
        full[lag] = 0.0
    for side in range(2):
        for i in range(edges[side], edges[side + 1]):
            full[side * p + i - edges[side]] = coefficients[i]
        for j in range(edges[side + 2], edges[side + 3]):
            lag = side * p + period * (j - edges[side + 2] + 1)
            full[lag - 1] += coefficients[j]
            for i in range(edges[side], edges[side + 1]):
                full[lag + i - edges[side]] += (
                    (2.0 * side - 1.0) * coefficients[j] * coefficients[i]
                )
    return full[:p], full[p:]


@kernel
def factor_gradient(by_lag: Array, p: int, coefficients: Array, layout: Layout) -> Array:
    """Carry a gradient in the multiplied-out (ar, ma), of which p are AR, back to the factors."""
    edges, gradient = layout.edges, np.empty(coefficients.size)
    for side in range(2):
        for i in range(edges[side], edges[side + 1]):
            gradient[i] = by_lag[side * p + i - edges[side]]
        for j in range(edges[side + 2], edges[side + 3]):
            lag = side * p + layout.period * (j - edges[side + 2] + 1)
            gradient[j] = by_lag[lag - 1]
            for i in range(edges[side], edges[side + 1]):
                slope = (2.0 * side - 1.0) * by_lag[lag + i - edges[side]]
                gradient[i] += slope * coefficients[j]
                gradient[j] += slope * coefficients[i]
    return gradient
