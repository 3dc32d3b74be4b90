"""The observed information at a peak of the likelihood."""

import math

import numpy as np

from . import Array, kernel
from .algebra import dot
from .climb import from_angles
from .likelihood import deviance


@kernel
def covariance_root(
    objective: int, center: Array, p: int, bounded: float, data: Array, work: Array
) -> Array:
    """A matrix R with ``R' R`` the covariance of (ar, ma, beta), less beta's own scatter.

    The exact gradient is differenced about `center`. Its AR part is in the climb's coordinates,
    which cannot leave the stationary region; its MA part is in coefficients, which may cross
    the unit circle. R has NaNs if the information is not positive definite.
    """
    size, rows = center.size, data.shape[0]
    step = min(1e-6, 1e-2 / data.shape[1])
    information, root = np.zeros((size, size)), np.zeros((size, size + rows - 1))
    for i in range(size):
        middle = center[i]
        for side in (-1.0, 1.0):
            center[i] = middle + side * step
            ar, jacobian = from_angles(center[:p], bounded)
            _, gradient, _, weights, _ = deviance(objective, ar, center[p:], data, work)
            for j in range(size):
                slope = dot(jacobian[j], gradient) if j < p else gradient[j]
                information[i, j] += side * slope / (4.0 * step)  # the deviance is -2 loglik
            # Row i of `root` starts as the derivative of each estimate in coordinate i.
            for j in range(p if i < p else 0):
                root[i, j] += jacobian[i, j] / 2.0
            for j in range(1, rows):
                root[i, size + j - 1] -= side * weights[j] / (2.0 * step)
        center[i] = middle
        if i >= p:
            root[i, i] = 1.0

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
