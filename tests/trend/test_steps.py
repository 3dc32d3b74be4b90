import tracemalloc

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import make_lsq_spline
from scipy.signal import lfilter

import tslit
from tests import dense
from tslit import trend

Y = tslit.simulate_trend_arma(240, lambda w: 4 * np.sin(5 * w), 0.5, rng=0)
W = np.arange(1, 241) / 240


def scipy_spline(knots, order):
    sequence = np.r_[[0] * order, np.arange(1, knots + 1) / (knots + 1), [1] * order]
    return make_lsq_spline(W, Y, sequence, order - 1)


@pytest.mark.parametrize("order", [1, 2, 3, 4, 7, 12])
@pytest.mark.parametrize("knots", [0, 3, 19])
def test_spline_of_any_order_matches_scipy(knots, order):
    expected = scipy_spline(knots, order)(W)
    np.testing.assert_allclose(trend.spline_trend(Y, knots, order), expected, atol=1e-8)


def test_a_point_on_a_knot_belongs_to_the_next_piece():
    found = trend.spline_trend([1, 2, 3, 10, 20, 30, 40, 50], knots=1, spline_order=1)
    np.testing.assert_allclose(found, [2, 2, 2, 30, 30, 30, 30, 30])


def test_spline_memory_does_not_grow_with_the_knots():
    y = np.random.default_rng(0).normal(size=200_000)
    trend.spline_trend(y[:50], 3)  # loads the compiled code
    tracemalloc.start()
    trend.spline_trend(y, 5000, 4)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 6 * y.nbytes


@pytest.mark.parametrize("n", [239, 240])
@pytest.mark.parametrize("half_width", [1, 10, 150, 10**20])
def test_local_linear_is_a_line_in_each_window(n, half_width):
    expected = []
    for t in range(n):
        window = np.arange(max(t - half_width, 0), min(t + half_width + 1, n))
        expected.append(np.polyfit(window - t, Y[window], 1)[1])
    np.testing.assert_allclose(trend.local_linear_trend(Y[:n], half_width), expected, atol=1e-9)


def test_local_linear_keeps_a_long_line_exactly():
    line = np.linspace(-1, 3, 1_000_000)
    assert np.abs(trend.local_linear_trend(line, 2) - line).max() < 1e-9


def test_linear_trend_is_least_squares():
    np.testing.assert_allclose(trend.linear_trend(Y), np.polyval(np.polyfit(W, Y, 1), W))


@pytest.mark.parametrize(("lags", "expected"), [(None, range(2, 16)), ((1, 239), range(1, 240))])
def test_noise_variance_averages_squared_differences(lags, expected):
    by_hand = np.mean([np.mean((Y[k:] - Y[:-k]) ** 2) / 2 for k in expected])
    assert trend.noise_variance(Y, lags) == pytest.approx(by_hand)


@pytest.mark.parametrize(
    ("rounding", "pilot", "whole"), [("floor", 1, np.floor), ("ceil", 2, np.ceil)]
)
def test_knot_rule_from_a_numerical_integral(rounding, pilot, whole):
    bend = scipy_spline(pilot, 4).derivative(2)
    mu2 = quad(lambda w: bend(w) ** 2, 0, 1, points=[1 / 3, 1 / 2, 2 / 3])[0]
    assert trend.trend_curvature(Y, rounding=rounding) == pytest.approx(mu2)
    expected = whole((240 * mu2 / (180 * trend.noise_variance(Y))) ** 0.2) - 1
    assert trend.select_knots(Y, rounding=rounding) == expected > 3
    assert trend.select_knots(Y, fewest=40) == 40


def test_half_width_from_a_numerical_integral():
    cubic = np.polynomial.Polynomial.fit(W, Y, 3)
    curvature = quad(lambda w: cubic.deriv(2)(w) ** 2, 0, 1)[0]
    variance = np.sum((Y - cubic(W)) ** 2) / 239
    assert trend.select_half_width(Y) == int(240**0.8 * (4.5 * variance / curvature) ** 0.2)


def test_half_width_without_curvature_falls_back():
    powers = np.vander(W, 4)
    straight = Y - powers @ np.linalg.lstsq(powers, Y)[0] + W
    assert trend.select_half_width(straight) == int(240**0.8 / 2)


def test_q_n_is_the_plain_recursion():
    e = dense.conditional_residuals(Y, [0.5, 0.1], [0.4], first=0)
    assert trend.q_n(Y, [0.5, 0.1], 0.4) == pytest.approx(e[2:] @ e[2:] / 240)


@pytest.mark.parametrize(("p", "q"), [(1, 1), (2, 0), (0, 3), (2, 3)])
def test_v_from_the_impulse_responses_of_u_and_v(p, q):
    ar, ma = dense.random_model(np.random.default_rng([p, q]), p, q)
    impulses = np.eye(6, 600)
    responses = np.vstack(
        [lfilter([1], [1, *-ar], impulses)[:p], lfilter([1], [1, *ma], impulses)[:q]]
    )
    expected = np.linalg.inv(responses @ responses.T)
    np.testing.assert_allclose(trend.asymptotic_covariance(ar, ma), expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("ar", "ma", "message"), [(0.5, -0.5, "share a root"), (0.5, 1, "invertible")]
)
def test_v_does_not_always_exist(ar, ma, message):
    with pytest.raises(tslit.InputError, match=message):
        trend.asymptotic_covariance(ar, ma)


def test_simulation_adds_the_trend_at_t_over_n():
    np.testing.assert_allclose(Y - tslit.simulate_arma(240, 0.5, rng=0), 4 * np.sin(5 * W))
