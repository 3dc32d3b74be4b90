"""Differences, seasons, regressors, fixed coefficients and gaps, beside R's arima.

To record R's answers anew, run `python -m tests.parity.test_models` in the project root.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

from . import cases
from .bridge import answers_fixture, read_recording, record
from .model_cases import MODELS, STEPS

RECORDING = Path(__file__).with_name("recorded_models.json")
pytestmark = pytest.mark.filterwarnings("ignore::tslit.FitWarning")
COMPLETE = [name for name, model in MODELS.items() if not np.isnan(model.y).any()]


def ask_r():
    from rpy2 import robjects

    robjects.r(Path(__file__).with_name("models.R").read_text())
    run = robjects.globalenv["run"]

    def call(model, fixed, method, *, exact=True, polish=False):
        xreg = robjects.r.matrix(
            robjects.FloatVector(np.ravel(model.xreg)), model.y.size + STEPS, len(model.xreg)
        )
        y, order, seasonal, fixed = map(
            robjects.FloatVector, [model.y, model.order, model.seasonal or (0, 0, 0, 1), fixed]
        )
        found = run(y, order, seasonal, xreg, fixed, method, exact, polish)
        return {key: np.array(list(value), dtype=float) for key, value in found.items()}

    answers = {}
    for name, model in MODELS.items():
        fixed = [(model.fixed or {}).get(each, np.nan) for each in model.names]
        answers[f"{name} fixed"] = call(model, model.arbitrary_parameters(), "ML")
        answers[f"{name} polished"] = call(model, fixed, "CSS-ML", polish=True)
        default = call(model, fixed, "CSS-ML", exact=False) or call(model, fixed, "ML", exact=False)
        answers[f"{name} default"] = {key: default[key] for key in ["params", "loglik"] if default}
        if name in COMPLETE:
            answers[f"{name} css"] = call(model, fixed, "CSS", polish=True)
    return answers


r = answers_fixture(ask_r, RECORDING)


@cache
def ours(name, method="ml", search="global"):
    return MODELS[name].fit(method=method, search=search)


@cache
def held(name):
    model = MODELS[name]
    return model.fit(fixed=dict(zip(model.names, model.arbitrary_parameters(), strict=True)))


@cache
def dense_loglik(name, *params):
    return MODELS[name].dense_loglik(np.array(params))


def assert_same_path(model, fit, answer, tolerance):
    sigma, forecast = fit.sigma2**0.5, model.forecast(fit)
    assert fit.nobs == answer["nobs"][0]
    assert fit.sigma2 == pytest.approx(answer["sigma2"][0], rel=tolerance)
    np.testing.assert_allclose(fit.residuals[-8:], answer["residuals"], atol=tolerance * sigma)
    errors = (forecast["forecast"] - answer["forecast"]) / forecast["stderr"]
    np.testing.assert_allclose(errors, 0, atol=tolerance)
    np.testing.assert_allclose(forecast["stderr"], answer["forecast_stderr"], rtol=tolerance)


def test_the_suite_has_over_300_cases():
    assert len(MODELS) + len(cases.ARMA_CASES) > 300


@pytest.mark.parametrize("name", MODELS)
def test_likelihood_is_the_dense_one(name):
    for fit in (held(name), ours(name)):
        assert fit.loglik == pytest.approx(dense_loglik(name, *fit.params.values), abs=1e-6, rel=0)


@pytest.mark.parametrize("name", MODELS)
def test_everything_at_fixed_parameters(r, name):
    model, fit, answer = MODELS[name], held(name), r[f"{name} fixed"]
    tolerance = 1e-4 if model.differences else 1e-6  # R only approximates differencing
    assert fit.loglik == pytest.approx(answer["loglik"][0], abs=tolerance, rel=0)
    assert_same_path(model, fit, answer, tolerance)


@pytest.mark.parametrize("name", MODELS)
def test_optimum_is_never_below_rs(r, name):
    """The number that R reports can be too high, so the dense likelihood judges its estimates."""
    answers = [r[f"{name} {how}"] for how in ("default", "polished")]
    highest = max(dense_loglik(name, *answer["params"]) for answer in answers if answer)
    assert ours(name).loglik > highest - 1e-6


@pytest.mark.parametrize("name", COMPLETE)
def test_css_optimum_is_never_below_rs(r, name):
    assert ours(name, "css").loglik > r[f"{name} css"]["loglik"][0] - 1e-4


@pytest.mark.parametrize(
    ("method", "search", "least"),
    [("ml", "global", 120), ("ml", "local", 120), ("css", "local", 80)],
)
def test_same_optimum_gives_the_same_fit(r, method, search, least, subtests):
    compared = 0
    for name in MODELS if method == "ml" else COMPLETE:
        fit, answer = (
            ours(name, method, search),
            r[f"{name} {'polished' if method == 'ml' else 'css'}"],
        )
        dataset = fit.to_dataset()
        free = ~dataset["fixed"].values
        stderr, covariance = fit.stderr.values[free], dataset["covariance"].values[free][:, free]
        if not answer or abs(fit.loglik - answer["loglik"][0]) > 1e-4 or dataset.attrs["warnings"]:
            continue
        scales = np.outer(stderr, stderr)
        if np.linalg.eigvalsh(covariance / scales).min(initial=1) < 2e-3:  # a ridge
            continue
        compared += 1
        with subtests.test(name):
            np.testing.assert_allclose(
                (fit.params.values - answer["params"])[free] / stderr, 0, atol=0.015
            )
            theirs = answer["covariance"].reshape(covariance.shape)
            np.testing.assert_allclose(covariance / scales, theirs / scales, atol=0.02)
            if method == "ml":
                assert fit.aic == pytest.approx(answer["aic"][0], abs=2e-4)
            assert_same_path(MODELS[name], fit, answer, 5e-3)
    assert compared >= least


@pytest.mark.parametrize("r", ["live"], indirect=True)
def test_the_recording_is_of_these_cases(r):
    recorded = read_recording(RECORDING)
    assert recorded.keys() == r.keys()
    for name in MODELS:
        live, stored = r[f"{name} fixed"], recorded[f"{name} fixed"]
        assert stored["loglik"] == pytest.approx(live["loglik"], abs=1e-4, rel=0)


if __name__ == "__main__":
    record(ask_r(), RECORDING)
