"""Factors, residuals, objectives and the simulator, at given coefficients."""

import numpy as np
import pytest
from scipy import stats

import tslit
from tslit import InputError, lad, simulate_general_arma

from .reference import polynomial, printed_residuals

# Inverse roots of phi+, phi*, theta+ and theta*.
MODELS = [
    ([0.5], [], [], []),
    ([], [1.2], [], []),
    ([], [], [], [-1.2]),
    ([0.5], [], [], [2.0]),
    ([], [1.2], [-0.5], []),
    ([0.5 + 0.5j, 0.5 - 0.5j], [-3], [0.3], [1 + 1j, 1 - 1j]),
    ([0.9], [1.5j, -1.5j, 2], [0.2, -0.7], [-4]),
    ([], [], [0.4], [2, -3]),
]


def coefficients(roots):
    return -polynomial(roots[0] + roots[1])[1:], polynomial(roots[2] + roots[3])[1:]


@pytest.mark.parametrize("roots", MODELS, ids=str)
def test_factors_are_those_that_were_multiplied(roots):
    factors = lad.factorise(*coefficients(roots))
    for factor, own, sign in zip(factors, roots, [-1, -1, 1, 1], strict=True):
        np.testing.assert_allclose(factor, sign * polynomial(own)[1:], atol=1e-12)


@pytest.mark.parametrize("roots", MODELS, ids=str)
def test_residuals_and_objectives_follow_the_printed_recursions(roots):
    x, (ar, ma) = np.random.default_rng(1).standard_cauchy(30), coefficients(roots)
    _, noncausal, invertible, noninvertible = map(polynomial, roots)
    z = printed_residuals(x, [1, *-ar], invertible, noninvertible)
    assert lad.residuals(x, ar, ma).to_series().to_dict() == pytest.approx(z, abs=1e-10)

    terms = np.array([z[t] for t in range(1, 31 + ar.size - ma.size)])
    terms *= noninvertible[-1] / noncausal[-1]
    assert lad.lad_objective(x, ar, ma) == pytest.approx(np.abs(terms).sum(), rel=1e-12)
    assert lad.ls_objective(x, ar, ma) == pytest.approx(np.sum(terms**2), rel=1e-12)


@pytest.mark.parametrize("roots", MODELS, ids=str)
def test_a_simulated_series_solves_its_equation_and_gives_back_its_noise(roots):
    z, (ar, ma) = np.random.default_rng(2).standard_t(2, 700), coefficients(roots)
    x = simulate_general_arma(500, ar, ma, noise=z)
    z = z[100:600]
    left, right = np.convolve(x, [1, *-ar])[:500], np.convolve(z, [1, *ma])[:500]
    np.testing.assert_allclose(left[5:], right[5:], atol=1e-10)
    recovered = lad.residuals(x, ar, ma).sel(t=slice(201, 300))
    np.testing.assert_allclose(recovered, z[200:300], atol=1e-9)


def test_least_squares_cannot_tell_an_ar_root_from_its_reciprocal():
    x = simulate_general_arma(80, 0.5, rng=3)
    mirrored = [
        coefficients((pair, [], [], []))[0] for pair in ([0.5, -0.8], [2, -0.8], [2, -1.25])
    ]
    assert np.ptp([lad.ls_objective(x, ar) for ar in mirrored]) < 1e-12 * (x @ x)


@pytest.mark.parametrize("phi", [0.95, 1 / 0.95])
def test_both_ends_have_the_stationary_law(phi):
    # With Cauchy noise, x is Cauchy with the sum of the absolute weights as its scale.
    rng = np.random.default_rng(4)
    draws = np.array([simulate_general_arma(3, phi, tail_index=1, rng=rng) for _ in range(1000)])
    for end in (0, -1):
        assert stats.kstest(draws[:, end], stats.cauchy(0, 1 / abs(1 - phi)).cdf).pvalue > 1e-3


@pytest.mark.parametrize("alpha", [0.5, 1, 1.5, 2])
def test_stable_noise_has_its_characteristic_function(alpha):
    z, u = simulate_general_arma(100_000, tail_index=alpha, rng=5), np.array([0.3, 1, 2])
    found = np.exp(1j * np.outer(u, z)).mean(axis=1)
    np.testing.assert_allclose(found, np.exp(-(u**alpha)), atol=4 / z.size**0.5)


@pytest.mark.parametrize(
    "options",
    [
        {"noise": "t", "tail_index": 3},
        {"noise": stats.t(3)},
        {"noise": lambda rng, size: rng.standard_t(3, size)},
    ],
)
def test_each_way_to_name_the_noise_gives_its_law_and_repeats(options):
    z = simulate_general_arma(5000, **options, rng=6)
    assert stats.kstest(z, stats.t(3).cdf).pvalue > 1e-3
    np.testing.assert_array_equal(z, simulate_general_arma(5000, **options, rng=6))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ar": 1}, "unit circle"),
        ({"ar": [2, -1]}, "unit circle"),
        ({"ar": [0, -1]}, "unit circle"),
        ({"ar": np.nan}, "missing"),
        ({"tail_index": 2.5}, "at most 2"),
        ({"tail_index": 0}, "greater than 0"),
        ({"tail_index": 0.001}, "too large"),
        ({"noise": "cauchy"}, "'stable', 't'"),
        ({"noise": stats.t}, "frozen"),
        ({"noise": np.ones}, r"noise\(rng, size\)"),
        ({"noise": [1, 2]}, "at least n = 10"),
        ({"noise": lambda rng, size: [1.0]}, "gave 1"),
        ({"noise": stats.t(3), "tail_index": 1}, "applies only"),
    ],
)
def test_the_simulator_names_what_it_cannot_use(options, message):
    with pytest.raises(InputError, match=message):
        tslit.simulate_general_arma(10, **options, rng=1)


def test_an_objective_needs_a_residual_to_add():
    with pytest.raises(InputError, match="too short"):
        lad.lad_objective([1, 2], ma=[0.1, 0.1])
