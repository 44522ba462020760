"""The theory's functions, each against an independent route, and their refusals."""

import doctest
import importlib
import itertools
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats
from scipy.spatial.distance import pdist

from datakde import epsilon_n, fourier_mise, mise, optimal_bandwidth, select_bandwidth
from datakde._theory.fourier import gaussian_cf
from datakde._theory.overlap import overlap_function
from datakde._theory.taylor import asymptotic_mise, normal_reference_bandwidth, taylor_bandwidth
from datakde._theory.unbiased import (
    epsilon_from_pairs,
    published_epsilon,
    published_normal_epsilon,
)


def stable(alpha, beta):
    def cf(t):
        turn = -2 / np.pi * np.log(t) if alpha == 1 else np.tan(np.pi * alpha / 2)
        return np.exp(-(t**alpha) * (1 - 1j * beta * turn))

    return {"family": "stable", "alpha": alpha, "beta": beta}, cf


DISTRIBUTIONS = [
    ({"family": "gaussian"}, lambda t: np.exp(-(t**2) / 2)),
    ({"family": "cauchy"}, lambda t: np.exp(-t)),
    ({"family": "laplace"}, lambda t: 1 / (1 + t**2)),
    *(stable(a, b) for a in (0.2, 0.5, 0.9, 1, 1.1, 1.5, 2) for b in (0, 0.5, -1)),
]
every_distribution = pytest.mark.parametrize(
    ("parameters", "cf"),
    DISTRIBUTIONS,
    ids=["-".join(map(str, parameters.values())) for parameters, _ in DISTRIBUTIONS],
)


def decades(low, high):
    return st.floats(low, high).map(lambda power: 10.0**power)


def argmin(function, low, high):
    search = optimize.minimize_scalar(function, bounds=(low, high), options={"xatol": 1e-9})
    return search.x


# Closed forms


@every_distribution
def test_closed_form_matches_quadrature(parameters, cf):
    def integrand(log_t, h, n, scale):
        t = np.exp(log_t)
        power, passed = abs(cf(scale * t)) ** 2, cf(h * t)
        return t * (power * abs(1 - passed) ** 2 + abs(passed) ** 2 * (1 - power) / n) / np.pi

    for case in itertools.product([0.003, 0.3, 10], [2, 1e7], [0.05, 20]):
        h, n, scale = case
        marks = -np.log([h, scale])
        expected, _ = integrate.quad(
            integrand, -40, 40, args=case, points=marks, epsabs=0, epsrel=1e-9, limit=300
        )
        assert mise(h, n, scale=scale, **parameters) == pytest.approx(expected, rel=1e-8, abs=0)


@every_distribution
def test_general_form_matches_closed_form(parameters, cf):
    h = np.array([0.001, 0.2, 30])
    np.testing.assert_allclose(
        fourier_mise(h, 500, cf, kernel=cf), mise(h, 500, **parameters), rtol=1e-8
    )


@every_distribution
@pytest.mark.parametrize("n", [30.5, 1e4, 1e12])
def test_optimal_bandwidth_is_the_global_minimum(parameters, cf, n):
    best = optimal_bandwidth(n, scale=3, **parameters)
    others = best * np.array([1e-3, 0.1, 0.5, 0.9999, 1.0001, 2, 10, 1e3])
    assert mise(best, n, scale=3, **parameters) < mise(others, n, scale=3, **parameters).min()


@pytest.mark.parametrize(
    ("family", "optima", "h", "error"),
    [
        ("gaussian", [0.445473, 0.272341, 0.169514], 0.272341, 0.00102953),
        ("cauchy", [0.252210, 0.107691, 0.048051], 0.1, 0.00213585),
        ("laplace", [0.311627, 0.155831, 0.082195], 0.1, 0.00244177),
    ],
)
def test_reference_values(family, optima, h, error):
    computed = [optimal_bandwidth(n, family) for n in (100, 1000, 10_000)]
    assert computed == pytest.approx(optima, abs=1e-6)
    assert mise(h, 1000, family) == pytest.approx(error, abs=1e-8)


def test_skewness_moves_the_stable_optimum():
    computed = [optimal_bandwidth(1000, "stable", alpha=1.5, beta=beta) for beta in (0, 0.5, 1, -1)]
    assert computed == pytest.approx([0.1932, 0.1822, 0.1612, 0.1612], abs=5e-5)


