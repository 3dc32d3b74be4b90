import warnings

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from statsmodels.tools.numdiff import approx_hess

import tslit
from tests import dense

Y = tslit.simulate_arma(150, [0.9, -0.4], 0.5, mean=3, rng=0)


def test_white_noise_has_its_closed_form():
    fit = tslit.fit_arima(Y, (0, 0, 0))
    assert fit.params.item() == pytest.approx(Y.mean())
    assert fit.sigma2 == pytest.approx(Y.var())
    assert fit.stderr.item() == pytest.approx(Y.std() / 150**0.5)
    assert tslit.fit_arima(Y, (0, 0, 0), mean=False).sigma2 == pytest.approx(np.mean(Y**2))


def test_covariance_inverts_the_dense_hessian():
    fit = tslit.fit_arima(Y, (2, 0, 1))

    def loglik(params):
        return dense.loglik(Y - params[3], params[:2], params[2:3])

    assert fit.loglik == pytest.approx(loglik(fit.params.values), abs=1e-8)
    expected = np.linalg.inv(-approx_hess(fit.params.values, loglik))
    np.testing.assert_allclose(fit.to_dataset()["covariance"], expected, rtol=1e-3, atol=1e-7)
    assert fit.aic == pytest.approx(-2 * fit.loglik + 2 * 5)
    assert fit.aicc == pytest.approx(fit.aic + 2 * 5 * 6 / (150 - 5 - 1))
    assert fit.bic == pytest.approx(-2 * fit.loglik + 5 * np.log(150))


def test_forecasts_and_residuals_are_gaussian_conditioning():
    fit = tslit.fit_arima(Y, (2, 0, 1))
    *ar, ma, mean = fit.params.values
    root = np.linalg.cholesky(dense.covariance(ar, [ma], 155))
    white = np.linalg.solve(root[:150, :150], Y - mean)
    forecast = fit.forecast(5, level=0.8)
    stderr = np.sqrt(fit.sigma2 * (root[150:, 150:] ** 2).sum(axis=1))
    np.testing.assert_allclose(fit.residuals, white, atol=1e-7)
    np.testing.assert_allclose(forecast["forecast"], mean + root[150:, :150] @ white)
    np.testing.assert_allclose(forecast["stderr"], stderr)
    np.testing.assert_allclose(forecast["upper"] - forecast["lower"], 2 * 1.2815516 * stderr)


@pytest.mark.filterwarnings("ignore:An AR root")
@pytest.mark.parametrize("growth", [1.0, 1.04])
def test_css_autoregression_is_least_squares_even_if_explosive(growth):
    y = Y + growth ** np.arange(150)
    lagged = np.column_stack([y[1:-1], y[:-2], np.ones(148)])
    ols = np.linalg.lstsq(lagged, y[2:])[0]
    fit = tslit.fit_arima(y, (2, 0, 0), method="css")
    np.testing.assert_allclose(fit.params[:2], ols[:2], atol=1e-5)
    assert fit.sigma2 == pytest.approx(np.mean((y[2:] - lagged @ ols) ** 2))
    assert fit.forecast(1)["forecast"].item() == pytest.approx(ols @ [y[-1], y[-2], 1], rel=1e-5)
    assert fit.aic is None


@pytest.mark.parametrize("method", ["ml", "css"])
@pytest.mark.parametrize("unit", [1e-12, 1e-6, -1, 1e6, 1e12])
def test_units_and_level_do_not_matter(unit, method):
    base = tslit.fit_arima(Y, (2, 0, 1), method=method)
    fit = tslit.fit_arima(unit * (Y + 1e6), (2, 0, 1), method=method)
    units = np.array([1, 1, 1, unit])
    np.testing.assert_allclose(fit.params / units - [0, 0, 0, 1e6], base.params, atol=1e-6)
    np.testing.assert_allclose(fit.stderr / abs(units), base.stderr, rtol=1e-5)
    np.testing.assert_allclose(fit.residuals / unit, base.residuals, atol=1e-6)
    np.testing.assert_allclose(
        fit.forecast(3)["forecast"] / unit - 1e6, base.forecast(3)["forecast"], atol=1e-6
    )
    np.testing.assert_allclose(fit.diagnostics()["pvalue"], base.diagnostics()["pvalue"], rtol=1e-4)
    assert fit.sigma2 / unit**2 == pytest.approx(base.sigma2)
    assert fit.loglik + 150 * np.log(abs(unit)) == pytest.approx(base.loglik)


