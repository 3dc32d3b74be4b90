import numpy as np
import pytest
from scipy.optimize import brentq, minimize
from scipy.stats import chi2

import tslit
from tests import dense

LH = tslit.load_dataset("lh").values


@pytest.mark.parametrize("level", [0.8, 0.99])
def test_the_mean_of_white_noise_has_its_closed_form(level):
    reach = LH.std() * np.sqrt(np.expm1(chi2.ppf(level, 1) / LH.size))
    bounds = tslit.fit_arima(LH, (0, 0, 0)).conf_int(level, method="profile")
    np.testing.assert_allclose(bounds[0], [LH.mean() - reach, LH.mean() + reach], atol=1e-5)


@pytest.mark.parametrize("at", range(3))
def test_bounds_are_those_of_the_dense_likelihood(at):
    fit = tslit.fit_arima(LH, (2, 0, 0))
    estimate, reach = fit.params.values[at], 3 * fit.stderr.values[at]

    def excess(value):
        def loss(others):
            *ar, mean = np.insert(others, at, value)
            stationary = np.abs(np.roots([1, -ar[0], -ar[1]])).max() < 1
            return -dense.loglik(LH - mean, ar, []) if stationary else 1e9

        start = np.delete([0.6, -0.4, 2.4], at)
        return 2 * (fit.loglik + minimize(loss, start, method="Nelder-Mead").fun) - chi2.ppf(
            0.95, 1
        )

    expected = [brentq(excess, estimate, estimate + side * reach, xtol=1e-5) for side in (-1, 1)]
    np.testing.assert_allclose(fit.conf_int(method="profile")[at], expected, atol=2e-4)


@pytest.mark.parametrize(
    ("y", "options"),
    [
        (
            np.log(tslit.load_dataset("air_passengers")),
            {"order": (0, 1, 1), "seasonal": (0, 1, 1, 12)},
        ),
        (tslit.load_dataset("presidents"), {"order": (3, 0, 0), "fixed": {"ar2": 0}}),
        (tslit.load_dataset("lake_huron"), {"order": (1, 0, 1), "drift": True}),
        (LH, {"order": (2, 0, 0), "method": "css"}),
    ],
)
def test_fixing_a_parameter_at_a_bound_costs_half_a_chi_squared(y, options):
    fit, fixed = tslit.fit_arima(y, **options), options.get("fixed", {})
    for (name, _), bound in fit.conf_int(method="profile").to_series().items():
        held = tslit.fit_arima(y, **options | {"fixed": fixed | {name: bound}})
        expected = 0 if name in fixed else chi2.ppf(0.95, 1) / 2
        assert fit.loglik - held.loglik == pytest.approx(expected, abs=1e-3)


@pytest.mark.filterwarnings("ignore:An (AR|MA) root")
def test_intervals_stay_among_valid_models():
    noise = np.random.default_rng(0).normal(size=61)
    lower, upper = tslit.fit_arima(np.diff(noise), (0, 0, 1)).conf_int(method="profile")[0].values
    assert lower == pytest.approx(-1, abs=1e-6)
    top, held = (tslit.fit_arima(np.diff(noise), (0, 0, 1), fixed=f) for f in ({}, {"ma1": upper}))
    assert top.loglik - held.loglik == pytest.approx(chi2.ppf(0.95, 1) / 2, abs=1e-3)
    fit = tslit.fit_arima(noise.cumsum() + np.arange(61), (1, 0, 0))
    assert fit.conf_int(method="profile")[0, 1] < 1 < fit.conf_int()[0, 1]


@pytest.mark.filterwarnings("ignore:.*nearly cancel")
def test_an_interval_spans_a_second_peak():
    y = tslit.load_dataset("lake_huron")
    fit, valley, rival = (
        tslit.fit_arima(y, (1, 1, 1), fixed=f) for f in ({}, {"ar1": 0.45}, {"ar1": -0.3})
    )
    assert valley.loglik < fit.loglik - chi2.ppf(0.95, 1) / 2 < rival.loglik
    assert fit.conf_int(method="profile")[0, 0] < -0.3


def test_a_trend_fit_is_profiled_around_its_trend():
    fit = tslit.fit_trend_arma(tslit.load_dataset("lake_huron"), (2, 0))
    noise = fit.to_dataset()["y"] - fit.to_dataset()["trend"]
    plain = tslit.fit_arima(noise, (2, 0, 0), mean=False)
    np.testing.assert_allclose(
        *(each.conf_int(method="profile") for each in (fit, plain)), atol=1e-5
    )


def test_a_higher_peak_on_the_way_is_reported():
    with pytest.warns(tslit.FitWarning):
        local = tslit.fit_arima(np.random.default_rng(0).normal(size=500), search="local")
    with pytest.warns(tslit.FitWarning, match="search='global'"):
        local.conf_int(method="profile")


def test_an_unknown_method():
    with pytest.raises(tslit.InputError, match="'wald', 'profile'"):
        tslit.fit_arima(LH).conf_int(method="bootstrap")
