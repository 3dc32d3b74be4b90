import io

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import tslit
from tests.results.test_storage import FITS, LABELS, Y

pytestmark = pytest.mark.filterwarnings("ignore::tslit.FitWarning")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    plt.close("all")


def test_diagnostics_against_their_formulas():
    fit = tslit.fit_arima(tslit.load_dataset("lynx"), (2, 0, 1))
    checks, e, n = fit.diagnostics(10), fit.residuals.values, 114

    def ljung_box(x):
        x = x - x.mean()
        return n * (n + 2) * sum((x[k:] @ x[:-k] / (x @ x)) ** 2 / (n - k) for k in range(1, 11))

    expected = [ljung_box(e), ljung_box(e**2), stats.jarque_bera(e).statistic]
    np.testing.assert_allclose(checks["statistic"], expected)
    np.testing.assert_allclose(checks["pvalue"], stats.chi2.sf(expected, [7, 10, 2]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda fit: fit.conf_int(95), "such as 0.95"),
        (lambda fit: fit.forecast(0), "steps must be at least 1"),
        (lambda fit: fit.forecast(2, level=1), "between 0 and 1"),
        (lambda fit: fit.diagnostics(2), "lags must be at least 3"),
        (lambda fit: fit.diagnostics(36), "lags must be at most 35"),
    ],
)
def test_impossible_requests(call, message):
    with pytest.raises(tslit.InputError, match=message):
        call(FITS["arma"]())


@pytest.mark.parametrize(("unit", "level"), [(1e-12, 0), (1, 1e10), (1e12, 0)])
def test_the_summary_keeps_its_digits_in_any_units(unit, level):
    fit = tslit.fit_arima(unit * Y + level, (1, 0, 0))
    row = next(line for line in str(fit).splitlines() if line.startswith("mean"))
    estimate, error, lower, upper = map(float, row.split()[1:])
    assert error == pytest.approx(fit.stderr.values[1], rel=0.01, abs=0)
    assert abs(estimate - fit.params.values[1]) < 0.01 * error
    assert (upper - lower) / error == pytest.approx(2 * 1.96, rel=0.02)


def test_a_users_text_stays_text():
    name = r"<script>$\frac$</script>"
    fit = tslit.fit_arima(pd.Series(Y, [f"{name}{i}" for i in range(36)], name=name), (1, 0, 0))
    assert "<script>" not in fit._repr_html_()
    assert "&lt;script&gt;" in fit._repr_html_()
    figure = fit.plot()
    figure.savefig(io.BytesIO())  # as maths, the name would not parse
    assert figure.get_suptitle().startswith(name)


@pytest.mark.parametrize("make", FITS.values(), ids=FITS)
def test_the_plot_shows_series_trend_and_forecast(make):
    fit = make()
    drawn = {line.get_label(): line.get_ydata() for line in fit.plot(steps=3).axes[0].lines}
    dataset = fit.to_dataset()
    np.testing.assert_array_equal(drawn["series"], dataset["y"])
    np.testing.assert_array_equal(drawn.get("trend", []), dataset.get("trend", []))
    np.testing.assert_array_equal(drawn["forecast, 95% interval"], fit.forecast(3)["forecast"])


@pytest.mark.parametrize("index", LABELS.values(), ids=LABELS)
def test_forecasts_are_drawn_after_the_series_for_any_labels(index):
    figure = tslit.fit_arima(pd.Series(Y, index[:36]), (1, 0, 0)).plot(steps=3)
    series, forecast = (line.get_xdata() for line in figure.axes[0].lines)
    assert forecast[0] > series[-1]
