"""Slow, plain references that share no code with tslit."""

import numpy as np
from scipy.linalg import solve_triangular, toeplitz
from scipy.signal import lfilter
from statsmodels.tsa.arima_process import arma_acovf


def covariance(ar, ma, n):
    lags = max(n, len(ar) + len(ma) + 1)
    return toeplitz(arma_acovf(np.r_[1, np.negative(ar)], np.r_[1, ma], lags)[:n])


def loglik(x, ar, ma):
    """Exact, with the variance concentrated out."""
    n, matrix = len(x), covariance(ar, ma, len(x))
    sigma2 = x @ np.linalg.solve(matrix, x) / n
    return -(n * (np.log(2 * np.pi * sigma2) + 1) + np.linalg.slogdet(matrix)[1]) / 2


def conditional_residuals(x, ar, ma, first):
    """The ARMA recursion from time `first`, with zeros for whatever comes before."""
    e = np.zeros(len(x))
    for t in range(first, len(x)):
        e[t] = x[t] - sum(c * x[t - j] for j, c in enumerate(ar, 1) if j <= t)
        e[t] -= sum(c * e[t - j] for j, c in enumerate(ma, 1) if j <= t)
    return e


def random_model(rng, p, q):
    """Stationary and invertible, built from inverse roots of modulus below 0.9."""

    def polynomial(order):
        pairs = rng.uniform(0.2, 0.9, order // 2) * np.exp(1j * rng.uniform(0, np.pi, order // 2))
        roots = [*pairs, *pairs.conj(), *rng.uniform(-0.9, 0.9, order % 2)]
        return np.atleast_1d(np.poly(roots)).real[1:].copy()

    return -polynomial(p), polynomial(q)


ORDERS = [(0, 0), (1, 0), (0, 1), (1, 1), (3, 0), (0, 4), (2, 2), (4, 1), (1, 5), (6, 6)]


def multiplied_out(params, order, seasonal):
    """(ar, ma) of the whole model, from the coefficients of its factors in R's order."""
    (p, _, q), (seasonal_p, _, seasonal_q, period) = order, seasonal or (0, 0, 0, 1)
    ar, ma, sar, sma, _ = np.split(np.asarray(params), np.cumsum([p, q, seasonal_p, seasonal_q]))

    def product(regular, sparse):
        spread = np.kron(sparse, np.eye(period)[-1])
        return np.convolve([1, *regular], [1, *spread])[1:]

    return -product(-ar, -sar), product(ma, sma)


def arima_innovations(x, params, order, seasonal=None):
    """Where x has a proper prediction, and there the errors of Gaussian conditioning.

    Under differencing x is a sum of the ARMA series plus m unknown starting values. The first
    observations that reveal those are conditioned on. Returns the positions, and a lower
    triangle L and vector z such that the rest, less what the first imply, is L z.
    """
    _, seasonal_d, _, period = seasonal or (0, 0, 0, 1)
    delta = np.ones(1)
    for lag in [1] * order[1] + [period] * seasonal_d:
        delta = np.convolve(delta, [1, *[0] * (lag - 1), -1])
    n, m, seen = len(x), delta.size - 1, np.flatnonzero(~np.isnan(x))
    summing = lfilter([1], delta, np.eye(n), axis=0)
    first = []
    for t in seen:
        if len(first) < m and np.linalg.matrix_rank(summing[[*first, t], :m]) > len(first):
            first.append(t)
    rest = np.setdiff1d(seen, first)
    implied = summing[rest, :m] @ np.linalg.inv(summing[first, :m])
    root = np.linalg.cholesky(covariance(*multiplied_out(params, order, seasonal), n - m))
    loadings = (summing[rest, m:] - implied @ summing[first, m:]) @ root
    lower = np.linalg.qr(loadings.T, mode="r").T
    lower *= np.sign(lower.diagonal())
    return rest, lower, solve_triangular(lower, x[rest] - implied @ x[first], lower=True)


def arima_loglik(y, params, order, seasonal=None, columns=()):
    """Exact, with gaps and differencing. `params` ends with the coefficients of `columns`."""
    x = np.array(y, dtype=float)
    for weight, column in zip(params[len(params) - len(columns) :], columns, strict=True):
        x -= weight * np.asarray(column)
    _, lower, white = arima_innovations(x, params, order, seasonal)
    return (
        -white.size * (np.log(2 * np.pi * np.mean(white**2)) + 1) / 2
        - np.log(lower.diagonal()).sum()
    )
