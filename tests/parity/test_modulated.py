"""Changing variance beside R's ksmooth, ar.ols and lm.

To record R's answers anew, run `python -m tests.parity.test_modulated` in the project root.
"""

from pathlib import Path

import numpy as np
import pytest

import tslit
from tslit.modulated import order_criterion, variance_function

from .bridge import answers_fixture, record

RECORDING = Path(__file__).with_name("recorded_modulated.json")
SERIES = {
    "explosion": tslit.load_dataset("explosion").values,
    "lynx": tslit.load_dataset("lynx").values,
    "rising": tslit.simulate_modulated_ar(301, lambda u: np.exp(20 * u), 0.9, mean=5, rng=1),
}
# R's name for each kernel, and our bandwidth for its bandwidth of 1.
KERNELS = {"gaussian": ("normal", 0.3706506), "box": ("box", 0.5)}
BANDWIDTHS, ORDERS, KEPT = [0.05, 0.21, 3], [1, 2, 5], 9

R_CODE = """
smoothed <- function(y, kernel, bandwidth) {
  u <- seq_along(y) / length(y)
  list(v = ksmooth(u, y^2, kernel, bandwidth, x.points = u)$y)
}
plain <- function(y, p) {
  fit <- ar.ols(y, aic = FALSE, order.max = p)
  list(ar = c(fit$ar), mean = fit$x.mean + fit$x.intercept / (1 - sum(fit$ar)),
       sigma2 = c(fit$var.pred), stderr = fit$asy.se.coef$ar)
}
weighted <- function(y, p, w) {
  rows <- embed(y, p + 1)
  fit <- lm(rows[, 1] ~ rows[, -1], weights = tail(w, -p))
  list(ar = coef(fit)[-1], mean = coef(fit)[1] / (1 - sum(coef(fit)[-1])),
       stderr = coef(summary(fit))[-1, 2])
}
scores <- function(y, v) {
  rows <- embed(y, 5); w <- 1 / tail(v, -4)
  errors <- sapply(1:4, function(k) residuals(lm(rows[, 1] ~ rows[, 1 + 1:k] - 1, weights = w)))
  squares <- cbind(rows[, 1], errors)^2
  list(wls = log(colMeans(squares)), weighted = log(colMeans(w * squares)))
}
"""


def thinned(values):
    return values[np.linspace(0, values.size - 1, KEPT).astype(int)]


def ask_r():
    from rpy2 import robjects

    robjects.r(R_CODE)

    def call(function, *arguments):
        vectors = [robjects.FloatVector(a) if isinstance(a, np.ndarray) else a for a in arguments]
        found = robjects.globalenv[function](*vectors)
        return {key: np.array(list(value)) for key, value in found.items()}

    answers = {}
    for name, y in SERIES.items():
        for kernel, (theirs, _) in KERNELS.items():
            for bandwidth in BANDWIDTHS:
                smoothed = call("smoothed", y, theirs, bandwidth)["v"]
                answers[f"{name} {kernel} {bandwidth}"] = {"v": thinned(smoothed)}
        for p in ORDERS:
            weights = tslit.fit_modulated_ar(y, p).to_dataset()["weights"].values
            answers[f"{name} ols {p}"] = call("plain", y, p)
            answers[f"{name} adaptive {p}"] = call("weighted", y, p, weights)
        answers[f"{name} scores"] = call("scores", y, variance_function(y, 0.05))
    return answers


r = answers_fixture(ask_r, RECORDING)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("name", SERIES)
def test_the_variance_function_is_ksmooths(r, name, kernel):
    for bandwidth in BANDWIDTHS:
        ours = variance_function(SERIES[name], KERNELS[kernel][1] * bandwidth, kernel=kernel)
        np.testing.assert_allclose(thinned(ours), r[f"{name} {kernel} {bandwidth}"]["v"], rtol=1e-7)


@pytest.mark.parametrize("p", ORDERS)
@pytest.mark.parametrize("name", SERIES)
def test_the_unweighted_fit_is_ar_ols(r, name, p):
    fit = tslit.fit_modulated_ar(SERIES[name], p, method="ols", stderr="naive")
    answer, rows = r[f"{name} ols {p}"], fit.nobs - p
    np.testing.assert_allclose(fit.params, [*answer["ar"], *answer["mean"]], rtol=1e-7)
    assert fit.sigma2 == pytest.approx(answer["sigma2"].item(), rel=1e-9)
    # ar.ols divides the sum of squares by the rows, and lm by their degrees of freedom.
    as_in_lm = answer["stderr"] * np.sqrt(rows / (rows - p - 1))
    np.testing.assert_allclose(fit.stderr[:p], as_in_lm, rtol=1e-7)


@pytest.mark.parametrize("p", ORDERS)
@pytest.mark.parametrize("name", SERIES)
def test_the_adaptive_fit_is_lm_with_its_weights(r, name, p):
    fit, answer = tslit.fit_modulated_ar(SERIES[name], p, stderr="naive"), r[f"{name} adaptive {p}"]
    np.testing.assert_allclose(fit.params, [*answer["ar"], *answer["mean"]], rtol=1e-6)
    np.testing.assert_allclose(fit.stderr[:p], answer["stderr"], rtol=1e-6)


@pytest.mark.parametrize("method", ["wls", "weighted"])
@pytest.mark.parametrize("name", SERIES)
def test_weighted_scores_are_those_of_lm(r, name, method):
    y = SERIES[name]
    ours = order_criterion(y, method, criterion=0, max_order=4, variance=variance_function(y, 0.05))
    np.testing.assert_allclose(ours, r[f"{name} scores"][method], atol=1e-7)


if __name__ == "__main__":
    record(ask_r(), RECORDING)
