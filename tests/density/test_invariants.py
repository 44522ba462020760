"""What must hold for every method, whatever the data."""

import pickle
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import datakde
from datakde._density.grid import resolving_grid
from datakde._methods import METHODS

pytestmark = [
    pytest.mark.parametrize("method", METHODS),
    pytest.mark.filterwarnings("error"),
    pytest.mark.filterwarnings("ignore:the data have a point mass"),
    pytest.mark.filterwarnings("ignore:uab-iterated did not converge"),  # slow on small samples
]

SHAPES = [stats.norm(), stats.lognorm(1), stats.cauchy(), stats.expon(), stats.levy(), stats.t(3)]
samples = st.builds(
    lambda law, n, seed: law.rvs(n, random_state=seed),
    st.sampled_from(SHAPES),
    st.sampled_from([20, 150, 600]),
    st.integers(0, 10**6),
)
few = settings(max_examples=6)
LEVELS = np.linspace(0.03, 0.97, 30)


def assert_is_a_law(d):
    t = resolving_grid(d, 3000)
    knots = d._estimate.curve.knots  # a fixed kernel on a heavy tail has hundreds of lone bumps
    t = np.union1d(t, knots[(t[0] < knots) & (knots < t[-1])])
    assert np.all(np.isfinite(d.logpdf(t)))
    assert np.all(np.diff(d.cdf(t)) >= -1e-14)
    assert np.allclose(d.cdf(t) + d.sf(t), 1)
    assert np.trapezoid(d.pdf(t), t) + sum(d.atoms.values()) == pytest.approx(1, abs=0.005)
    assert (d.cdf(-np.inf), d.cdf(np.inf)) == (0, pytest.approx(1, abs=1e-15))


@few
@given(x=samples)
def test_it_is_a_distribution(method, x):
    d = datakde.fit(x, method=method)
    assert_is_a_law(d)
    q = np.array([1e-6, 1e-3, 0.3, 0.5, 0.9])
    for share, t in ((d.cdf, d.ppf(q)), (d.sf, d.isf(q))):
        one_float = d.pdf(t) * np.spacing(np.abs(t))  # no quantile can be nearer than this
        assert np.all(np.abs(share(t) - q) <= 1e-6 * q + one_float)


@few
@given(x=samples)
def test_the_log_density_falls_far_past_the_data(method, x):
    d = datakde.fit(x, method=method)
    far = np.ptp(x) * np.array([10, 1e2, 1e3, 1e4, 1e8, 1e50, 1e250])
    for t in (x.max() + far, x.min() - far):
        assert np.all(np.isfinite(d.logpdf(t)))
        assert np.all(np.diff(d.logpdf(t)) < 0)


@few
@given(x=samples, move=st.sampled_from([(1e-14, 0), (1e18, 0), (1, 1.7e9), (-1, 0), (-3e-100, 0)]))
def test_units_origin_and_direction_do_not_matter(method, x, move):
    scale, shift = move
    t = np.quantile(x, LEVELS)
    plain, moved = datakde.fit(x, method=method), datakde.fit(x * scale + shift, method=method)
    assert np.allclose(moved.pdf(t * scale + shift) * abs(scale), plain.pdf(t), rtol=2e-3, atol=0)


@few
@given(x=samples, factor=st.sampled_from([1e-200, 7.0, 1e200]))
def test_the_scale_of_weights_zero_weights_and_order_do_not_matter(method, x, factor):
    weights = np.random.default_rng(0).exponential(size=len(x))
    plain = datakde.fit(x, weights=weights, method=method)
    other = datakde.fit(
        np.r_[1e9, x[::-1]], weights=np.r_[0, weights[::-1] * factor], method=method
    )
    t = np.quantile(x, LEVELS)
    assert np.allclose(other.pdf(t), plain.pdf(t), rtol=1e-5, atol=0)


@few
@given(x=samples, copies=st.sampled_from([2, 50]))
def test_repeating_every_row_changes_nothing(method, x, copies):
    t = np.quantile(x, LEVELS)
    once, often = (datakde.fit(v, method=method) for v in (x, np.tile(x, copies)))
    assert np.allclose(often.pdf(t), once.pdf(t), rtol=1e-5, atol=0)
    assert not often.atoms


@few
@given(x=samples, slack=st.sampled_from([0, 0.01, 5, 1e30]), both=st.booleans())
def test_no_mass_lies_outside_the_support(method, x, slack, both):
    low, high = x.min() - slack, x.max() + slack if both else np.inf
    d = datakde.fit(x, method=method, support=(low, high))
    assert_is_a_law(d)
    assert d.pdf(np.nextafter(low, -np.inf)) == d.cdf(low) == d.sf(high) == 0
    assert d.pdf(np.nextafter(high, np.inf)) == 0
    assert (d.ppf(0), d.ppf(1)) == (low, high)
    draws = d.rvs(200, random_state=0)
    assert low <= draws.min() and draws.max() <= high


@pytest.mark.parametrize("law", [stats.expon(), stats.uniform(), stats.halfnorm()])
def test_no_dip_or_spike_at_a_bound(method, law):
    t = np.array([0, 1e-9, 1e-3, 0.01, 0.05, 0.2])
    fits = [
        datakde.fit(law.rvs(3000, seed), method=method, support=law.support()) for seed in range(6)
    ]
    ratios = np.array([d.pdf(t) / law.pdf(t) for d in fits])
    assert np.abs(ratios.mean(axis=0) - 1).max() < 0.13
    assert np.abs(ratios - 1).max() < 0.3


