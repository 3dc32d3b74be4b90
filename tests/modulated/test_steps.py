"""The paper's steps, beside dense calculations and closed forms."""

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.stats import binom

import tslit
from tslit import InputError, simulate_modulated_ar
from tslit.modulated import (
    _regression,
    _smoothing,
    concentration,
    order_criterion,
    partial_sums,
    select_bandwidth,
    select_order,
    variance_function,
)

X = simulate_modulated_ar(200, lambda u: np.exp(6 * u), [0.6, -0.3], rng=1)
METHODS = ["raw", "wls", "rescaled", "weighted"]


def dense_average(squares, width, kernel, gap=-1):
    distance = np.abs(np.subtract.outer(*[np.arange(squares.size)] * 2))
    if kernel == "box":
        weights = 1.0 * (distance <= max(width, gap + 1))
    else:
        beyond = (distance**2 - (gap + 1) ** 2).clip(0) / width**2
        weights = np.exp(-beyond / 2) * (beyond <= 16)
    weights[distance <= gap] = 0
    return weights @ squares / weights.sum(axis=1)


def test_the_simulator_is_the_recursion_from_rest():
    u, e = np.arange(1, 51) / 50, np.random.default_rng(2).standard_normal(50)
    expected = 7 + lfilter([1], [1, -0.6, 0.3], np.sqrt(1 + u) * e)
    for variance in (lambda u: 1 + u, 1 + u):
        found = simulate_modulated_ar(50, variance, [0.6, -0.3], mean=7, rng=2)
        np.testing.assert_allclose(found, expected)
    np.testing.assert_allclose(simulate_modulated_ar(50, 4, rng=2), 2 * e)


@pytest.mark.parametrize("c", [1, 5, 20])
def test_an_exponential_has_its_closed_form_concentration(c):
    u = (np.arange(10_000) + 0.5) / 10_000
    assert concentration(1e200 * np.exp(c * u)) == pytest.approx(c / 2 / np.tanh(c / 2), rel=1e-5)


def test_partial_sums_approach_the_integrated_variance():
    n = 200_000
    sums = partial_sums(simulate_modulated_ar(n, lambda u: 2 * u, 0.6, rng=3))
    limit = (np.arange(1, n + 1) / n) ** 2 / (1 - 0.36)
    stderr = limit[-1] * np.sqrt(2 * (4 / 3) * 1.36 / 0.64 / n)  # of the last sum
    assert np.abs(sums - limit).max() < 4 * stderr


@pytest.mark.parametrize("kernel", ["gaussian", "box"])
@pytest.mark.parametrize("bandwidth", [1e-200, 0.013, 0.203, 5, 1e300])
def test_the_variance_function_is_the_dense_average(bandwidth, kernel):
    expected = dense_average(X**2, np.clip(bandwidth * 200, 1e-3, 1e9), kernel)
    np.testing.assert_allclose(variance_function(X, bandwidth, kernel=kernel), expected, rtol=1e-6)


@pytest.mark.parametrize("kernel", ["gaussian", "box"])
def test_quiet_and_silent_stretches_survive_the_fft(kernel):
    x = X * np.repeat([1e-30, 1e30, 0, 1], 50)
    expected = dense_average(x**2, 2.6, kernel)
    assert (expected == 0).any()
    np.testing.assert_allclose(variance_function(x, 0.013, kernel=kernel), expected, rtol=1e-5)


@pytest.mark.parametrize("longest_batched", [0, 4096])
@pytest.mark.parametrize(("kernel", "unit"), [("gaussian", 1), ("box", 3**0.5)])
@pytest.mark.parametrize("gap", [0, None])
def test_the_bandwidth_minimises_the_stated_loss(gap, kernel, unit, longest_batched, monkeypatch):
    def loss(width):
        v = dense_average(X**2, width, kernel, 15 if gap is None else gap)
        return np.mean(np.log(v) + X**2 / v)

    monkeypatch.setattr(_smoothing, "_LONGEST_BATCHED", longest_batched)
    chosen = 200 * select_bandwidth(X, kernel=kernel, gap=gap)
    assert loss(chosen) == pytest.approx(min(map(loss, unit * np.geomspace(2, 200, 20))))