def test_reversing_time_leaves_the_exact_fit_alone():
    forwards, backwards = (tslit.fit_arima(y, (2, 0, 1)) for y in (Y, Y[::-1]))
    np.testing.assert_allclose(forwards.params, backwards.params, atol=1e-5)


def test_intervals_cover_at_their_level():
    rng, count, truth = np.random.default_rng(0), 400, np.array([0.6, 0.3, 5.0])
    covered = np.zeros(3)
    for _ in range(count):
        y = tslit.simulate_arma(1000, 0.6, 0.3, mean=5, rng=rng)
        lower, upper = tslit.fit_arima(y, search="local").conf_int(0.9).values.T
        covered += (lower < truth) & (truth < upper)
    assert np.abs(covered / count - 0.9).max() < 3.5 * (0.9 * 0.1 / count) ** 0.5


def test_an_ma_unit_root_is_reached_and_flagged():
    reached = 0
    for seed in range(20):
        y = np.diff(np.random.default_rng(seed).normal(size=61))
        with warnings.catch_warnings(record=True, action="always") as caught:
            fit = tslit.fit_arima(y, (0, 0, 1), mean=False)
        inside = minimize_scalar(lambda ma, y=y: -dense.loglik(y, [], [ma]), bounds=(-1, 0))
        assert fit.loglik > -inside.fun - 1e-8
        if inside.x < -0.9999:
            reached += 1
            assert fit.params.item() == -1
            assert fit.converged
            assert caught[0].category is tslit.FitWarning
            assert caught[0].filename == __file__
            assert "Warning: An MA root is on" in str(fit.summary())
    assert reached > 5  # about two thirds of such samples peak on the circle


def test_cancelling_roots_are_flagged():
    with pytest.warns(tslit.FitWarning, match="nearly cancel"):
        tslit.fit_arima(np.random.default_rng(0).normal(size=500), search="local")


def test_an_exact_fit_is_flagged():
    with pytest.warns(tslit.FitWarning, match="fits y exactly"):
        tslit.fit_arima([5] + [0] * 30, (1, 0, 0), method="css", mean=False)


AWKWARD = {
    "line": np.arange(60.0),
    "parabola": np.arange(60.0) ** 2,
    "alternating": np.tile([1.0, -1.0], 30),
    "sinusoid": np.sin(np.arange(60.0)),
    "exponential": 1.5 ** np.arange(60.0),
    "spike": np.eye(60)[30],
    "last spike": np.eye(60)[-1],
    "step": np.repeat([0.0, 1.0], 30),
    "short": Y[:12],
}


@pytest.mark.parametrize("y", AWKWARD.values(), ids=AWKWARD)
@pytest.mark.parametrize("order", [(1, 0, 0), (2, 0, 0), (0, 0, 2), (1, 0, 1), (3, 0, 3), None])
@pytest.mark.parametrize("method", ["ml", "css"])
def test_awkward_series_give_finite_results_and_no_silent_nan(y, order, method):
    with warnings.catch_warnings(record=True, action="always") as caught:
        fit = tslit.fit_arima(y, order, method=method)
        forecast = fit.forecast(4).to_dataarray()
    assert {warning.category for warning in caught} <= {tslit.FitWarning}
    assert np.isfinite([*fit.params.values, *fit.residuals.values, fit.loglik]).all()
    assert np.isfinite(forecast).all()
    assert np.isfinite(fit.stderr).all() or any("NaN" in str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"order": (1, 1)}, r"order must be \(p, d, q\)"),
        ({"order": "101"}, "order must be"),
        ({"order": (-1, 0, 0)}, "order p must be at least 0"),
        ({"order": (1, 0, 0.5)}, "order q must be a whole number"),
        ({"order": (10**9, 0, 0)}, "at most 100"),
        ({"order": (80, 0, 80)}, "needs at least 163"),
        ({"order": (75, 0, 0), "method": "css"}, "too short"),
        ({"method": "qn"}, "method must be one of 'ml', 'css'"),
        ({"search": "wide"}, "search must be one of"),
        ({"mean": 3.0}, "mean must be True, False or None"),
    ],
)
def test_impossible_arguments(arguments, message):
    with pytest.raises(tslit.InputError, match=message):
        tslit.fit_arima(Y, **arguments)
