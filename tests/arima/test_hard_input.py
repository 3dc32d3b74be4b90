"""Input that breaks other packages: a finite answer, with a warning where due, or a clear error."""

import warnings

import numpy as np
import pandas as pd
import pytest

import tslit
from tests import dense

RNG = np.random.default_rng(0)
NOISE, U = RNG.normal(size=(2, 260))
Y, TIME = NOISE[:60].cumsum(), np.arange(60.0)
TEN = [3.1, None, 2.7, 4.0, None, None, 5.2, 4.4, None, 6.1]
WEEKLY = 10 * np.sin(np.arange(260) * 2 * np.pi / 52) + NOISE.reshape(5, 52).cumsum(axis=0).ravel()
AIRLINE = {"order": (0, 1, 1), "seasonal": (0, 1, 1, 12)}

FITTED = {
    "tens of millions": (3e7 + 1e6 * Y, {"order": (1, 1, 1), "drift": True}, None),
    "ten points with gaps": (TEN, {"order": (1, 0, 0)}, None),
    "ten points with gaps, differenced": (TEN, {"order": (1, 1, 1)}, None),
    "every other value missing": (np.where(TIME % 2, Y, np.nan), {"order": (1, 0, 1)}, None),
    "strong trend": (5 * TIME + 0.1 * Y, {"order": (1, 0, 1)}, "AR root"),
    "strong trend, seasonal": (TIME**2 + Y, {"seasonal": (1, 0, 1, 12)}, "AR root"),
    "a line, differenced once": (TIME, {"order": (1, 1, 0)}, "AR root"),
    "MA(12) on 20 points": (NOISE[:20], {"order": (0, 0, 12)}, "MA root"),
    "MA(17) on 20 points": (NOISE[:20], {"order": (0, 0, 17)}, "MA root"),
    "over-differenced": (NOISE, {"order": (0, 2, 2)}, "MA root"),
    "seasonally over-differenced": (
        NOISE,
        {"order": (0, 0, 0), "seasonal": (0, 2, 1, 4)},
        "seasonal part: an MA root",
    ),
    "an MA unit root, fixed": (Y, {"order": (1, 1, 1), "fixed": {"ma1": -1}}, "MA root"),
    "weekly": (WEEKLY, {"order": (1, 0, 1), "seasonal": (1, 1, 1, 52)}, None),
    "weekly with gaps": (
        np.where(U > 1.5, np.nan, WEEKLY),
        {"order": (0, 1, 1), "seasonal": (0, 1, 1, 52)},
        None,
    ),
    "the shortest airline series": (Y[:26], AIRLINE, None),
}


@pytest.mark.parametrize(("y", "options", "doubt"), FITTED.values(), ids=FITTED)
def test_finite_and_never_silently_nan(y, options, doubt):
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = tslit.fit_arima(y, **options)
        forecast = fit.forecast(30).to_dataarray()
    messages = " ".join(str(warning.message) for warning in caught)
    assert {warning.category for warning in caught} <= {tslit.FitWarning}
    assert np.isfinite([*fit.params.values, fit.loglik, fit.sigma2, *forecast.values.flat]).all()
    assert np.isfinite(fit.stderr).all() or "NaN" in messages
    assert (np.isnan(fit.residuals) == np.isnan(np.array(y, dtype=float))).all()
    assert doubt is None or doubt in messages
    assert fit.plot(3).axes


def test_every_other_value_missing_does_not_stick_at_zero():
    """The likelihood is then even in ar1, so its slope at zero is zero."""
    y = np.where(TIME % 2, tslit.simulate_arma(60, 0.9, rng=0), np.nan)
    best = max(dense.arima_loglik(y, [ar], (1, 0, 0)) for ar in np.linspace(-0.98, 0.98, 50))
    assert tslit.fit_arima(y, (1, 0, 0), mean=False).loglik >= best


