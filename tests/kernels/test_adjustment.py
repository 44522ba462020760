"""xi="auto" lets the data adjust Abramson's bandwidths."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import datakde
from datakde._cli.options import make_parser
from datakde._curves.estimate import Options
from datakde._kernels.gaussian import choose_adaptation
from datakde._sample.summary import Summary
from datakde._theory.distributions import DISTRIBUTIONS
from datakde._theory.varying import varying_epsilon

X = DISTRIBUTIONS["lognormal"].sample(300, 0)
T = np.geomspace(0.1, 10, 30)


def fit(x, method="adaptive", **options):
    return datakde.fit(x, method=method, xi="auto", **options)


@pytest.mark.parametrize("name", ["exponential", "lognormal", "inverse Gaussian"])
def test_it_beats_the_square_root_on_a_steep_front(name):
    distribution = DISTRIBUTIONS[name]
    samples = [distribution.sample(1000, seed) for seed in range(4)]
    auto = sum(distribution.errors(fit(x).pdf).ise for x in samples)
    half = sum(distribution.errors(datakde.fit(x, method="adaptive").pdf).ise for x in samples)
    assert auto < 0.85 * half


@pytest.mark.parametrize(
    "method", ["adaptive", "adaptive-iterated", "uab", "uab-iterated", "data-kernel"]
)
def test_every_adaptive_method_takes_it_and_its_bandwidth_repeats_the_fit(method):
    d = fit(X, method, support=(0, None))
    assert d.converged
    assert not np.allclose(d.pdf(T), datakde.fit(X, method=method, support=(0, None)).pdf(T))
    again = fit(X, method, support=(0, None), bandwidth=d.bandwidth)
    assert again.pdf(T) == pytest.approx(d.pdf(T), rel=1e-4)


def test_a_bound_is_not_taken_for_a_jump():
    x, auto = np.random.default_rng(0).exponential(size=1000), Options(xi="auto")
    nodes = (Summary.from_values(x, (low, np.inf)).for_kernels() for low in (-np.inf, 0))
    free, bounded = (choose_adaptation(summary, auto) for summary in nodes)
    assert bounded.factor[0] > 2 * free.factor[0]


@settings(max_examples=8)
@given(st.integers(-150, 150), st.sampled_from([-1, 1]))
def test_it_has_no_units_and_no_direction(decades, sign):
    scale = sign * 10.0**decades
    assert fit(scale * X).pdf(scale * T) * abs(scale) == pytest.approx(fit(X).pdf(T), rel=0.01)


@pytest.mark.parametrize(
    "x", [[1, 2], [1, 2, 1e140], np.round(X), np.append(X, 1e9 + X)], ids=lambda x: str(len(x))
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_awkward_samples_give_a_whole_distribution(x):
    d = fit(x, atoms=[])
    assert np.isfinite(d.logpdf(x)).all() and d.cdf(np.inf) == pytest.approx(1)


def test_it_is_saved_and_the_command_line_takes_it(tmp_path):
    d = fit(X)
    d.save(tmp_path / "fit.json")
    assert np.array_equal(datakde.load(tmp_path / "fit.json").pdf(T), d.pdf(T))
    assert make_parser().parse_args(["fit", "x.csv", "--xi", "auto"]).xi == "auto"
    with pytest.raises(ValueError, match="or 'auto'"):
        datakde.fit(X, method="adaptive", xi="best")


def test_the_criterion_with_weights_and_a_mirror_is_cross_validation():
    x, h = np.array([0.1, 0.4, 0.5, 1.3]), np.array([0.2, 0.3, 0.5, 0.9])
    w = np.array([0.1, 0.4, 0.3, 0.2])

    def kernels(t):
        return w * (stats.norm.pdf(t, x, h) + stats.norm.pdf(t, -x, h))

    roughness = integrate.quad(lambda t: kernels(t).sum() ** 2, 0, 10)[0]
    left_out = sum(w[i] * np.delete(kernels(x[i]), i).sum() for i in range(4))
    ours = sum(varying_epsilon(h, x, w, w, centres)[0] for centres in (x, -x))
    assert ours == pytest.approx((1 - w @ w) * roughness - 2 * left_out)
