"""The observed information at a peak of the likelihood."""

import math

import numpy as np

from . import Array, kernel
from .algebra import dot
from .climb import evaluate
from .coordinates import Layout, coefficients_at
from .kalman import Gaps


@kernel
def covariance_root(
    center: Array, layout: Layout, data: Array, gaps: Gaps | None, work: Array
) -> Array:
    """A matrix R with ``R' R`` the covariance of (coefficients, beta), less beta's own scatter.

    The exact gradient is differenced about `center`. R has NaNs if the information is not
    positive definite.
    """
    size, rows = center.size, data.shape[0]
    step = min(1e-6, 1e-2 / data.shape[1])
    information, root = np.empty((size, size)), np.empty((size, size + rows - 1))
    _, jacobian = coefficients_at(center, layout)
    for i in range(size):
        middle, reach = center[i], step * layout.free[i]
        center[i] = middle - reach
        _, below, _, weights_below, _ = evaluate(center, layout, data, gaps, work)
        center[i] = middle + reach
        _, above, _, weights_above, _ = evaluate(center, layout, data, gaps, work)
        center[i] = middle
        # Row i of `root` starts as the derivative of each estimate in coordinate i.
        for j in range(size):
            information[i, j] = (above[j] - below[j]) / (4.0 * step)  # the deviance is -2 loglik
            root[i, j] = jacobian[i, j]
        information[i, i] += 1.0 - layout.free[i]
        for j in range(1, rows):
            root[i, size + j - 1] = (weights_below[j] - weights_above[j]) / (2.0 * step)

    # Factor the information as L L' in place, and replace `root` by L^-1 root.
    for i in range(size):
        for j in range(i + 1):
            entry = (information[i, j] + information[j, i]) / 2.0
            entry -= dot(information[i, :j], information[j])
            if j < i:
                information[i, j] = entry / information[j, j]
            else:
                information[i, i] = math.sqrt(entry) if entry > 0.0 else math.nan
        for k in range(root.shape[1]):
            for j in range(i):
                root[i, k] -= information[i, j] * root[j, k]
            root[i, k] /= information[i, i]
    return root
