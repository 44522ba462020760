"""Each mechanism of the kernel estimators has a case that goes wrong without it.

A case measures an error. It must be within its limit, and past it once the mechanism is off.
"""

from unittest.mock import patch

import numpy as np
import pytest
from scipy import stats

import datakde
from datakde._curves import clusters
from datakde._kernels import adjustment, bandwidth, data_kernel, gaussian
from datakde._sample.summary import Summary
from datakde._theory.distributions import DISTRIBUTIONS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
POSITIVE = (0, None)
CASES = {}


def mechanism(name, owner, limit, **off):
    """Register a case. `off` gives the attributes of `owner` that remove the mechanism."""

    def register(error):
        CASES[name] = error, limit, owner, off
        return error

    return register


def sample(name, n, seed=0):
    return DISTRIBUTIONS[name].sample(n, seed)


def log_ratio(a, b):
    return np.abs(np.log(a / b)).max()


# Bandwidth rules.


@mechanism("repeating the plug-in rule", bandwidth, 0.2, MAX_PLUG_IN_ITERATIONS=1)
def plug_in_error_on_two_narrow_peaks():
    x = np.random.default_rng(0).normal([0, 40], size=(1000, 2)).ravel()
    return log_ratio(
        bandwidth.plug_in_bandwidth(Summary.from_values(x)),
        datakde.optimal_bandwidth(1000, "gaussian"),
    )


@mechanism("pairs within a node", bandwidth, 1e-6, WITHIN_NODE_DISTANCES=())
def fraction_of_pairs_missing_from_the_table():
    _, fractions = bandwidth.pair_distances(Summary.from_values(sample("normal", 20_000)))
    return abs(1 - fractions.sum())


@mechanism("floor at half the rounding", bandwidth, 1.001, half_rounding_interval=lambda _: 0.0)
def half_rounding_interval_in_bandwidths():
    return 0.5 / datakde.select_bandwidth(np.round(2 * sample("normal", 20_000)), "taylor")


# Gaussian kernels.


@mechanism("mirror images", Summary, 0.2, with_reflections=lambda self: [self.x])
def error_at_the_bounds_of_a_uniform_density():
    x = np.random.default_rng(0).random(2000)
    d = datakde.fit(x, method="fixed", support=(0, 1), bandwidth=0.05)
    return log_ratio(d.pdf([0, 1]), 1)


@mechanism("knots around narrow kernels", gaussian, 0.01, KERNEL_REACH=0)
def error_on_isolated_kernels():
    x = sample("Cauchy", 300)
    d = datakde.fit(x, method="fixed", bandwidth=0.2)
    t = np.sort(x)[-10:] + 0.2
    return log_ratio(d.pdf(t), stats.norm.pdf(t[:, None], x, 0.2).mean(axis=1))


@mechanism("widening isolated kernels", gaussian, 0.6, SPACINGS_PER_ISOLATED_KERNEL=0)
def tail_error_on_cauchy_data():
    d = datakde.fit(sample("Cauchy", 300), method="adaptive")
    return DISTRIBUTIONS["Cauchy"].errors(d.pdf)[2]


@mechanism("ceiling on a bandwidth", gaussian, 3.001, MAX_BANDWIDTH_PER_DISTANCE=np.inf)
def widest_kernel_when_the_pilot_vanishes_at_a_node():
    nodes = Summary.from_values(sample("normal", 100))
    log_pilot = stats.norm.logpdf(nodes.x)
    log_pilot[-1] = -50
    bandwidths = gaussian.abramson_bandwidths(nodes, 0.4, log_pilot, 0.5)
    return bandwidths[-1] / (nodes.x[-1] - nodes.median + nodes.spread)


@mechanism("ranks toward the longer tail", Summary, 1e-3, is_right_skewed=True)
def asymmetry_of_the_universal_bandwidth():
    x = sample("lognormal", 200)
    return log_ratio(datakde.fit(-x, method="uab").pdf(-x), datakde.fit(x, method="uab").pdf(x))


@mechanism("damping of uab-iterated", gaussian, 1e-8, DAMPING_FACTOR=1)
def last_change_of_an_iteration_that_overshoots():
    x = np.random.default_rng(0).random(100)
    return datakde.fit(x, method="uab-iterated", support=(0, 1)).history[-1]


@mechanism("floor on the iterated bandwidth", gaussian, 1.001, smallest_bandwidth=lambda _: 1e-9)
def half_rounding_interval_in_iterated_bandwidths():
    return 0.5 / datakde.fit(np.round(2 * sample("normal", 5000)), method="uab-iterated").bandwidth


@mechanism("limit on the adjustment", adjustment, 1.5, MAX_LOG_FACTOR=12)
def largest_log_factor_on_a_sample_with_a_clump():
    x = np.append(sample("normal", 30), 3 + 1e-4 * np.arange(8))
    return log_ratio(
        adjustment.fit_adjustment(Summary.from_values(x), np.full(len(x), 0.5)).factor, 1
    )


# The data-based kernel.


@mechanism("freezing the bandwidths", data_kernel, 13, ADAPTING_ITERATIONS=1000, FREEZING_CHANGE=0)
def iterations_on_lognormal_data():
    return datakde.fit(sample("lognormal", 300), method="data-kernel").n_iter


@mechanism("tolerance far from the origin", data_kernel, 40, attainable_tolerance=lambda _: 1e-8)
def iterations_far_from_the_origin():
    return datakde.fit(
        1e12 + np.random.default_rng(1).lognormal(size=200), method="data-kernel", max_iter=60
    ).n_iter


@mechanism("correction at a bound", data_kernel, 0.2, _log_coverage=lambda t, *_: 0 * t)
def error_of_the_data_kernel_at_a_bound():
    d = datakde.fit(
        np.random.default_rng(0).exponential(size=2000), method="data-kernel", support=POSITIVE
    )
    return log_ratio(d.pdf(1e-3), 1)


@mechanism("fitting clusters apart", clusters, 0.2, MAX_CLUSTERS=1)
def error_on_two_distant_clusters():
    x = sample("normal", 600) + np.repeat([0, 1000], 300)
    d = datakde.fit(x, method="data-kernel", bandwidth=0.4)
    return log_ratio(d.pdf([0, 1000]), stats.norm.pdf(0) / 2)


@mechanism("finer nodes in the last iteration", data_kernel, 0.02, FINAL_NODES=64)
def distance_from_the_direct_sum():
    x = sample("lognormal", 1000)
    d = datakde.fit(x, method="data-kernel", xi=0)
    t = np.linspace(0, 10, 1000)
    bandwidths = np.full(len(x), d.bandwidth)
    exact = gaussian.direct_sum(t, x, np.full(len(x), 1 / len(x)), bandwidths, d.kernel.pdf)
    return np.trapezoid(np.abs(d.pdf(t) - exact), t)


@mechanism("shrinking", data_kernel, 1, SHRINK_FACTOR=1)
def final_bandwidth_from_too_wide_a_start():
    options = {"bandwidth": 1.3, "center": "mean", "shrink": True, "max_iter": 60}
    return datakde.fit(sample("1.5-stable", 1000, 1), method="data-kernel", **options).bandwidth


@pytest.mark.parametrize("name", CASES)
def test_a_case_needs_its_mechanism(name):
    error, limit, owner, off = CASES[name]
    assert error() < limit
    with patch.multiple(owner, **off):
        assert error() > limit
