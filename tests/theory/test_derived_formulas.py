"""The formulas that the theory pages derive on the way, each against another route."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import stats

from datakde import fourier_mise, mise, optimal_bandwidth
from datakde._theory import closed_forms, rates
from datakde._theory.fourier import gaussian_cf
from datakde._theory.matched_kernel import fixed_point_cf, ideal_kernel_cf
from datakde._theory.rank_grid import GAUSSIAN, RankGrid
from datakde._theory.taylor import exact_bias_and_variance
from datakde._theory.varying import varying_mise


def test_bias_and_variance_on_a_grid_sum_to_the_closed_form():
    x = np.linspace(-15, 15, 3001)
    terms = exact_bias_and_variance(0.4, 100, stats.norm.pdf, stats.norm.pdf, x)
    assert sum(terms) == pytest.approx(mise(0.4, 100, "gaussian"), rel=1e-8)


def test_a_constant_varying_bandwidth_gives_the_closed_form():
    grid = RankGrid.from_ppf(stats.norm.ppf)
    terms = varying_mise(np.full(grid.points.size, 0.4), 100, grid, GAUSSIAN)
    assert terms.mise == pytest.approx(mise(0.4, 100, "gaussian"), rel=0.01)


def test_the_fixed_point_of_normal_data_is_a_wider_normal():
    t = np.linspace(0, 3, 7)
    expected = gaussian_cf(t / np.sqrt(1 - 0.6**2))
    np.testing.assert_allclose(fixed_point_cf(t, gaussian_cf, 0.6), expected)


def test_the_ideal_kernel_beats_its_own_rescalings_and_the_best_gaussian():
    narrower, ideal, wider = fourier_mise(
        [0.95, 1, 1.05], 100, gaussian_cf, kernel=lambda t: ideal_kernel_cf(t, 100, gaussian_cf)
    )
    assert ideal < min(narrower, wider, mise(optimal_bandwidth(100, "gaussian"), 100, "gaussian"))


@pytest.mark.parametrize(
    ("family", "derivative"),
    [
        ("cauchy", closed_forms.cauchy_mise_derivative),
        ("laplace", closed_forms.laplace_mise_derivative),
    ],
)
def test_a_derivative_matches_a_finite_difference(family, derivative):
    h = np.array([0.1, 0.7, 3.0])
    difference = (mise(h + 1e-6, 20, family) - mise(h - 1e-6, 20, family)) / 2e-6
    np.testing.assert_allclose(derivative(h, 20), difference, rtol=1e-6)


def test_the_limiting_bandwidths_are_the_exact_ones_for_a_huge_sample():
    n = 1e20
    laplace = optimal_bandwidth(n, "laplace")
    stable = optimal_bandwidth(n, "stable", alpha=1.3, beta=-0.7)
    assert rates.limiting_laplace_bandwidth(n) / laplace == pytest.approx(1, rel=1e-4)
    assert rates.limiting_stable_bandwidth(n, 1.3, -0.7) / stable == pytest.approx(1, rel=1e-4)
    assert rates.fitted_exponent(1.5, 1e20, 1e30) == pytest.approx(rates.limiting_exponent(1.5))


def test_importing_the_package_loads_no_module_that_only_the_pages_need():
    script = "import sys, datakde; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"datakde._theory.rank_grid", "scipy.stats", "matplotlib"} & set(loaded)