@pytest.mark.parametrize("block", [37, 1 << 14])
@pytest.mark.parametrize("method", METHODS)
def test_each_method_is_its_definition_on_common_rows(method, block, monkeypatch):
    monkeypatch.setattr(_regression, "_BLOCK", block)
    v = variance_function(X)
    x = X / np.sqrt(v) if method == "rescaled" else X
    root = v[4:] ** -0.5 if method in ("wls", "weighted") else np.ones(196)
    lagged, expected = np.column_stack([x[4 - j : 200 - j] for j in range(5)]), []
    for k in range(5):
        ar = np.linalg.lstsq(root[:, None] * lagged[:, 1 : k + 1], root * lagged[:, 0])[0]
        errors = lagged[:, 0] - lagged[:, 1 : k + 1] @ ar
        expected.append(np.log(np.mean((errors * (root if method == "weighted" else 1)) ** 2)))
    found = order_criterion(X, method, criterion=4, max_order=4)
    np.testing.assert_allclose(found, expected + 4 * np.arange(5) / 200, atol=1e-10)
    assert select_order(X, method, criterion=4, max_order=4) == found.argmin()


def test_the_penalties_are_the_named_ones():
    k, base = np.arange(11), order_criterion(X, criterion=0)
    for name, penalty in {
        "aic": 2 * k / 200,
        "bic": np.log(200) * k / 200,
        "hq": 2 * np.log(np.log(200)) * k / 200,
        "fpe": np.log((200 + k) / (200 - k)),
    }.items():
        np.testing.assert_allclose(order_criterion(X, criterion=name), base + penalty)


@pytest.mark.parametrize("method", METHODS)
def test_orders_do_not_depend_on_units_or_on_a_silent_stretch(method):
    gains = np.diff(order_criterion(X, method))
    for scale in (1e-130, -1e130):
        np.testing.assert_allclose(np.diff(order_criterion(scale * X, method)), gains, atol=1e-9)
    silenced = np.concatenate([X[:100], np.zeros(300), X[100:]])
    assert np.isfinite(order_criterion(silenced, method)).all()
    assert select_bandwidth(silenced) * 500 == pytest.approx(select_bandwidth(X) * 200)


def test_rescaling_rescues_the_order_where_the_raw_rule_fails():
    rng = np.random.default_rng(4)
    series = [
        simulate_modulated_ar(1024, lambda u: np.exp(10 * u), 0.9, rng=rng) for _ in range(100)
    ]
    hits = {method: sum(select_order(x, method) == 1 for x in series) for method in METHODS}
    assert min(hits["rescaled"], hits["weighted"]) >= binom.ppf(1e-3, 100, 0.98)
    assert hits["raw"] <= binom.ppf(1 - 1e-3, 100, 0.51)


def test_the_explosion_has_the_papers_concentration():
    v = variance_function(tslit.load_dataset("explosion"), 0.05 * 0.3706506)
    assert round(concentration(v), 2) == 7.65


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate_modulated_ar(5, lambda u: u - 0.5), "negative at position 0"),
        (lambda: simulate_modulated_ar(5, [1, 2]), "2 values, but the series has 5"),
        (lambda: simulate_modulated_ar(5, 1, ar=1), "not stationary"),
        (lambda: simulate_modulated_ar(5, lambda u: 1 if u < 0.5 else 2), "np.where"),
        (lambda: concentration([0, 0]), "zero throughout"),
        (lambda: variance_function(X, 0), "greater than 0"),
        (lambda: variance_function(X, kernel="normal"), "'gaussian'"),
        (lambda: variance_function([1, 2, 4]), "too short"),
        (lambda: select_bandwidth(X, gap=100), "at most 99"),
        (lambda: select_order(X, "eq6"), "'rescaled'"),
        (lambda: select_order(X, criterion=-1), "negative"),
        (lambda: select_order(X, criterion="AIC"), "'aic'"),
        (lambda: select_order(X, max_order=70), "too short"),
        (lambda: select_order(X, variance=np.arange(200)), "zero at position 0"),
        (lambda: select_order(np.sin(np.arange(200)), "raw"), "exactly"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()
