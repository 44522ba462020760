"""Rounding, point masses, bounds and censoring, in the combinations that real data bring."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import special, stats

import datakde

pytestmark = [
    pytest.mark.filterwarnings("ignore:the data have a point mass"),
    pytest.mark.filterwarnings("error::RuntimeWarning"),
]
POSITIVE = (0, None)
TIMES = stats.lognorm(1).rvs(2000, 0)
TRAPPED = np.arange(2000) < 600


@pytest.mark.parametrize("support", [None, POSITIVE])
@pytest.mark.parametrize(
    ("distribution", "n"),
    [
        (stats.lognorm(2), 30_000),
        (stats.lognorm(3), 10_000),
        (stats.levy(), 20_000),
        (stats.expon(scale=5), 100_000),
        (stats.expon(scale=5), 1_000_000),
    ],
)
def test_a_full_first_cell_is_no_spike(distribution, n, support):
    d = datakde.fit(distribution.rvs(n, 0).round(), support=support)
    between = np.array([0.5, 1.5, 4.5, 20.5])
    assert np.allclose(d.cdf(between), distribution.cdf(between), atol=0.03)
    assert d.pdf(np.linspace(-0.5, 2, 5000)).max() < 6 * distribution.cdf(1.5) / 1.5


def test_binned_counts_leave_no_hole_at_a_bound():
    edges = np.linspace(0, 15, 61)
    counts = np.histogram(stats.expon().rvs(10**6, 0), edges)[0]
    d = datakde.fit(edges[:-1] + 0.125, weights=counts, n=10**6, support=POSITIVE)
    t = np.append(0, np.geomspace(1e-8, 3, 1000))
    assert np.allclose(d.pdf(t), np.exp(-t), rtol=0.05)


@pytest.mark.parametrize("figures", [1, 2])
def test_significant_figures_leave_no_mark_at_powers_of_ten(figures):
    distribution = stats.lognorm(2)
    d = datakde.fit([float(f"{value:.{figures}g}") for value in distribution.rvs(20_000, 0)])
    t = np.geomspace(0.05, 50, 2000)
    assert np.allclose(d.pdf(t), distribution.pdf(t), rtol=0.2, atol=0)


@pytest.mark.parametrize("seed", range(3))
def test_values_piled_against_a_bound_at_the_limit_of_floats(seed):
    rng = np.random.default_rng(seed)
    for x in (special.expit(rng.normal(0, 15, 5000)), rng.beta(0.1, 0.1, 2000)):
        assert datakde.fit(x, support=(0, 1)).cdf(0.5) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("n", [100_000, 1_000_000])
def test_a_point_mass_at_a_bound_leaves_the_edge_level(n):
    x = np.where(np.arange(n) % 10 < 3, 0, stats.expon().rvs(n, 0))
    d = datakde.fit(x, support=POSITIVE)
    assert np.allclose(d.pdf(np.geomspace(1e-7, 1e-2, 1000)), 0.7, rtol=0.05)


@pytest.mark.parametrize("n", [None, 10_000])
def test_a_point_mass_in_a_table_of_counts(n):
    values, counts = np.unique(np.r_[np.zeros(8000), TIMES], return_counts=True)
    d = datakde.fit(values, weights=counts, n=n, support=POSITIVE)
    assert d.atoms == {0: pytest.approx(0.8)}
    assert d.ppf(0.95) == pytest.approx(np.quantile(TIMES, 0.75), rel=0.05)


def test_a_last_day_that_was_watched_in_whole():
    days = np.ceil(10 * stats.lognorm(1).rvs(100_000, 0))
    stopped, t = datakde.fit(np.minimum(days, 15), censored=days > 15), np.linspace(8, 15, 50)
    assert np.allclose(stopped.pdf(t), datakde.fit(days).pdf(t), rtol=0.06)


@pytest.mark.parametrize("method", ["refined", "fixed", "adaptive", "data-kernel"])
@pytest.mark.parametrize("stop", [50, 1e4])
def test_trapped_particles_leave_the_others_alone(method, stop):
    d = datakde.fit(np.where(TRAPPED, stop, TIMES), censored=TRAPPED, method=method)
    assert np.allclose(d.cdf([5, stop]), 0.7 * stats.lognorm(1).cdf([5, stop]), atol=0.04)


def test_a_fixed_kernel_over_twenty_decades_keeps_its_mass():
    x = 10 ** stats.uniform(0, 20).rvs(2000, 0)
    assert datakde.fit(x, method="fixed").cdf(1e10) == pytest.approx(0.5, abs=0.03)


def test_a_plot_of_a_run_stopped_early_shows_what_was_seen():
    ax = datakde.fit(np.minimum(TIMES, 0.2), censored=TIMES > 0.2, support=POSITIVE).plot()
    assert 0.2 < ax.get_xlim()[1] < 0.5
    plt.close(ax.figure)


@pytest.mark.parametrize(
    "distribution",
    [stats.pareto(0.5), stats.pareto(1.5), stats.levy(), stats.expon(), stats.gamma(3)],
)
def test_the_tail_past_a_stopped_run(distribution):
    stop, far = distribution.isf(0.1), distribution.isf(0.001)
    fits = [
        datakde.fit(np.minimum(x, stop), censored=x > stop) for x in distribution.rvs((9, 5000), 0)
    ]
    assert 0.5 < np.median([d.sf(far) for d in fits]) / 0.001 < 2


@pytest.mark.parametrize("method", ["refined", "fixed", "adaptive", "data-kernel"])
def test_particles_that_never_arrive(method):
    never = np.arange(2000) < 100
    d = datakde.fit(np.where(never, 1e30, TIMES), censored=never, method=method, support=POSITIVE)
    rest, t = datakde.fit(TIMES[~never], method=method, support=POSITIVE), np.geomspace(0.2, 5, 20)
    assert np.allclose(d.pdf(t), 0.95 * rest.pdf(t), rtol=0.1, atol=0)
    assert np.allclose(d.cdf([1e3, 1e15, 1e29]), 0.95, atol=0.003)