@pytest.mark.parametrize("law", [stats.norm(), stats.lognorm(1)])
@pytest.mark.parametrize("wild", [1e12, -1e12])
def test_one_wild_value_leaves_the_body(method, law, wild):
    x, t = law.rvs(1000, 3), law.ppf(LEVELS)
    clean, spoiled = datakde.fit(x, method=method), datakde.fit(np.r_[x, wild], method=method)
    assert np.abs(spoiled.pdf(t) / clean.pdf(t) - 1).mean() < 0.015
    assert np.isfinite(spoiled.logpdf([wild / 2, wild])).all()


@pytest.mark.parametrize(
    ("law", "n", "rounded"),
    [
        (stats.gamma(4, scale=3), 3000, np.round),
        (stats.norm(0, 3), 300_000, lambda x: x.round().astype(int)),
        (stats.gamma(3, scale=0.3, loc=2), 5000, lambda x: x.round(1)),
        (stats.gamma(4, scale=3), 5000, lambda x: (1e4 + x.round(1) + 1e3 * x) - (1e4 + 1e3 * x)),
        (stats.norm(3, 0.3), 20_000, lambda x: np.log(np.exp(x).round())),
    ],
    ids=["days", "integers", "magnitudes", "differences", "logs of counts"],
)
def test_rounded_data_give_no_comb(method, law, n, rounded):
    d = datakde.fit(rounded(law.rvs(n, 0)), method=method)
    t = np.linspace(*law.ppf([0.02, 0.98]), 2000)
    assert not d.atoms
    assert np.abs(d.pdf(t) - law.pdf(t)).max() < 0.15 * law.pdf(t).max()
    assert np.abs(np.diff(d.pdf(t))).sum() < 1.25 * np.abs(np.diff(law.pdf(t))).sum()


def test_a_point_mass_does_not_spoil_the_rest(method):
    rest = stats.gamma(3).rvs(400, 0)
    with pytest.warns(UserWarning, match="point mass"):
        d = datakde.fit(np.r_[np.zeros(1600), rest], method=method)
    t = np.linspace(0, 8, 30)
    assert d.atoms == {0: pytest.approx(0.8)}
    assert np.allclose(d.pdf(t), 0.2 * datakde.fit(rest, method=method).pdf(t))
    assert d.cdf(0) - d.cdf(-1e-12) == pytest.approx(0.8)
    assert d.sf(-1e-12) - d.sf(0) == pytest.approx(0.8)
    assert list(d.ppf([0.1, 0.79])) == list(d.isf([0.9, 0.21])) == [0, 0]
    assert d.cdf(d.ppf(0.9)) == pytest.approx(0.9) and d.sf(d.isf(0.1)) == pytest.approx(0.1)
    assert np.mean(d.rvs(5000, random_state=0) == 0) == pytest.approx(0.8, abs=0.02)


def test_censoring_leaves_no_dip_or_peak(method):
    law = stats.lognorm(1)
    stop, t = law.ppf(0.7), law.ppf([0.3, 0.5, 0.65, 0.69, 0.7])
    fits = [
        datakde.fit(np.minimum(x, stop), censored=x > stop, method=method)
        for x in law.rvs((10, 4000), 0)
    ]
    assert np.allclose(np.mean([d.pdf(t) for d in fits], axis=0), law.pdf(t), rtol=0.1, atol=0)


@settings(max_examples=40)
@given(
    x=st.lists(
        st.integers(-3, 3).map(float) | st.floats(-1e6, 1e6).map(lambda v: round(v, 6)),
        min_size=2,
        max_size=40,
    ).filter(lambda x: len(set(x)) > 1),
    bounded=st.booleans(),
    stopped=st.integers(0, 3),
)
def test_any_few_values_give_a_distribution(method, x, bounded, stopped):
    support = (min(x), np.inf) if bounded else None
    censored = np.arange(len(x) + stopped) >= len(x)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*did not converge")  # its best iterate must do, too
        warnings.filterwarnings("ignore", "the fitted cdf differs")  # a poor fit must pass too
        warnings.filterwarnings("ignore", "the curve rests on only")
        d = datakde.fit(x + [max(x)] * stopped, censored=censored, method=method, support=support)
    assert_is_a_law(d)


@pytest.mark.parametrize("far", [179_212, 1e6])
def test_two_close_values_and_a_far_one_give_a_distribution(method, far):
    with warnings.catch_warnings(action="ignore", category=datakde.DatakdeWarning):
        d = datakde.fit([0, 1, far], method=method)
    assert_is_a_law(d)
    if method == "refined":  # a kernel as wide as the data rightly spreads the two values
        assert d.cdf(20) > 0.5


def test_it_pickles(method):
    x = np.r_[np.zeros(50), stats.lognorm(1).rvs(200, 0)]
    d = datakde.fit(np.minimum(x, 3), censored=x > 3, method=method, support=(0, None))
    copy, t = pickle.loads(pickle.dumps(d)), np.linspace(-1, 9, 21)
    assert np.array_equal(copy.cdf(t), d.cdf(t))
    assert np.array_equal(copy.kernel.pdf(t), d.kernel.pdf(t))
    assert (copy.summary(), copy.history) == (d.summary(), d.history)