@given(decades(-3, 2), decades(0.4, 9), decades(-100, 100), st.sampled_from(DISTRIBUTIONS))
def test_mise_follows_the_units(h, n, scale, case):
    parameters, _ = case
    assert mise(h * scale, n, scale=scale, **parameters) * scale == pytest.approx(
        mise(h, n, **parameters), rel=1e-8, abs=0
    )


@given(st.floats(0.01, 2), decades(0.4, 12))
def test_every_symmetric_stable_distribution_has_an_optimum(alpha, n):
    best = optimal_bandwidth(n, "stable", alpha=alpha)
    low, at, high = mise([best / 2, best, best * 2], n, "stable", alpha=alpha)
    assert 0 < at <= min(low, high) * (1 + 1e-12)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("family", ["gaussian", "cauchy", "laplace"])
def test_extreme_bandwidths_give_the_limits(family):
    distribution = {"gaussian": stats.norm, "cauchy": stats.cauchy, "laplace": stats.laplace}[
        family
    ]
    roughness = 2 * integrate.quad(lambda x: distribution.pdf(x) ** 2, 0, np.inf)[0]
    np.testing.assert_allclose(mise([1e-200, 1e200], 10, family), [roughness * 1e199, roughness])


# Taylor


@given(decades(0.4, 9), decades(-3, 3), decades(-1, 1), decades(-1, 1))
def test_taylor_bandwidth_minimises_the_expansion(n, curvature, roughness, second_moment):
    kernel = {"roughness": roughness, "second_moment": second_moment}
    h = taylor_bandwidth(n, curvature, **kernel) * np.array([0.999, 1, 1.001])
    assert asymptotic_mise(h, n, curvature, **kernel).argmin() == 1


def test_expansion_is_the_limit_of_the_exact_error():
    # A Laplace kernel, with R(K) = 1/4 and variance 2, on normal data.
    n, kernel = 1e12, {"roughness": 1 / 4, "second_moment": 2}
    curvature = 3 / (8 * np.sqrt(np.pi))
    h = taylor_bandwidth(n, curvature, **kernel)
    exact = fourier_mise(h, n, gaussian_cf, kernel=lambda t: 1 / (1 + t**2))
    assert asymptotic_mise(h, n, curvature, **kernel) / exact == pytest.approx(1, rel=0.005)


# The general Fourier form


def test_general_form_copes_with_jumps():
    # Uniform data on (-1/2, 1/2) and a uniform kernel of width h < 1, worked out in real space.
    h, n = 0.2, 50

    def uniform(t):
        return np.sinc(t / (2 * np.pi))

    expected = h / 6 + (1 / h - (1 - h / 3)) / n
    assert fourier_mise(h, n, uniform, kernel=uniform) == pytest.approx(expected, rel=1e-4)


def test_general_form_warns_when_it_cannot_converge():
    def two_spikes(t):
        return np.cos(t) * np.exp(-((1e-7 * t) ** 2))

    with pytest.warns(RuntimeWarning, match="oscillates"):
        fourier_mise(1e-6, 100, two_spikes)


@given(st.floats(-50, 50))
def test_error_does_not_depend_on_where_the_data_lie(shift):
    moved = fourier_mise(0.3, 100, lambda t: np.exp(1j * shift * t) / (1 - 1j * t))
    assert moved == pytest.approx(fourier_mise(0.3, 100, lambda t: 1 / (1 - 1j * t)), rel=1e-9)


@pytest.mark.parametrize("h", [0.3, [0.3], [[0.1, 0.2], [0.3, 0.4]], []])
def test_results_have_the_shape_of_h(h):
    results = [mise(h, 9, **parameters) for parameters, _ in DISTRIBUTIONS]
    results += [fourier_mise(h, 9, gaussian_cf), epsilon_n(h, [0, 1, 3])]
    assert {np.shape(result) for result in results} == {np.shape(h)}
    assert all(isinstance(result, float) for result in results) == np.isscalar(h)


# The unbiased criterion


def cross_validation(h, x, kernel, overlap):
    n, u = x.size, (x[:, None] - x) / h
    left_out = kernel(u)[~np.eye(n, dtype=bool)].mean()
    return (1 - 1 / n) * (overlap(u).mean() - 2 * left_out) / h


