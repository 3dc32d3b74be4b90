"""Slow, plain references that share no code with tslit."""

import numpy as np
from scipy.linalg import toeplitz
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
