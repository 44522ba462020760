"""Rounding at several steps, point masses and copies, each told from the others."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, stats

import datakde
from datakde._methods import METHODS
from datakde._sample.counts import Counts
from datakde._sample.summary import UNBOUNDED
from datakde._sample.ties import spread_ties

pytestmark = [
    pytest.mark.filterwarnings("error::RuntimeWarning"),
    pytest.mark.filterwarnings("ignore:the data have a point mass"),
    pytest.mark.filterwarnings("ignore:uab-iterated did not converge"),
]
every_method = pytest.mark.parametrize("method", METHODS)
AGES, WAGES = stats.gamma(9, scale=4.5), stats.lognorm(0.6, scale=500)


def rounded(distribution, n, shares, seed=0):
    rng = np.random.default_rng(seed)
    steps = rng.choice(list(shares), n, p=list(shares.values()))
    return np.round(distribution.rvs(n, rng) / steps) * steps


def peaks(d, t):
    return len(signal.find_peaks(d.pdf(t), prominence=0.1 * d.pdf(t).max())[0])


def l1(d, distribution):
    t = np.linspace(*distribution.ppf([1e-5, 1 - 1e-5]), 3000)
    return np.trapezoid(np.abs(d.pdf(t) - distribution.pdf(t)), t)


def size(d):
    return d.summary()["effective_size"]


@every_method
def test_a_fifth_of_the_ages_rounded_to_five(method):
    d = datakde.fit(rounded(AGES, 5000, {1: 0.8, 5: 0.2}), method=method)
    assert not d.atoms and peaks(d, np.linspace(0, 100, 2000)) == 1
    unrounded = datakde.fit(rounded(AGES, 5000, {1e-9: 0.8, 2e-9: 0.2}), method=method)
    assert l1(d, AGES) <= max(0.06, 1.02 * l1(unrounded, AGES))  # two methods miss 0.06 even then


@pytest.mark.parametrize(
    ("distribution", "n", "shares"),
    [
        (AGES, 5000, {1: 0.3, 5: 0.2, 10: 0.5}),
        (AGES, 100_000, {1: 0.8, 5: 0.2}),
        (WAGES, 20_000, {0.01: 0.3, 10: 0.2, 50: 0.2, 100: 0.3}),
        (WAGES, 2000, {1: 0.5, 100: 0.5}),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_rounding_at_several_steps(distribution, n, shares, seed):
    d = datakde.fit(rounded(distribution, n, shares, seed))
    assert not d.atoms and peaks(d, np.linspace(*distribution.ppf([0.001, 0.999]), 2000)) == 1
    assert l1(d, distribution) < 0.07 and size(d) == pytest.approx(n, rel=0.01)


def test_zeros_and_a_top_code_among_rounded_values():
    x = np.minimum(rounded(WAGES, 5000, {1: 0.7, 50: 0.3}), 1200) * (np.arange(5000) % 10 >= 3)
    assert datakde.fit(x).atoms == pytest.approx({0: 0.3, 1200: np.mean(x == 1200)})


@every_method
def test_whole_days_at_uneven_gaps(method):
    rng = np.random.default_rng(1)
    visits = np.cumsum(rng.integers(1, 5, 32))
    x = visits[np.searchsorted(visits, visits[-1] * rng.beta(3, 1.5, 163))]
    d = datakde.fit(x, method=method)
    cuts = np.quantile(x, [0.2, 0.5, 0.8], method="lower") + 1
    assert size(d) == pytest.approx(163) and not d.atoms
    assert np.allclose(d.cdf(cuts), np.mean(x[:, None] < cuts, axis=0), atol=0.07)


@every_method
def test_two_values_and_one_more_row(method):
    x, t = np.repeat([1, 2], [1000, 9000]), np.linspace(0, 3, 50)
    one, other = datakde.fit(x, method=method), datakde.fit(np.r_[x, 2], method=method)
    assert (size(one), size(other)) == pytest.approx((10_000, 10_001))
    assert np.allclose(one.cdf(t), other.cdf(t), atol=1e-3)


@every_method
def test_nine_ones_and_a_two(method):
    peak = datakde.fit([1] * 9 + [2], method=method).summary()["peak"]
    assert peak == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("options", [{"method": "fixed"}, {"method": "adaptive", "xi": 0}])
@pytest.mark.parametrize("x", [[1, 1, 1, 2], [0, 0.1, 1], [0, 5], AGES.rvs(500, 0).round()])
def test_a_fixed_kernel_is_the_plain_sum(options, x):
    t = np.linspace(min(x) - 3, max(x) + 3, 500)
    plain = stats.norm.pdf(t[:, None] - x).mean(axis=1)
    felt = plain > 1e-3 * plain.max()
    assert np.allclose(datakde.fit(x, bandwidth=1, **options).pdf(t[felt]), plain[felt], 1e-3, 0)


@every_method
def test_rows_of_no_weight_have_no_say(method):
    x = np.random.default_rng(0).uniform(-50, 50, 20_000)
    d = datakde.fit(x, weights=stats.norm.pdf(x), method=method)
    near = x[np.abs(x) < 9]
    alone, t = datakde.fit(near, weights=stats.norm.pdf(near), method=method), np.linspace(-3, 3)
    assert np.allclose(d.pdf(t), alone.pdf(t), rtol=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_importance_weights_over_five_hundred_decades(seed):
    x = np.random.default_rng(seed).uniform(-50, 50, 20_000)
    assert l1(datakde.fit(x, weights=stats.norm.pdf(x)), stats.norm()) <= 0.07


@pytest.mark.parametrize(
    "x",
    [
        np.repeat(stats.norm.rvs(size=100, random_state=0), 30),
        np.tile(AGES.rvs(1000, 0).round(), 3),
        rounded(AGES, 3000, {1: 0.5, 5: 0.5}),
        np.repeat(np.arange(5.0), 400),
    ],
    ids=["copies", "rounded copies", "two steps", "five levels"],
)
def test_one_more_row_changes_little(x):
    d, t = datakde.fit(x), np.linspace(x.min(), x.max(), 200)
    for row in (x[0], np.median(x), np.mean(x) + 0.123):
        other = datakde.fit(np.r_[x, row])
        assert size(other) == pytest.approx(size(d), rel=0.02)
        assert np.abs(other.cdf(t) - d.cdf(t)).max() < 0.005


def test_rows_drawn_again_and_again_from_a_few_are_copies():
    rng = np.random.default_rng(0)
    d = datakde.fit(rng.choice(rng.normal(size=100), 5000))
    assert size(d) == pytest.approx(100, rel=0.15) and l1(d, stats.norm()) < 0.25


def test_particles_from_a_grid_give_one_peak():
    rows, across = np.linspace(0.05, 1, 40)[:, None], np.linspace(-1, 1, 41)
    x = ((1 + 0.003 * across**2) / rows).ravel()
    d, cuts = datakde.fit(x), 1 / (rows[1:, 0] - 0.012)
    assert peaks(d, np.linspace(0.5, 10, 3000)) == 1
    assert np.allclose(d.cdf(cuts), np.mean(x[:, None] <= cuts, axis=0), atol=0.04)


@pytest.mark.parametrize("x", [stats.poisson(0.5).rvs(3000, 0), stats.norm(0, 0.6).rvs(9000, 0)])
def test_a_coarse_lattice_has_no_atom(x):
    assert not datakde.fit(np.round(x)).atoms


def test_atoms_can_be_named_or_forbidden(recwarn):
    x = np.r_[np.zeros(300), AGES.rvs(700, 0).round()]
    assert datakde.fit(x, atoms=[40, 0, -7]).atoms == pytest.approx({0: 0.3, 40: np.mean(x == 40)})
    none = datakde.fit(x, atoms=[])
    assert not none.atoms and none.cdf(AGES.ppf(0.001)) == pytest.approx(0.3, abs=0.03)
    assert not recwarn


@settings(max_examples=60)
@given(st.dictionaries(st.integers(-200, 200), st.integers(1, 300), min_size=2, max_size=60))
def test_spreading_keeps_every_row_and_observation(table):
    counts = Counts.from_values(np.repeat(list(table), list(table.values())).astype(float))
    rows, _ = spread_ties(counts, UNBOUNDED)
    assert np.all(np.diff(rows.x) > 0) and np.allclose(rows.row_weight, 1)
    assert rows.weight.sum() == pytest.approx(sum(table.values()))
    assert np.ptp(rows.x) <= 2 * np.ptp(counts.x)


@pytest.mark.parametrize("unrounded", [3, 10, 30])
def test_a_few_unrounded_rows_make_no_atom_and_no_copies(unrounded):
    for seed in range(15):
        x = np.random.default_rng(seed).gamma(3, size=1000)
        d = datakde.fit(np.r_[x[unrounded:].round(), x[:unrounded]])
        assert not d.atoms and size(d) == pytest.approx(1000)


@pytest.mark.parametrize(
    ("x", "more", "support"),
    [
        (np.random.default_rng(3).poisson(0.7, 1000), [0.5], (0, None)),
        (np.repeat([1, 2], [1000, 9000]), [1.5], (None, None)),
        (np.repeat([1, 2], [1000, 9000]), [1.5, 3], (None, None)),
        (np.repeat([1, 2, 3, 4, 5], [100, 200, 400, 200, 100]), [2.5, 3.5], (None, None)),
    ],
)
def test_unrounded_rows_do_not_hide_heavy_values_from_each_other(x, more, support):
    d, other = datakde.fit(x, support=support), datakde.fit(np.r_[x, more], support=support)
    t = np.linspace(-1, 6, 200)
    assert not other.atoms and size(other) == pytest.approx(len(x) + len(more))
    assert np.abs(other.cdf(t) - d.cdf(t)).max() < 0.005


def test_a_thin_density_between_two_atoms_is_not_set_aside():
    x = np.r_[np.zeros(490), np.ones(490), np.random.default_rng(0).random(20)]
    assert datakde.fit(x).atoms == pytest.approx({0: 0.49, 1: 0.49})


@pytest.mark.parametrize(("zeros", "n"), [(12, 100), (9, 30)])
def test_zeros_among_untied_values_are_an_atom(zeros, n):
    for seed in range(10):
        x = np.r_[np.zeros(zeros), np.random.default_rng(seed).lognormal(7, 1, n - zeros)]
        assert datakde.fit(x, support=(0, None)).atoms == pytest.approx({0: zeros / n})


@pytest.mark.parametrize("rows", [(1000, 9000), (900, 100), (700, 300), (30, 70)])
def test_two_values_peak_at_the_commoner(rows):
    assert datakde.fit(np.repeat([0, 1], rows)).mode() == pytest.approx(np.argmax(rows), abs=0.15)


@pytest.mark.parametrize(("tied", "n"), [(4, 100), (8, 100), (8, 3000), (54, 30_000), (9, 200_000)])
@pytest.mark.parametrize("side", [1, -1])
def test_a_small_tie_at_an_end_is_an_atom_and_no_spike(tied, n, side):
    rng = np.random.default_rng(0)
    ages = rng.permutation(np.r_[np.full(tied, 5.0), 5 + rng.exponential(30, n - tied)])
    d = datakde.fit(side * ages)
    assert d.atoms == pytest.approx({side * 5: tied / n})
    assert d.pdf(side * np.linspace(4.9, 6, 5000)).max() < 2 / 30


def test_a_tie_at_the_youngest_age_with_weights_and_after_zeros():
    rng = np.random.default_rng(0)
    ages = rng.permutation(np.r_[np.full(20, 5.0), 5 + rng.exponential(30, 50_000)])
    flux = rng.uniform(0.5, 2, len(ages))
    share = flux[ages == 5].sum() / flux.sum()
    assert datakde.fit(ages, weights=flux).atoms == pytest.approx({5: share})
    assert list(datakde.fit(np.r_[np.zeros(2000), ages]).atoms) == [0, 5]
