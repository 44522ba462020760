"""MCMC draws and time series get effective sample sizes, and honest bands."""

import io
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal, stats

import datakde
from datakde._density.fit import fit_chunks
from datakde._sample.autocorrelation import initial_sequence_variance
from datakde._sample.series import looks_like_metropolis
from datakde._theory.correlated import autoregressive_series, metropolis_chain

pytestmark = pytest.mark.filterwarnings("error")
CHAIN = metropolis_chain(4000, 12, np.random.default_rng(0))
SERIES = autoregressive_series(4000, 0.9, np.random.default_rng(0))
T = np.linspace(-2.5, 2.5, 500)


def size(x, **options):
    return datakde.fit(x, correlated=True, **options).summary()["effective_size"]


def peak_count(density):
    pdf = density.pdf(T)
    return len(signal.find_peaks(pdf, prominence=pdf.max() / 20)[0])


def codes(x, **options):
    return [diagnostic.code for diagnostic in fit_chunks([x], **options)[1]]


def test_the_repeats_of_a_chain_make_no_peaks_and_no_point_masses():
    density = datakde.fit(CHAIN, correlated=True)
    assert peak_count(density) == 1
    assert not density.atoms
    assert "4,000 values" in repr(density) and "allowing for correlation" in repr(density)


@pytest.mark.parametrize("method", ["fixed", "adaptive", "uab", "data-kernel"])
def test_a_kernel_method_widens_its_bandwidth(method):
    slow = autoregressive_series(2000, 0.98, np.random.default_rng(1))
    plain = datakde.fit(slow, method=method)
    assert datakde.fit(slow, method=method, correlated=True).bandwidth > 1.3 * plain.bandwidth


def test_independent_values_keep_their_size_and_their_curve():
    x = np.random.default_rng(0).normal(size=4000)
    density = datakde.fit(x, correlated=True)
    assert 3600 < density.summary()["effective_size"] < 4000.001
    assert density.pdf(T) == pytest.approx(datakde.fit(x).pdf(T), rel=0.01)


@pytest.mark.parametrize("length", [20_000, 300_000])
def test_the_effective_size_is_that_of_sheppards_formula(length):
    """The median's indicator has the autocorrelation 2 arcsin(ρ) / π; the others have similar."""
    time = 1 + 4 / np.pi * np.arcsin(0.9 ** np.arange(1, 200)).sum()
    x = autoregressive_series(length, 0.9, np.random.default_rng(0))
    assert size(x) == pytest.approx(length / time, rel=0.15)


def test_the_fft_gives_geyers_sum():
    x = SERIES[:500] - SERIES[:500].mean()
    products = np.correlate(x, x, "full")[499:]
    total, last_pair, lag = -products[0], np.inf, 0
    while (pair := min(products[lag] + products[lag + 1], last_pair)) > 0:
        total += 2 * pair
        last_pair = pair
        lag += 2
    centring_factor = 1 - 2 * (lag - 2) / 500
    assert initial_sequence_variance(x[None]).variance == pytest.approx(total / centring_factor)


@pytest.mark.parametrize(("shift", "most"), [(0.2, 2000), (3, 20)])
def test_chains_that_disagree_have_a_smaller_size(shift, most):
    chains = np.random.default_rng(0).normal(size=(4, 1000))
    assert size(chains) > 3600
    assert size(chains + shift * np.array([[0], [0], [1], [1]])) < most


def test_an_xarray_posterior_may_have_its_dimensions_in_either_order():
    xarray = pytest.importorskip("xarray")
    posterior = xarray.DataArray(SERIES.reshape(4, -1), dims=("chain", "draw"))
    assert size(posterior) == size(posterior.T) == size(SERIES)


def test_weights_bounds_and_point_masses_are_kept():
    weights = np.exp(0.5 * SERIES)  # shifts the normal distribution by 0.5
    shifted = datakde.fit(SERIES.reshape(2, -1), weights=weights.reshape(2, -1), correlated=True)
    assert shifted.median() == pytest.approx(np.median(SERIES) + 0.5, abs=0.1)
    assert shifted.summary()["effective_size"] < size(SERIES)

    rain = np.maximum(SERIES, 0)
    with pytest.warns(datakde.DatakdeWarning, match="point mass"):
        density = datakde.fit(rain, support=(0, None), correlated=True)
    assert density.atoms == {0: pytest.approx(np.mean(rain == 0))}
    assert np.ptp(density.band(0, of="cdf", random_state=0)) > 0.08


def test_the_band_and_the_intervals_have_the_width_of_the_real_error():
    density = datakde.fit(SERIES, correlated=True)
    standard_error_of_mean = np.sqrt(19 / 4000)
    width = np.ptp(density.confidence_interval("mean", random_state=0))
    assert 0.7 < width / (2 * 1.96 * standard_error_of_mean) < 1.6
    standard_error_of_cdf = np.sqrt(0.25 * 13.3 / 4000)
    width = np.ptp(density.band(0, of="cdf", random_state=0))
    assert 0.7 < width / (2 * 1.96 * standard_error_of_cdf) < 1.5