@given(st.lists(st.floats(-100, 100), min_size=2, max_size=30), decades(-2, 2))
def test_epsilon_is_cross_validation(x, h):
    x = np.array(x)
    expected = cross_validation(h, x, stats.norm.pdf, stats.norm(0, np.sqrt(2)).pdf)
    assert epsilon_n(h, x) == pytest.approx(expected, rel=1e-9)
    distances = pdist(x[:, None])
    pair_weights = np.full(distances.size, 1 / distances.size)
    assert epsilon_from_pairs(h, distances, pair_weights, x.size) == pytest.approx(
        expected, rel=1e-9
    )


@pytest.mark.parametrize(
    ("kernel", "overlap"),
    [
        (stats.norm.pdf, stats.norm(0, np.sqrt(2)).pdf),
        (stats.cauchy.pdf, stats.cauchy(0, 2).pdf),
        (stats.expon(-0.7).pdf, stats.laplace.pdf),
        (stats.uniform(-1, 2).pdf, stats.triang(0.5, -2, 4).pdf),
    ],
    ids=["gaussian", "cauchy", "exponential", "uniform"],
)
def test_epsilon_for_any_kernel(kernel, overlap):
    x, h = np.random.default_rng(0).standard_cauchy(400), [0.02, 0.5, 40]  # several blocks
    expected = [cross_validation(width, x, kernel, overlap) for width in h]
    np.testing.assert_allclose(epsilon_n(h, x, kernel=kernel), expected, rtol=1e-4)


@pytest.mark.parametrize("start", [0, -1e-3, 1e-5, -np.sinh(1) - 1e-3])
def test_overlap_finds_a_jump_beside_the_edge_of_a_cell(start):
    u = np.linspace(-5, 5, 21)
    computed = overlap_function(stats.expon(start).pdf)(u)
    np.testing.assert_allclose(computed, stats.laplace.pdf(u), atol=1e-7)


def test_epsilon_is_unbiased_by_quadrature():
    # For n = 2 the expectation is one integral over the distance, which is exponential too.
    h = 0.4
    mean, _ = integrate.quad(lambda d: epsilon_n(h, [0, d]) * np.exp(-d), 0, 30)
    error = fourier_mise(h, 2, lambda t: 1 / (1 - 1j * t))
    assert mean == pytest.approx((error - 1 / 2) / 2, rel=1e-8)


def test_published_criterion_is_the_plain_square():
    rng = np.random.default_rng(1)
    x, weights, n, h = rng.exponential(size=300) + 7, rng.dirichlet(np.ones(300)), 450.5, 0.6

    def integrand(t):
        kappa, phi = gaussian_cf(h * t), weights @ np.exp(1j * t * (x - weights @ x))
        return ((1 - 1 / n) * kappa**2 - 2 * kappa) * (phi**2).real / np.pi

    expected = 2 * stats.norm.pdf(0) / (n * h) + integrate.quad(integrand, 0, 20)[0]
    assert published_epsilon(h, x, weights, n) == pytest.approx(expected, rel=1e-5)


def test_pair_sums_need_little_memory():
    x = np.append(np.random.default_rng(2).standard_cauchy(2999), 1e12)
    tracemalloc.start()
    values = epsilon_n(0.3, x), published_epsilon(0.3, x, np.full(3000, 1 / 3000), 3000)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert np.isfinite(values).all()
    assert peak < x.size**2 * 8 / 10


# The paper's figures


def test_printed_gaussian_criterion_and_taylor_rule():
    assert round(argmin(lambda h: published_normal_epsilon(h, 1000), 0.1, 1), 4) == 0.3406
    assert round(normal_reference_bandwidth(1000, 1), 3) == 0.266


def test_rules_give_the_printed_values_on_a_standardised_sample():
    x = stats.zscore(np.random.default_rng(3).normal(size=1000), ddof=1)
    assert round(select_bandwidth(x, "taylor"), 3) == 0.266
    assert select_bandwidth(x, "exact-gaussian") == pytest.approx(0.272341, abs=1e-6)


