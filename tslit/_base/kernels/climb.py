"""One quasi-Newton climb of an ARMA likelihood.

The climb moves in angles whose sines are the partial autocorrelations of each polynomial.
Every angle is then a valid model, the unit circle is reached at a right angle, and the
information is close to n times the identity, so no bounds and no scaling are needed.
"""

import math

import numpy as np

from . import Array, kernel
from .algebra import add_scaled, apply, dot
from .likelihood import deviance

LONGEST_STEP = 0.5  # radians: keeps a climb on the hill where it started


@kernel
def from_angles(angles: Array, sign: float) -> tuple[Array, Array]:
    """Coefficients, and their derivative in each angle (rows).

    `sign` is 1 for AR and -1 for MA coefficients. 0 means that `angles` are the coefficients.
    """
    partials = np.empty(angles.size)
    for k in range(angles.size):
        partials[k] = sign * math.sin(angles[k]) if sign else angles[k]
    coefficients, jacobian = from_partials(partials, sign)
    for k in range(angles.size if sign else 0):
        slope = sign * math.cos(angles[k])
        for i in range(angles.size):
            jacobian[k, i] *= slope
    return coefficients, jacobian


@kernel
def from_partials(partials: Array, sign: float) -> tuple[Array, Array]:
    """The Durbin-Levinson recursion, and its derivative in each partial (rows).

    A partial is the last coefficient of its order, so for MA it has the MA sign.
    """
    size = partials.size
    coefficients, jacobian = np.empty(size), np.empty((size, size))
    for k in range(size):
        for i in range(k):
            jacobian[k, i] = -sign * coefficients[k - 1 - i]
            jacobian[i, k] = 0.0
        jacobian[k, k], coefficients[k] = 1.0, partials[k]
        pull = sign * partials[k]
        for i in range((k + 1) // 2):
            j = k - 1 - i
            low, high = coefficients[i], coefficients[j]
            coefficients[i], coefficients[j] = low - pull * high, high - pull * low
            for row in range(k):
                low, high = jacobian[row, i], jacobian[row, j]
                jacobian[row, i], jacobian[row, j] = low - pull * high, high - pull * low
    return coefficients, jacobian


@kernel
def evaluate(
    objective: int, point: Array, p: int, bounded: float, data: Array, work: Array
) -> tuple[float, Array]:
    """The deviance and its gradient: in angles if `bounded` is 1, in coefficients if it is 0."""
    ar, ar_jacobian = from_angles(point[:p], bounded)
    ma, ma_jacobian = from_angles(point[p:], -bounded)
    value, by_coefficient, _, _, _ = deviance(objective, ar, ma, data, work)
    gradient = np.empty(point.size)
    for i in range(p):
        gradient[i] = dot(ar_jacobian[i], by_coefficient)
    for i in range(ma.size):
        gradient[p + i] = dot(ma_jacobian[i], by_coefficient[p:])
    return value, gradient


@kernel
def climb(
    objective: int,
    point: Array,
    p: int,
    bounded: float,
    data: Array,
    work: Array,
    metric: Array,
    tolerance: float,
) -> tuple[float, bool]:
    """Lower the deviance by BFGS; return it, and whether less than `tolerance` is left to gain.

    `point` and `metric`, the estimate of the inverse Hessian, are updated in place, so that a
    second climb can go on from the first.
    """
    size, n = point.size, data.shape[1]
    value, gradient = evaluate(objective, point, p, bounded, data, work)
    if value == math.inf:
        return value, False
    trial = np.empty(size)
    restarts = 0
    for _ in range(200 + 100 * size):
        direction = apply(metric, gradient)
        promised = dot(gradient, direction)
        if 0.0 <= promised < tolerance and dot(gradient, gradient) < n * tolerance:
            return value, True

        # Bracket a step that meets the weak Wolfe conditions.
        longest = LONGEST_STEP / math.sqrt(dot(direction, direction))
        step, short, long = min(1.0, longest), 0.0, math.inf
        accepted = False
        for attempt in range(25 if promised > 0.0 else 0):
            for i in range(size):
                trial[i] = point[i] - step * direction[i]
            new_value, new_gradient = evaluate(objective, trial, p, bounded, data, work)
            if not new_value < value - 1e-4 * step * promised:
                if step * promised < 1e-15 * n:  # lost in rounding error
                    break
                long = step
                parabola = promised * step / (2.0 * (new_value - value + promised * step))
                step = short + (long - short) * min(0.5, max(0.1, parabola))
            elif dot(new_gradient, direction) > 0.9 * promised and step < longest and attempt < 9:
                short = step
                step = min(4.0 * step, longest, (step + long) / 2.0)
            else:
                accepted = True
                break

        if not accepted:
            if 0.0 < promised < max(1e-5, tolerance):
                return value, True
            restarts += 1
            if restarts > 2:
                break
            for i in range(size):
                for j in range(size):
                    metric[i, j] = (i == j) / (2.0 * n)
            continue

        for i in range(size):
            direction[i] *= -step
            gradient[i] = new_gradient[i] - gradient[i]
            point[i] = trial[i]
        update_metric(metric, direction, gradient)
        value, gradient = new_value, new_gradient
    return value, False


@kernel
def update_metric(metric: Array, move: Array, gradient_change: Array) -> None:
    curvature = dot(move, gradient_change)
    if curvature > 0.0:
        image = apply(metric, gradient_change)
        stretch = 1.0 + dot(image, gradient_change) / curvature
        for i in range(move.size):
            add_scaled(metric[i], (stretch * move[i] - image[i]) / curvature, move)
            add_scaled(metric[i], -move[i] / curvature, image)
