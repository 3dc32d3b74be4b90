"""Covariances of ARMA estimates: from the observed information, and in the limit."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._base.errors import InputError
from .._base.kernels import Array
from .._base.kernels.climb import from_angles
from .._base.polynomials import as_coefficients, as_stationary, is_stable
from .._base.process import autocovariance
from ._likelihood import Evaluation, Likelihood, Peak


def observed_covariance(likelihood: Likelihood, peak: Peak, at_peak: Evaluation) -> Array:
    """The inverse observed information of (ar, ma, beta), or NaNs if it is not positive.

    The exact gradient is differenced. The AR part moves in the climb's coordinates, which cannot
    leave the stationary region. The MA part moves in its coefficients, which may cross the circle.
    """
    p, size = peak.p, peak.point.size
    center = np.concatenate([peak.point[:p], likelihood.coefficients(peak.point, p)[1]])
    chain = np.eye(size)
    chain[:p, :p] = from_angles(center[:p], likelihood.bounded)[1]

    def slopes(point: Array) -> Array:
        ar, jacobian = from_angles(point[:p], likelihood.bounded)
        there = likelihood.at(ar, point[p:])
        return np.concatenate(
            [jacobian @ there.gradient[:p], there.gradient[p:], -there.weights[1:]]
        )

    total = size + at_peak.weights.size - 1
    step = min(1e-6, 1e-2 / likelihood.n)
    change = np.empty((size, total))
    for i, nudge in enumerate(step * np.eye(size)):
        change[i] = (slopes(center + nudge) - slopes(center - nudge)) / (2 * step)
    information = (change[:, :size] + change[:, :size].T) / 4  # the deviance is -2 loglik
    try:
        root = np.linalg.cholesky(information)
    except np.linalg.LinAlgError:
        return np.full((total, total), math.nan)

    # beta was concentrated out: it follows the other estimates, and varies about that path.
    change[:, :size] = chain
    spread = np.linalg.solve(root, change)
    covariance = spread.T @ spread
    covariance[size:, size:] += at_peak.squares / likelihood.n * at_peak.beta_spread
    sound = np.isfinite(covariance).all() and (covariance.diagonal() >= 0).all()
    return covariance if sound else np.full((total, total), math.nan)


def asymptotic_covariance(ar: ArrayLike = (), ma: ArrayLike = ()) -> Array:
    """The matrix V of Shao and Yang (2017), equation (16).

    ``sqrt(n) (estimate - truth)`` tends to a normal law with covariance V, whether the trend is
    known or estimated. With ``phi(B) u = e``, ``theta(B) v = e`` and ``var(e) = 1``::

        V = inverse of cov(u[t], ..., u[t-p+1], v[t], ..., v[t-q+1])

    Parameters
    ----------
    ar, ma : float or sequence of float
        Coefficients of a stationary, invertible model with no common root.

    Returns
    -------
    numpy.ndarray
        Of shape (p + q, p + q), with the AR coefficients first.

    Examples
    --------
    For an AR(1) it is ``1 - ar1**2``:

    >>> from tslit.trend import asymptotic_covariance
    >>> asymptotic_covariance(ar=0.6)
    array([[0.64]])
    """
    ar, ma = as_stationary(ar), as_coefficients("ma", ma)
    if not is_stable(ma):
        raise InputError(f"ma = {ma.tolist()} is not invertible, so V does not exist.")
    p, q = ar.size, ma.size
    if p + q == 0:
        return np.zeros((0, 0))

    # Both are filters of one autoregression w: phi theta w = e, u = theta w and v = phi w.
    phi, theta = np.concatenate([[1], -ar]), np.concatenate([[1], ma])
    filters = np.zeros((p + q, p + q))
    for lag in range(p):
        filters[lag, lag : lag + q + 1] = theta
    for lag in range(q):
        filters[p + lag, lag : lag + p + 1] = phi
    lags = np.arange(p + q)
    gamma = autocovariance(-np.convolve(phi, theta)[1:], max_lag=p + q - 1)
    information = filters @ gamma[np.abs(lags[:, None] - lags)] @ filters.T
    eigenvalues = np.linalg.eigvalsh(information)
    if eigenvalues[0] < 1e-13 * eigenvalues[-1]:
        raise InputError("ar and ma share a root, so V does not exist. Lower both orders.")
    return np.linalg.inv(information)
