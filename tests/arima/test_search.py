import itertools

import numpy as np
import pytest
import xarray as xr

import tslit
from tests import dense

pytestmark = pytest.mark.filterwarnings("ignore::tslit.FitWarning")


@pytest.mark.parametrize("method", ["ml", "css"])
def test_global_is_never_below_local_and_sometimes_above(method):
    gains = []
    for seed in range(40):
        y = tslit.simulate_arma(60, 0.4, rng=seed)
        wide, near = (
            tslit.fit_arima(y, (2, 0, 2), method=method, search=search).loglik
            for search in ("global", "local")
        )
        gains.append(wide - near)
    assert min(gains) > -1e-9
    assert max(gains) > 0.5


@pytest.mark.parametrize("seed", range(8))
def test_global_is_as_high_as_a_dense_grid(seed):
    y = np.random.default_rng(seed).normal(size=30)
    grid = itertools.product(np.linspace(-0.97, 0.97, 25), np.linspace(-1, 1, 25))
    highest = max(dense.loglik(y, [ar], [ma]) for ar, ma in grid)
    assert tslit.fit_arima(y, mean=False).loglik > highest - 1e-8


def test_a_fit_is_deterministic():
    y = tslit.simulate_arma(80, rng=0)
    xr.testing.assert_identical(*(tslit.fit_arima(y, (3, 0, 3)).to_dataset() for _ in range(2)))


def test_selection_keeps_a_table_of_each_orders_bic():
    y = tslit.simulate_arma(500, [1.2, -0.6], 0.7, rng=0)
    fit = tslit.fit_arima(y, None)
    table = fit.candidates
    assert fit.order == (2, 0, 1)
    assert dict(table.sizes) == {"p": 6, "q": 6}
    assert fit.bic == pytest.approx(table["criterion"].where(~table["passed_over"]).min().item())
    named = tslit.fit_arima(y, (1, 0, 2))
    assert table["criterion"].sel(p=1, q=2).item() == pytest.approx(named.bic)
    assert table["candidate_sigma2"].sel(p=1, q=2).item() == pytest.approx(named.sigma2, rel=1e-5)
    assert named.candidates is None

    deviance = (table["criterion"] - (table["p"] + table["q"]) * np.log(500)).values
    assert np.diff(deviance, axis=0).max() < 1e-5  # no model is below one nested in it
    assert np.diff(deviance, axis=1).max() < 1e-5


def test_selection_passes_over_a_unit_root_and_says_so():
    y = np.diff(np.random.default_rng(0).normal(size=301))
    with pytest.warns(tslit.FitWarning, match=r"ARMA\(0, 1\) fits far better"):
        fit = tslit.fit_arima(y, None)
    assert fit.candidates["passed_over"].sel(p=0, q=1)
    assert not fit.candidates["passed_over"].sel(p=fit.order[0], q=fit.order[2])


def test_selection_leaves_out_orders_that_a_short_series_cannot_bear():
    criterion = tslit.fit_arima(tslit.simulate_arma(7, rng=0), None).candidates["criterion"]
    assert (criterion.notnull() == (criterion["p"] + criterion["q"] <= 4)).all()


def test_no_climb_chases_rounding_error_at_the_unit_circle():
    """Overfitted short series draw AR and MA roots together onto the circle."""
    rng = np.random.default_rng(0)
    for _ in range(150):
        y = rng.normal(size=20).cumsum().cumsum()
        fit = tslit.fit_arima(y, (3, 0, 3))
        ar, ma, (mean,) = np.split(fit.params.values, [3, 6])
        assert fit.loglik == pytest.approx(
            tslit.arima.loglikelihood(y, ar, ma, mean=mean), abs=1e-3
        )
