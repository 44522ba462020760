"""Each mechanism of the default has a case that goes wrong without it.

A case measures an error. It must be within its limit, and past it once the mechanism is off.
"""

from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from scipy import stats

import datakde
from datakde._curves import clusters
from datakde._experiments import particle_runs
from datakde._files.arrivals import example_arrivals
from datakde._refined import blend, candidates, correction, knots, log_f, mixtures, parametric
from datakde._refined import windows as windows_module
from datakde._theory import benchmark_sets
from datakde._theory.distributions import DISTRIBUTIONS, KnownDistribution

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
POSITIVE = (0, None)
CASES = {}


def mechanism(name, owner, limit, **off):
    def register(error):
        CASES[name] = error, limit, owner, off
        return error

    return register


def draws(distribution, n, count=6):
    return [distribution.rvs(n, random_state=seed) for seed in range(count)]


def l1(distribution, n, count=6, **options):
    fits = [datakde.fit(distribution.sample(n, seed), **options) for seed in range(count)]
    return np.mean([distribution.errors(d.pdf)[1] for d in fits])


@cache
def particles():
    return particle_runs.ParticleRun(example_arrivals(), example_arrivals())


def particle_errors(n, count):
    run = particles()
    fits = [datakde.fit(x) for x in run.samples(n, count)]
    each = [run.errors(d.cdf(run.bin_edges)) for d in fits]
    return type(each[0])(*np.mean(each, axis=0))


def roughness(d, t):
    """The distance that the density travels up and down, over that for a single peak."""
    f = d.pdf(t)
    return np.abs(np.diff(f)).sum() / (2 * f.max() - f[0] - f[-1])


# The parametric candidates.


@mechanism("shortest lead", parametric, 0.3, SHORTEST_LEAD=0.01)
def error_at_the_front_of_particles():
    return particle_errors(100, 20).front


@mechanism("reaching a bound", parametric, 0.12, GAPS_TO_REACH_BOUND=0)
@mechanism("bonus for a level start", candidates, 0.12, BOUND_JUMP_BONUS=0)
@mechanism("level next to a bound", correction, 0.12, FLAT_GAPS=0)
def error_at_a_bound():
    fits = [datakde.fit(x, support=POSITIVE) for x in draws(stats.expon(), 200, 12)]
    return np.mean([abs(np.log(d.pdf(0))) for d in fits])


@mechanism("cost of a parameter", candidates, 0.036, PARAMETER_PENALTY=0)
def error_on_a_normal_distribution():
    return l1(DISTRIBUTIONS["normal"], 1000, 12)


@mechanism("steps of the search", log_f, 0.008, SEARCH_STEPS=2)
def error_on_a_weibull_distribution():
    return l1(KnownDistribution(stats.weibull_min(1.5)), 20_000, 3)


@mechanism("grid for the skewed Student", log_f, 0.05, LOG_WIDTHS_TRIED=np.zeros(1))
def error_on_a_needle():
    x = np.random.default_rng(0).normal(0, [1e-6, 1], size=(700, 2)).ravel()
    shares = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
    return np.abs(datakde.fit(x).cdf(np.quantile(x, shares)) - shares).max()


@mechanism("rounds of EM", mixtures, 0.048, EM_ITERATIONS=0)
def error_on_two_peaks():
    return l1(DISTRIBUTIONS["two peaks"], 2000)


# The correction.


@mechanism("correction", candidates, 0.09, EVEN_ODDS_SIZE=1e-300, TEMPERATURE=20)
def error_on_two_channels():
    return l1(DISTRIBUTIONS["two channels"], 1000, 3)


@mechanism("caution in the tails", correction, 0.19, TAIL_CAUTION=0)
def error_in_the_tail_of_particles():
    return particle_errors(300, 20).tail


def log_ratios(scores):
    """log R for these normal scores, by bandwidth and score."""
    windows, n = windows_module.windows_for(1000), len(scores)
    sums = windows.sums(windows.bin_linearly(scores[None], np.full(n, 1 / n)), n)
    with np.errstate(all="ignore"):
        return windows.scores, windows_module.log_density_ratio(sums, n, windows)[0]


@mechanism("extra points toward a shape", windows_module, 0.34, SHAPE_POINTS=1e-3)
def spike_on_a_lone_point():
    scores = stats.norm.ppf((np.arange(100) + 0.5) / 100)
    z, log_r = log_ratios(scores)
    return log_r[3, np.abs(z - scores[-1]).argmin()]


@mechanism("extra points toward a count", windows_module, 6, COUNT_POINTS=0)
def depth_of_an_empty_window():
    z, log_r = log_ratios(np.linspace(1, 2, 100))
    return -log_r[-1, np.abs(z) < 0.2].min()


@mechanism("least variance", windows_module, 6, LEAST_VARIANCE=0)
def height_over_a_clump_in_one_bin():
    z = windows_module.windows_for(1000).scores
    return log_ratios(np.full(100_000, z[128]))[1].max()


@mechanism("least bandwidth", correction, 2.39, _least_bandwidth=lambda s, k, a, z: 0 * z)
def roughness_of_rounded_values():
    x = np.round(DISTRIBUTIONS["two peaks"].sample(10**6, 0) * 2) / 2
    return roughness(datakde.fit(x), np.linspace(-3, 2.1, 3000))


@mechanism(
    "local size",
    correction,
    0.3,
    local_sample_size=lambda summary: np.full(len(summary.x), summary.n),
)
@mechanism("merit of light rows", blend, 0.3, LIGHT_ROW_RATIO=np.inf)
def error_in_a_tail_of_light_rows():
    # Rows even in log x, weighted back to a lognormal body with a faint power-distribution tail.
    x = np.exp(np.random.default_rng(0).uniform(-3, 9, 3000))
    distribution = 0.9999 * stats.lognorm(0.6).pdf(x) + 1e-4 * stats.lomax(1).pdf(x)
    t = np.array([30, 100, 1000])
    ratio = datakde.fit(x, weights=distribution * x).pdf(t) / (1e-4 * stats.lomax(1).pdf(t))
    return np.abs(np.log10(ratio)).max()


