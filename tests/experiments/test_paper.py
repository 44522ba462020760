"""The results of the paper's Section 4 that this package recovers."""

import numpy as np
import pytest

import datakde
from datakde._files.arrivals import example_arrivals
from datakde._theory.distributions import DISTRIBUTIONS
from datakde.aquifer import simulate


def mise(name, method, bandwidth, samples, **options):
    law = DISTRIBUTIONS[name]
    data = (law.sample(1000, seed) for seed in range(samples))
    fits = (datakde.fit(x, method=method, bandwidth=bandwidth, **options) for x in data)
    return np.mean([law.errors(density.pdf).ise for density in fits])


@pytest.mark.parametrize(
    ("name", "method", "samples", "printed"),
    [
        ("normal", "fixed", 60, 0.0013),
        ("normal", "adaptive", 60, 0.0012),
        ("exponential", "fixed", 10, 0.157),
        ("exponential", "adaptive", 10, 0.135),
        ("exponential", "adaptive-iterated", 10, 0.127),
    ],
)
def test_the_published_bandwidth_recovers_table_1(name, method, samples, printed):
    assert mise(name, method, "fourier-published", samples) == pytest.approx(printed, rel=0.25)


@pytest.mark.filterwarnings("ignore:.*did not converge")
@pytest.mark.parametrize(
    ("name", "most"), [("exponential", 0.10), ("Cauchy", 0.02), ("1.5-stable", 0.007)]
)
def test_the_published_recipe_beats_the_iterated_gaussian(name, most):
    ours = mise(name, "data-kernel", "fourier-published", 20, center="mean", shrink=True)
    assert ours < most
    assert ours < mise(name, "adaptive-iterated", "fourier-published", 20)


@pytest.mark.parametrize(
    ("name", "best_printed"), [("exponential", 0.073), ("Cauchy", 0.0150), ("1.5-stable", 0.0020)]
)
def test_a_fixed_kernel_of_sound_width_beats_every_printed_row(name, best_printed):
    assert mise(name, "fixed", "auto", 10) < best_printed


def test_estimating_the_bandwidth_again_repairs_the_front_of_the_uab():
    times = example_arrivals()
    once = datakde.fit(times, method="uab", bandwidth="exact-gaussian")
    iterated = datakde.fit(times, method="uab-iterated", bandwidth="exact-gaussian")
    assert once.cdf(0) > 0.05
    assert iterated.converged
    assert iterated.cdf(times.min()) < 0.005


def test_fit_takes_a_stopped_simulation_as_it_is():
    quartiles = np.quantile(simulate(4000, cells=8).times, [0.25, 0.5, 0.75])
    with pytest.warns(UserWarning, match="had not arrived"):
        stopped = simulate(4000, cells=8, stop_time=quartiles[2])
    density = datakde.fit(stopped)
    assert density.cdf(0) == 0
    assert density.cdf(quartiles) == pytest.approx([0.25, 0.5, 0.75], abs=0.04)