REFUSED = {
    "fewer points than parameters": (Y[:6], {"order": (2, 1, 2)}, "too short.*at least 7"),
    "fewer points than regressors": (Y[:6], {"regressors": RNG.normal(size=(6, 8))}, "too short"),
    "mostly gaps": (TEN, {"order": (2, 0, 2)}, "has 6 values.*at least 7"),
    "all gaps": ([np.nan] * 20, {}, "Every value of y is missing"),
    "constant": ([7.0] * 30, {"order": (0, 1, 1)}, "constant"),
    "constant between gaps": ([7.0, None] * 15, {}, "constant"),
    "a line, differenced twice": (0.1 * TIME, {"order": (0, 2, 1)}, "no noise is left"),
    "its own regressor": (Y, {"regressors": 3 * Y + 1}, "no noise is left"),
    "gaps with CSS": (TEN, {"order": (1, 0, 0), "method": "css"}, "method='ml'"),
    "a season never seen": (np.where(TIME % 12 == 3, np.nan, Y), AIRLINE, "some season"),
    "collinear": (
        Y,
        {"regressors": {"a": U[:60], "b": TIME, "c": 2 * U[:60] + 5}},
        "'c' is collinear with 'mean', 'a' where",
    ),
    "a constant regressor": (
        Y,
        {"regressors": {"one": np.ones(60)}},
        "'one' is collinear with 'mean'",
    ),
    "a regressor of zeros": (Y, {"regressors": np.zeros(60)}, "'x1' is always zero"),
    "a trend beside drift": (
        Y,
        {"order": (0, 1, 1), "drift": True, "regressors": {"t": TIME + 1990}},
        "'t' is collinear with 'drift' after",
    ),
    "a wiped-out constant": (Y, {"order": (0, 1, 1), "regressors": np.ones(60)}, "wiped out"),
    "a wiped-out wave": (Y, AIRLINE | {"regressors": np.sin(TIME * np.pi / 6)}, "wiped out"),
    "wiped out across gaps": (
        np.where(U[:60] > 1, np.nan, Y),
        AIRLINE | {"regressors": TIME % 12 == 5},
        "wiped out",
    ),
    "seen only at a gap": (
        np.where(TIME == 9, np.nan, Y),
        {"regressors": TIME == 9},
        "always zero where y is observed",
    ),
    "a wiped-out mean": (Y, {"order": (0, 1, 1), "mean": True}, "drift=True"),
    "a wiped-out drift": (Y, AIRLINE | {"drift": True}, "wipe out a drift"),
    "a gap in a regressor": (
        Y,
        {"regressors": np.where(TIME == 9, np.nan, TIME)},
        "missing at position 9",
    ),
    "a short regressor": (Y, {"regressors": TIME[1:]}, "59 value.*y has 60"),
    "a text regressor": (Y, {"regressors": {"day": ["Mon"] * 60}}, "'day' must be numeric"),
    "a categorical regressor": (
        Y,
        {"regressors": pd.Series(TIME % 3, dtype="category")},
        "dummies",
    ),
    "twin names": (
        Y,
        {"regressors": pd.DataFrame(U[:120].reshape(60, 2), columns=["a", "a"])},
        "same name",
    ),
    "a parameter's name": (Y, {"regressors": {"ar1": TIME}}, "name of a parameter"),
    "a period longer than the series": (
        Y,
        {"seasonal": (1, 0, 0, 100)},
        "period, 100, is too long",
    ),
    "too few seasons": (Y[:25], AIRLINE, "at least 26"),
    "a period of one": (Y, {"seasonal": (1, 0, 0, 1)}, "period must be at least 2"),
    "no period": (Y, {"seasonal": (0, 1, 1)}, r"\(P, D, Q, period\)"),
    "a fractional period": (Y, {"seasonal": (0, 1, 1, 52.18)}, "whole number"),
    "beyond the longest period": (Y, {"seasonal": (1, 0, 0, 10**9)}, "at most 400"),
    "beyond the longest lag": (Y, {"seasonal": (3, 0, 0, 365)}, "limit is 800"),
    "too many differences": (Y, {"order": (0, 6, 0)}, "at most 5"),
    "fixing a stranger": (Y, {"fixed": {"intercept": 0}}, "ar1, ma1, mean"),
    "fixing by position": (Y, {"fixed": [0, None, None]}, "map names to values"),
    "fixing at NaN": (Y, {"fixed": {"ar1": np.nan}}, "finite"),
    "a fixed unit root": (Y, {"fixed": {"ar1": 1}}, "No stationary model"),
    "seasons with no order": (Y, {"order": None, "seasonal": (1, 0, 0, 4)}, "select_arima"),
    "a numeric drift": (Y, {"drift": 0.5}, "True or False"),
}


@pytest.mark.parametrize(("y", "options", "message"), REFUSED.values(), ids=REFUSED)
def test_refused_with_the_cause(y, options, message):
    with pytest.raises(tslit.InputError, match=message):
        tslit.fit_arima(y, **options)


@pytest.mark.parametrize("order", [(3, 0, 3), (4, 0, 1), (5, 0, 4)])
def test_a_wave_without_noise_has_finite_residuals_and_is_continued(order):
    for frequency in np.linspace(0.2, 2.9, 20):
        wave = np.sin(frequency * np.arange(63))
        with pytest.warns(tslit.FitWarning):
            fit = tslit.fit_arima(wave[:60], order)
        assert np.isfinite(fit.residuals).all()
        np.testing.assert_allclose(fit.forecast(3)["forecast"], wave[60:], atol=1e-3)