@mechanism("no cut among light rows", clusters, 0.02, _flanks=lambda x, *_: np.zeros(len(x) - 1))
def error_at_the_centre_of_nested_samples():
    rng = np.random.default_rng(0)
    volume = np.exp(-rng.exponential(1 / 400, 8000).cumsum())
    x = 50 * volume * rng.choice([-1, 1], 8000)
    t = np.array([-0.1, -1e-4, 0, 1e-4, 0.1])
    d = datakde.fit(x, weights=volume * np.exp(-(x**2) / 2))
    return np.abs(d.pdf(t) - stats.norm.pdf(t)).max()


def no_optimism(*arguments):
    return correction.correct_pilots(*arguments)._replace(optimism=0)


@mechanism("optimism", candidates, 0.038, correct_pilots=no_optimism)
def error_on_a_lognormal_distribution():
    return l1(DISTRIBUTIONS["lognormal"], 1000)


# The blend.


@mechanism("odds for the pilots in a small sample", candidates, 1.85, EVEN_ODDS_SIZE=100)
@mechanism("even shares for the pilots", candidates, 1.85, PILOT_TEMPERATURE=0.5)
@mechanism("halved merits", candidates, 1.85, TEMPERATURE=0.5)
def error_on_a_hundred_particles():
    return 100 * particle_errors(100, 40).whole


@mechanism("several pilots", candidates, 0.205, PILOTS=())
def error_at_the_front_of_more_particles():
    return particle_errors(500, 20).front


@mechanism("laws that are only pilots", candidates, 0.0007, ONLY_PILOTS=())
def error_on_a_uniform_distribution():
    return l1(benchmark_sets.OTHER_DISTRIBUTIONS["uniform"], 10_000, 4)


@mechanism("trim ahead of the front", blend, 1e-05, FRONT_ONSET=1e9)
def shelf_ahead_of_the_example():
    d = datakde.fit(example_arrivals(), support=POSITIVE)
    return d.pdf(360) / d.pdf(420)


@mechanism("trim past the tail", blend, 1, TAIL_ONSET=1e12)
def infinite_means_of_particles():
    return sum(np.isinf(datakde.fit(x).mean()) for x in particles().samples(50, 40))


@mechanism(
    "falling past the data", knots.Knots, 0.005, without_outward_rise=lambda self, values: values
)
def rise_past_the_data():
    rises = []
    for x in draws(stats.gamma(0.4), 30, 10):
        ahead = datakde.fit(x).logpdf(x.min() - np.linspace(0, np.ptp(x) / 3, 3000))
        behind = datakde.fit(x).logpdf(x.max() + np.linspace(0, np.ptp(x) / 3, 3000))
        rises += [np.max(each - np.minimum.accumulate(each)) for each in (ahead, behind)]
    return max(rises)


@mechanism("floor", blend, 40, FLOOR_MASS=1e-300)
def surprise_at_a_value_far_ahead():
    return -datakde.fit(stats.levy.rvs(size=1000, random_state=0)).logpdf(-1)


@mechanism("starts give way to a small smooth", candidates, 0.85, SMOOTH_POWER=0)
def smoothness_with_a_small_smooth():
    d = datakde.fit(DISTRIBUTIONS["normal"].sample(3000, 0), smooth=0.05)
    return 1 / roughness(d, np.linspace(-2.5, 2.5, 1000))


@mechanism("mixtures give way to a large smooth", candidates, 4, SMOOTH_POWER=0)
def depth_of_a_dip_with_a_large_smooth():
    d = datakde.fit(DISTRIBUTIONS["two peaks"].sample(1000, 0), smooth=5)
    return d.pdf(1.5) / d.pdf(0)


@pytest.mark.parametrize("name", CASES)
def test_the_mechanism_is_needed(name):
    error, limit, owner, off = CASES[name]
    assert error() < limit
    with patch.multiple(owner, **off):
        assert not error() < limit


OWN_DISTRIBUTIONS = {
    "normal": stats.norm(),
    "Laplace": stats.laplace(),
    "lognormal": stats.lognorm(1),
    "inverse Gaussian": stats.invgauss(2),
    "Lévy": stats.levy(),
    "gamma": stats.weibull_min(2.5),
    "gamma at the bound": stats.gamma(0.7),
    "log-logistic": stats.fisk(5),
    "Student": stats.t(1.5),
    "skewed Student": stats.jf_skew_t(3, 1),
    "cut normal": stats.truncnorm(-0.5, np.inf),
    "exponential": stats.expon(),
    "Pareto": stats.lomax(2),
    "uniform": stats.uniform(),
    "two peaks": DISTRIBUTIONS["two peaks"],
    "two scales": benchmark_sets.MARRON_WAND_MIXTURES["5, outlier"],
}


@pytest.mark.parametrize("name", OWN_DISTRIBUTIONS)
def test_each_candidate_gets_the_largest_weight_on_its_own_distribution(name):
    distribution = OWN_DISTRIBUTIONS[name]
    x = (
        distribution.sample(50_000, 1)
        if isinstance(distribution, KnownDistribution)
        else distribution.rvs(50_000, random_state=1)
    )
    support = (0, np.inf) if "bound" in name else (-np.inf, np.inf)
    fitted = candidates.fit_candidates(candidates.Summary.from_values(x, support))
    assert fitted.names[fitted.weights[:, 0].argmax()] == name
