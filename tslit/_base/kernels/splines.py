"""Least squares on B-splines with equally spaced knots."""

import math

import numpy as np

from . import Array, kernel


@kernel
def spline_coefficients(y: Array, sequence: Array, order: int) -> Array:
    """Regress y on the B-splines of the knot `sequence` at t / n, in O(n order^2).

    Each row has `order` entries, and is rotated into a banded triangle as it comes. scipy's
    `make_lsq_spline` solves the same problem, but its time grows as n times the number of knots.
    """
    n, size = y.size, sequence.size - order
    pieces = size - order + 1
    triangle, target = np.zeros((size, order)), np.zeros(size)
    row = np.empty(order)
    for t in range(n):
        first = min((t + 1) * pieces // n, pieces - 1)
        _basis(sequence, first + order - 1, (t + 1) / n, row)
        value = y[t]
        for i in range(order):
            if row[i] == 0.0:
                continue
            k = first + i
            length = math.sqrt(triangle[k, 0] ** 2 + row[i] ** 2)
            cos, sin = triangle[k, 0] / length, row[i] / length
            for j in range(order - i):
                upper, lower = triangle[k, j], row[i + j]
                triangle[k, j], row[i + j] = cos * upper + sin * lower, cos * lower - sin * upper
            target[k], value = cos * target[k] + sin * value, cos * value - sin * target[k]

    for k in range(size - 1, -1, -1):
        for j in range(1, min(order, size - k)):
            target[k] -= triangle[k, j] * target[k + j]
        target[k] /= triangle[k, 0]
    return target


@kernel
def _basis(sequence: Array, left: int, w: float, out: Array) -> None:
    """The B-splines that are not zero between knots `left` and `left + 1`: Cox and de Boor."""
    out[0] = 1.0
    for degree in range(1, out.size):
        carried = 0.0
        for i in range(degree):
            low, high = sequence[left + i + 1 - degree], sequence[left + i + 1]
            share = out[i] / (high - low)
            out[i] = carried + (high - w) * share
            carried = (w - low) * share
        out[degree] = carried
