"""The default method at both ends of the curve, and its knob."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

import datakde
from datakde._curves.curve import Curve
from datakde._curves.grid import _limit_width_changes
from datakde._files.arrivals import example_arrivals
from datakde._refined import plain
from datakde._refined.blend import trimmed_mixture
from datakde._refined.knots import Knots
from datakde._refined.log_f import log_f_logpdf
from datakde._refined.parametric import find_ends
from datakde._refined.windows import WindowSums, log_density_ratio, windows_for
from datakde._sample.summary import Summary
from datakde._theory import benchmark_sets
from datakde._theory.distributions import DISTRIBUTIONS

seeds = st.integers(0, 10**6)


def fits(distribution, n=1000, count=9, **options):
    return [datakde.fit(distribution.rvs(n, random_state=seed), **options) for seed in range(count)]


@pytest.mark.parametrize(
    "distribution", [stats.cauchy(), stats.levy(), stats.pareto(0.5), stats.fisk(2)]
)
def test_a_power_law_goes_on_past_the_data(distribution):
    shares = np.array([1e-4, 1e-5])
    decades = [np.log10(d.sf(distribution.isf(shares)) / shares) for d in fits(distribution)]
    assert np.abs(decades).mean() < 0.55


def test_a_heavy_left_tail_stays_heavy():
    distribution = stats.t(2)
    assert (
        abs(np.log10(np.median([d.cdf(distribution.ppf(1e-5)) for d in fits(distribution)]) / 1e-5))
        < 0.5
    )


@pytest.mark.parametrize("name", benchmark_sets.STEEP_FRONTS)
def test_a_front_is_neither_a_shelf_nor_a_cliff(name):
    distribution = (benchmark_sets.POWER_TAILS | benchmark_sets.LIGHTER_TAILS)[name]
    curves = [datakde.fit(distribution.sample(1000, seed)) for seed in range(9)]
    far_ahead, just_ahead = np.median(
        [d.cdf(distribution.ppf([2e-5, 5e-4])) for d in curves], axis=0
    )
    assert far_ahead < 5e-4 and just_ahead > 1e-4


@pytest.mark.parametrize("n", [500, 10_000])
def test_ahead_of_the_arrivals_the_curve_keeps_falling(n):
    x = example_arrivals()[:n]
    d = datakde.fit(x)
    assert np.all(np.diff(d.logpdf(np.linspace(0, x.min(), 200))) > 0)
    assert 0 < d.pdf(x.min() / 3) < 1e-6 * d.pdf(np.median(x))


def test_seven_decades_at_a_third_of_the_first_arrival(real_data):
    x = np.loadtxt(real_data / "BTC_500", usecols=0)
    d = datakde.fit(x)
    assert d.pdf(x.min() / 3) < 1e-7 * d.pdf(np.median(x))


def test_a_narrow_peak_over_a_broad_one():
    distribution = benchmark_sets.MARRON_WAND_MIXTURES["5, outlier"]
    assert (
        np.mean(
            [
                distribution.errors(datakde.fit(distribution.sample(1000, s)).pdf).ise
                for s in range(9)
            ]
        )
        < 0.007
    )


def test_one_stray_does_not_make_a_bounded_sample_uniform():
    x = [0.2, *np.linspace(92, 100, 10)]
    assert datakde.fit(x, support=(0, 100)).ppf(0.5) == pytest.approx(95, abs=1.5)


def test_a_tail_of_light_rows_is_followed():
    # Rows even in log x, weighted back to a lognormal body with a faint power-distribution tail.
    x = np.exp(np.random.default_rng(0).uniform(-3, 9, 3000))
    distribution = 0.9999 * stats.lognorm(0.6).pdf(x) + 1e-4 * stats.lomax(1).pdf(x)
    t = np.array([30, 100, 1000])
    ratio = datakde.fit(x, weights=distribution * x).pdf(t) / (1e-4 * stats.lomax(1).pdf(t))
    assert np.abs(np.log10(ratio)).max() < 0.4


@given(seed=seeds, name=st.sampled_from(["exponential", "two peaks"]), smooth=st.floats(0.2, 5))
def test_the_reported_bandwidth_gives_the_fit_again(seed, name, smooth):
    x = DISTRIBUTIONS[name].sample(300, seed)
    d = datakde.fit(x, smooth=smooth)
    assert d.bandwidth == pytest.approx(smooth * datakde.fit(x).bandwidth)
    assert np.allclose(datakde.fit(x, bandwidth=d.bandwidth).pdf(x), d.pdf(x), rtol=1e-9)


@pytest.mark.parametrize("name", ["two peaks", "two channels"])
def test_smooth_is_continuous_and_smooths(name):
    x, t = (
        DISTRIBUTIONS[name].sample(1000, 0),
        DISTRIBUTIONS[name].ppf(np.linspace(0.01, 0.99, 500)),
    )
    curves = {s: datakde.fit(x, smooth=s).pdf(t) for s in (0.2, 0.9999, 1, 1.0001, 5)}
    assert np.allclose([curves[0.9999], curves[1.0001]], curves[1], rtol=2e-3)
    rough, plain, smooth = (np.abs(np.diff(curves[s])).sum() for s in (0.2, 1, 5))
    assert rough > 1.05 * plain > 1.2 * smooth


def test_the_kernel_is_the_estimate_standardised():
    d = datakde.fit(DISTRIBUTIONS["lognormal"].sample(500, 0), support=(0, None))
    low, middle, high = d.kernel.ppf([0.25, 0.5, 0.75])
    assert (middle, high - low) == pytest.approx((0, 1.5), abs=0.01)
    assert high > -low and d.n_iter == len(d.history) > 0


@given(skew=st.floats(-2, 2), tails=st.floats(1e-3, 5))
def test_the_log_f_distribution_is_standardised(skew, tails):
    z = np.linspace(-30, 30, 30_001)
    f = np.exp(log_f_logpdf(z, skew, tails))
    assert [np.trapezoid(f * z**k, z) for k in range(3)] == pytest.approx([1, 0, 1], abs=1e-4)


def test_leaving_a_point_out_is_fitting_without_it():
    grid = windows_for(1000)
    z = np.append(np.random.default_rng(0).normal(0.2, 0.9, 50), grid.scores[150])

    def sums(z):
        u = (z - grid.scores[:, None]) / grid.bandwidths[..., None]
        return WindowSums(*((u**k * np.exp(-(u**2) / 2)).sum(axis=-1) for k in range(3)))

    count, first, second = sums(z)
    quick = log_density_ratio(WindowSums(count - 1, first, second), 51, grid)
    assert np.allclose(quick[:, 150], log_density_ratio(sums(z[:-1]), 51, grid)[:, 150])


@given(seed=seeds)
def test_weights_on_the_knots_are_linear_interpolation(seed):
    rng = np.random.default_rng(seed)
    summary, values = Summary.from_values(rng.random(40)), rng.normal(size=12)
    knots = np.sort(np.r_[0, rng.random(10), 1])
    expected = np.interp(summary.x, knots, values).mean()
    assert Knots(knots, find_ends(summary)).binned_weights(summary) @ values == pytest.approx(
        expected
    )


def test_a_minority_has_no_say_in_the_trimmed_mixture():
    log_densities = np.array([[0.0], [-50], [-1e6]])
    assert trimmed_mixture(log_densities, np.array([[0.05], [0.9], [0.05]]), 0.1) == pytest.approx(
        -50
    )


@given(seed=seeds, size=st.integers(2, 70))
def test_grading_is_the_minimum_over_all_pairs(seed, size):
    x, width = np.random.default_rng(seed).lognormal(size=(2, size))
    x = np.sort(x)
    assert np.allclose(
        _limit_width_changes(width, np.diff(x)), np.min(width + abs(x - x[:, None]), axis=1)
    )


@given(seed=seeds)
def test_a_rough_curve_is_the_same_for_many_points_and_for_few(seed):
    rng = np.random.default_rng(seed)
    knots = np.unique(rng.standard_cauchy(40))
    curve = Curve(knots, rng.normal(size=len(knots)), (knots[0], knots[-1]))
    q = rng.random(5000)
    t = curve.ppf(q)
    assert np.allclose(curve.cdf(t), q, rtol=0, atol=1e-7)
    assert np.array_equal(t[:50], curve.ppf(q[:50]))
    assert np.array_equal(curve.logpdf(t)[:50], curve.logpdf(t[:50]))
    mass = integrate.quad(lambda u: np.exp(curve.logpdf(np.array([u]))[0]), *knots[20:22])[0]
    assert np.diff(curve.cdf(knots[20:22])) == pytest.approx(mass, rel=5e-3)


@pytest.mark.parametrize("method", ["refined", "data-kernel"])
@pytest.mark.parametrize("mark", [-1e30, 1e38, 1e100])
def test_a_mark_for_no_data_takes_only_its_own_share(method, mark):
    x = np.append(np.random.default_rng(0).normal(size=700), mark)
    assert datakde.fit(x, method=method).cdf([-5, 0, 5]) == pytest.approx([0, 0.5, 1], abs=0.04)


@pytest.mark.parametrize("width", [1e-4, 1e-6, 1e-9])
def test_a_needle_that_holds_half_the_rows(width):
    x = np.random.default_rng(0).normal(0, [width, 1], size=(700, 2)).ravel()
    shares = [0.1, 0.3, 0.5, 0.7, 0.9]
    assert datakde.fit(x).cdf(np.quantile(x, shares)) == pytest.approx(shares, abs=0.05)


def test_light_rows_with_no_knot_on_one_side():
    options = {"weights": [6e-22, 2e-3, 1e-34], "censored": [1, 0, 0], "support": (0, None)}
    assert datakde.fit([0, 0, 1e30], **options).cdf([0, np.inf]) == pytest.approx([0, 1])


@pytest.mark.parametrize("support", [None, (0, None)])
@pytest.mark.parametrize("never", [100, 300])
def test_most_particles_may_never_arrive(never, support):
    x = np.append(np.random.default_rng(0).lognormal(4, 0.4, 190), [1e30] * never)
    d = datakde.fit(x, censored=x == 1e30, support=support)
    assert d.cdf([0, 1e3]) == pytest.approx([0, 190 / len(x)], abs=0.005)


@pytest.mark.parametrize("name", ["lognormal", "exponential", "two channels", "inverse Gaussian"])
@pytest.mark.parametrize("n", [80, 400])
def test_the_fast_code_gives_the_plain_curve(name, n):
    x = DISTRIBUTIONS[name].sample(n, 3)
    t, slow = plain.plain_default(x)
    d = datakde.fit(x)
    assert np.trapezoid(np.abs(d.pdf(t) - slow), t) < 0.025
    beyond = 2 * x.max()
    assert d.pdf(beyond) == pytest.approx(np.interp(beyond, t, slow), rel=0.3)


@given(seed=seeds, n=st.integers(3, 500))
def test_the_gap_is_that_of_equation_1(seed, n):
    x = np.sort(np.random.default_rng(seed).lognormal(size=n))
    lower = min(find_ends(Summary.from_values(x)), key=lambda end: end.x)
    assert lower.gap == pytest.approx(plain.end_gap(x))


def test_levys_distribution_has_no_mean_but_a_well_of_few_particles_has_one():
    assert datakde.fit(stats.levy.rvs(size=5000, random_state=0)).mean() == np.inf
    wells = example_arrivals()[:1200].reshape(20, 60)
    ratios = [datakde.fit(x, support=(0, None)).mean() / x.mean() for x in wells]
    assert np.median(ratios) == pytest.approx(1, abs=0.15) and max(ratios) < 2.5


@pytest.mark.filterwarnings("ignore:the data have a point mass")
@pytest.mark.parametrize("width", [0, 1e-3])
def test_a_few_particles_of_the_youngest_age_are_not_the_peak(width):
    rng = np.random.default_rng(0)
    ages = np.append(5 + rng.gamma(3, 50, 30_000), 5 + width * rng.random(54))
    d = datakde.fit(ages, support=(0, None))
    assert d.summary()["peak"] == pytest.approx(105, rel=0.1)
    if width == 0:
        assert d.cdf(5) == pytest.approx(54 / len(ages), rel=0.05)


@pytest.mark.filterwarnings("ignore:the data have a point mass")
@pytest.mark.parametrize("tied", [1, 42])
def test_the_peak_is_never_where_no_particle_arrived(tied):
    later = stats.weibull_min(0.8, scale=5000).ppf(np.arange(1, 40) / 40)
    times = np.append(np.zeros(84), later.repeat(tied))
    assert datakde.fit(times, support=(0, None), atoms=[0]).summary()["peak"] >= later[0]