def test_the_interval_of_the_tail_exponent_covers_the_truth():
    covers = []
    for seed in range(30):
        z = autoregressive_series(4000, 0.95, np.random.default_rng(seed))
        data = fit_chunks([stats.norm.sf(z) ** (-1 / 1.5)], correlated=True)[0]._data
        exponent = data.tail_exponent(None, 0.95)
        covers.append(exponent.low < 1.5 < exponent.high)
    assert np.mean(covers) >= 0.8


def test_a_stored_fit_keeps_its_band(tmp_path):
    density = datakde.fit(CHAIN, correlated=True)
    density.save(tmp_path / "chain.json")
    band = density.band(0.5, of="cdf", random_state=0)
    for copy in (datakde.load(tmp_path / "chain.json"), pickle.loads(pickle.dumps(density))):
        assert copy.summary() == density.summary()
        assert copy.band(0.5, of="cdf", random_state=0) == band


def test_fit_by_takes_each_group_as_a_series_and_finds_no_shared_atoms():
    rows = "".join(f"a,{a!r}\nb,{b!r}\n" for a, b in np.column_stack([CHAIN, SERIES]).tolist())
    fits = datakde.fit_by(io.StringIO("name,x\n" + rows), "name", column="x", correlated=True)
    assert fits["a"].summary() == datakde.fit(CHAIN, correlated=True).summary()
    assert fits["b"].summary()["effective_size"] == size(SERIES)


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        (SERIES, {"n": 100}, "leave out n"),
        (SERIES, {"censored": SERIES > 2}, "needs exact values"),
        (SERIES, {"upper": SERIES + 1}, "needs exact values"),
        (SERIES, {"positions": np.ones((4000, 2))}, "start positions"),
        (SERIES, {"correlated": "yes"}, "True or False"),
        (SERIES.reshape(-1, 4), {}, "transpose"),
        (SERIES.reshape(2, 4, -1), {}, "select one variable"),
        (SERIES.reshape(4, -1), {"weights": np.ones((2, 2000))}, "same shape"),
        (SERIES.reshape(4, -1), {"correlated": False}, "correlated=True"),
        ([], {}, "empty"),
        ([1, 1, 1], {}, "constant"),
    ],
)
def test_what_cannot_be_supported_is_refused(x, options, cause):
    with pytest.raises(ValueError, match=cause):
        datakde.fit(x, **{"correlated": True, **options})


@pytest.mark.parametrize("step", [0.5, 2.4, 12])
def test_a_metropolis_chain_draws_a_warning_even_if_it_was_printed(step):
    x = metropolis_chain(3000, step, np.random.default_rng(0))
    assert "correlated-values" in codes(x)
    assert looks_like_metropolis(x.round(3))


@settings(deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(20, 5000), st.integers(0, 4), st.integers(1, 300))
def test_sorted_grouped_and_rounded_values_are_no_chain(seed, length, decimals, group_count):
    rng = np.random.default_rng(seed)
    group = np.sort(rng.integers(group_count, size=length))
    x = (rng.normal(size=length) + 3 * rng.normal(size=group_count)[group]).round(decimals)
    sorted_in_groups = x[np.lexsort((x, group))]
    for values in (x, np.sort(x), sorted_in_groups, np.repeat(x, 3), np.maximum(x, 0)):
        assert not looks_like_metropolis(values)


def test_an_n_that_is_too_small_draws_a_warning():
    assert codes(SERIES, n=200) == codes(SERIES, n=3000) == ["idle-option"]
    assert not codes(SERIES, n=4000)
    assert not codes(SERIES.round(1), n=200)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 5) | st.floats(-9, 9).map(lambda v: round(v, 3)), max_size=30))
def test_any_short_series_gives_a_distribution_and_a_replicate(values):
    x = np.array([0.5, 1.5, *values])
    density, _ = fit_chunks([x], correlated=True)
    assert 1.99 < density.summary()["effective_size"] < len(x) + 0.01
    replicate = density._data.resampled(np.random.default_rng(0))
    assert np.isfinite(replicate.fit(density._recipe)[0].curve.ppf(np.array([0.5])))


def test_chains_may_differ_in_length():
    chains = [SERIES[:500], SERIES[500:800]]
    assert size(chains, method="fixed") == size(SERIES[:800], method="fixed")
    with pytest.raises(ValueError, match="same shape"):
        size(chains, weights=[np.ones(300), np.ones(500)])


@pytest.mark.parametrize("count", [2000, 100_000])
def test_a_rejected_n_is_not_used(count):
    with pytest.warns(datakde.DatakdeWarning, match="too small"):
        density = datakde.fit(np.random.default_rng(0).normal(size=count), n=50, method="fixed")
    assert f"from {count:,} values (effective size {count:,})" in repr(density)
