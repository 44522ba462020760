"""Each fast path of the kernel estimators agrees with a plain version."""

import numpy as np
import pytest
from scipy import special, stats

import datakde
from datakde._kernels import data_kernel
from datakde._kernels.bandwidth import pair_distances
from datakde._kernels.gaussian import log_gaussian_sum
from datakde._sample.summary import Summary
from datakde._theory.distributions import DISTRIBUTIONS

SUPPORTS = [(-np.inf, np.inf), (0, np.inf), (0, 1e3)]


def weighted_nodes(n, support):
    rng = np.random.default_rng(n)
    weight = rng.dirichlet(np.full(n, 5))
    return Summary(np.sort(rng.lognormal(0, 1.5, n)), weight, weight, support)


@pytest.mark.parametrize("support", SUPPORTS)
@pytest.mark.parametrize("n", [5, 32, 33, 300])
def test_the_table_of_distances_gives_the_means_over_every_pair(n, support):
    nodes = weighted_nodes(n, support)
    pair_weights = np.outer(nodes.weight, nodes.weight) * (1 - np.eye(n))
    pair_weights /= pair_weights.sum()
    distances, fractions = pair_distances(nodes)

    # Linear binning on a logarithmic grid is exact for the total and for the mean logarithm.
    for function, tolerance in ((np.ones_like, 1e-10), (np.log, 1e-10), (np.sqrt, 1e-4)):
        expected = 0
        for image in nodes.with_reflections():
            every_distance = np.abs(nodes.x[:, None] - image) + np.eye(n)
            expected += np.sum(pair_weights * function(every_distance))
        assert fractions @ function(distances) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("support", SUPPORTS)
@pytest.mark.parametrize("adaptive", [False, True])
def test_skipping_distant_kernels_does_not_change_the_gaussian_sum(adaptive, support):
    nodes = weighted_nodes(300, support)
    bandwidths = 0.01 * nodes.x if adaptive else np.full(300, 0.02)
    t = np.sinh(np.linspace(-12, 12, 1500))
    log_terms = [
        stats.norm.logpdf(t[:, None], image, bandwidths) for image in nodes.with_reflections()
    ]
    expected = special.logsumexp(np.array(log_terms) + np.log(nodes.weight), axis=(0, 2))
    assert log_gaussian_sum(t, nodes, bandwidths) == pytest.approx(expected, rel=1e-12)

    shuffled = np.random.default_rng(0).permutation(len(t))
    assert log_gaussian_sum(t[shuffled], nodes, bandwidths) == pytest.approx(expected[shuffled])


@pytest.mark.parametrize("n", [1000, 20_000])
@pytest.mark.parametrize("name", ["normal", "exponential", "Cauchy", "lognormal"])
def test_the_data_kernels_shortcuts_are_small_beside_its_error(name, n, monkeypatch):
    distribution = DISTRIBUTIONS[name]
    x = distribution.sample(n, 0)
    fast = datakde.fit(x, method="data-kernel")
    monkeypatch.setattr(data_kernel, "ITERATION_GRID_NODES", 4096)
    monkeypatch.setattr(data_kernel, "FREEZING_CHANGE", 0)
    plain = datakde.fit(x, method="data-kernel")

    t = plain.ppf(special.expit(np.linspace(-10, 10, 3000)))
    distance = np.trapezoid(np.abs(fast.pdf(t) - plain.pdf(t)), t)
    assert distance < distribution.errors(plain.pdf).l1 / 20
    assert fast.sf(t) == pytest.approx(plain.sf(t), rel=0.02)