def test_published_rule_gives_the_printed_mean_and_spread():
    # The paper's figures come from 50 samples, so they should be typical of batches of 50.
    rng = np.random.default_rng(4)
    chosen = [select_bandwidth(x, "fourier-published") for x in rng.normal(size=(300, 1000))]
    batches = rng.choice(chosen, size=(4000, 50))
    for printed, computed in [(0.335, batches.mean(axis=1)), (0.024, batches.std(axis=1, ddof=1))]:
        low, high = np.quantile(computed, [0.025, 0.975])
        assert low < printed < high


# Refusals and examples

X = [0.0, 1.0, 3.0]
REFUSALS = [
    ("h must be positive", lambda: mise(0, 10, "gaussian")),
    ("h must be positive", lambda: epsilon_n([1, -1], X)),
    ("h must be finite", lambda: fourier_mise(np.inf, 10, gaussian_cf)),
    ("h must be real", lambda: mise("0.1", 10, "gaussian")),
    ("h must be real", lambda: mise(1j, 10, "gaussian")),
    ("h must be real", lambda: mise([1, [2, 3]], 10, "gaussian")),
    ("n must be at least 2", lambda: mise(1, 1.9, "gaussian")),
    ("n must be at least 2", lambda: optimal_bandwidth(1, "cauchy")),
    ("n must be at least 2", lambda: fourier_mise(1, 0, gaussian_cf)),
    ("n must be at least 2", lambda: normal_reference_bandwidth(1, 1)),
    ("n must be finite", lambda: optimal_bandwidth(np.nan, "cauchy")),
    ("n must be one number", lambda: optimal_bandwidth([10, 20], "cauchy")),
    ("scale must be positive", lambda: optimal_bandwidth(10, "laplace", scale=0)),
    ("sigma must be positive", lambda: normal_reference_bandwidth(10, -1)),
    ("curvature must be positive", lambda: taylor_bandwidth(10, 0)),
    ("second_moment must be finite", lambda: taylor_bandwidth(10, 1, second_moment=np.inf)),
    ("family must be one of", lambda: mise(1, 10, "normal")),
    ("needs alpha", lambda: mise(1, 10, "stable")),
    ("alpha must lie", lambda: mise(1, 10, "stable", alpha=0)),
    ("alpha must lie", lambda: optimal_bandwidth(10, "stable", alpha=2.01)),
    ("alpha below 0.01", lambda: mise(1, 10, "stable", alpha=0.001)),
    ("beta must lie", lambda: mise(1, 10, "stable", alpha=1, beta=-1.1)),
    ("alpha and beta belong", lambda: mise(1, 10, "cauchy", beta=0.5)),
    ("no finite bandwidth", lambda: optimal_bandwidth(100, "stable", alpha=1.001, beta=1)),
    ("n ≥ 2", lambda: epsilon_n(1, [1.0])),
    ("x must be a vector", lambda: epsilon_n(1, np.ones((3, 2)))),
    ("x must be finite", lambda: epsilon_n(1, [0, np.nan, 1])),
    ("x has masked", lambda: epsilon_n(1, np.ma.masked_equal(X, 1))),
    ("at most 10,000", lambda: epsilon_n(1, np.broadcast_to(0.0, 10**10))),
    ("kernel must be a density", lambda: epsilon_n(1, X, kernel="laplace")),
    ("integrates to 2", lambda: epsilon_n(1, X, kernel=lambda z: np.exp(-abs(z)))),
    ("infinite, NaN or too rough", lambda: epsilon_n(1, X, kernel=stats.gamma(0.4, -0.3).pdf)),
    ("same shape", lambda: epsilon_from_pairs(1, X, [1.0], 3)),
    ("weights must have", lambda: published_epsilon(1, X, [1, 1, 1], 3)),
    ("density must be a characteristic", lambda: fourier_mise(1, 10, stats.norm())),
    ("kernel .* tends to 1", lambda: fourier_mise(1, 10, gaussian_cf, kernel=stats.norm.pdf)),
    ("decays too slowly", lambda: fourier_mise(1, 10, lambda t: (1 - 1j * t) ** -0.4)),
]


@pytest.mark.parametrize(("message", "call"), REFUSALS, ids=[message for message, _ in REFUSALS])
def test_bad_input_is_named(message, call):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("module", ["fourier", "unbiased", "closed_forms"])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(importlib.import_module(f"datakde._theory.{module}"))
    assert attempted and not failed
