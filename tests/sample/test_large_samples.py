"""The histogram, memory maps and Dask agree with one exact sort."""

import tracemalloc

import dask.array as da
import numpy as np
import pytest
from distributed import Client
from hypothesis import given
from hypothesis import strategies as st

import datakde
from datakde._density.fit import fit_chunks
from datakde._sample.checks import Sample
from datakde._sample.counts import MAX_EXACT_ENTRIES, Counts, merge_counts
from datakde._sample.scan import MAX_SORTED_ROWS, scan
from datakde._sample.tallies import count_by_bins
from datakde._theory import benchmark_sets
from datakde._theory.distributions import DISTRIBUTIONS

LEVELS = np.linspace(0.01, 0.999, 100)
EVERY_DISTRIBUTION = DISTRIBUTIONS | benchmark_sets.OTHER_DISTRIBUTIONS


def assert_same(one, other, t):
    assert np.allclose(one.pdf(t), other.pdf(t), rtol=0.01, atol=0)


@given(
    st.lists(st.lists(st.tuples(st.integers(-5, 5), st.floats(0.1, 10)), min_size=1), min_size=1)
)
def test_merged_counts_are_the_counts_of_everything(parts):
    merged = merge_counts(Counts.from_values(*np.array(part, float).T) for part in parts)
    x, weights = np.concatenate(parts).T
    assert list(merged.x) == sorted(set(x))
    for value, weight, row_weight, rows, _ in zip(*merged.columns(), strict=True):
        here = weights[x == value]
        assert (weight, weight * row_weight, rows) == pytest.approx(
            (here.sum(), here @ here, len(here))
        )


@pytest.mark.parametrize("name", ["lognormal", "Lévy", "exponential", "uniform", "far apart"])
@pytest.mark.parametrize("rows", [MAX_SORTED_ROWS, MAX_EXACT_ENTRIES])
def test_no_jump_where_the_histogram_takes_over(name, rows):
    distribution = EVERY_DISTRIBUTION[name]
    x = distribution.sample(rows + 1, 0)
    assert_same(datakde.fit(x[:-1]), datakde.fit(x), distribution.ppf(LEVELS))


@pytest.mark.parametrize("name", ["exponential", "uniform", "Pareto(1.5)"])
def test_full_bins_at_an_edge_make_no_spike(name):
    distribution = EVERY_DISTRIBUTION[name]
    assert distribution.errors(datakde.fit(distribution.sample(1_000_000, 1)).pdf).ise < 3e-5


@pytest.mark.parametrize("name", ["lognormal", "Lévy", "two channels"])
def test_order_chunks_units_and_origin_do_not_matter(name):
    x, t = DISTRIBUTIONS[name].sample(400_000, 0), DISTRIBUTIONS[name].ppf(LEVELS)
    whole = datakde.fit(x)
    assert_same(datakde.fit(np.sort(x)), whole, t)
    assert_same(fit_chunks(np.array_split(np.sort(x), 17))[0], whole, t)
    assert_same(datakde.fit(da.from_array(x, chunks=150_000)), whole, t)
    assert np.allclose(datakde.fit(1.7e9 - x).pdf(1.7e9 - t), whole.pdf(t), rtol=0.01, atol=0)
    assert np.allclose(datakde.fit(x * 1e18).pdf(t * 1e18) * 1e18, whole.pdf(t), rtol=0.01, atol=0)


def test_a_narrow_distant_cluster_is_resolved():
    rng = np.random.default_rng(0)
    d = datakde.fit(rng.normal(size=300_000) + 1e7 * rng.integers(3, size=300_000))
    assert np.allclose(d.pdf([0, 1e7, 2e7]), 0.39894 / 3, rtol=0.03)


def test_a_small_point_mass_among_many_values():
    x = np.random.default_rng(0).lognormal(size=600_000)
    x[::200] = 2.5
    with pytest.warns(UserWarning, match="point mass"):
        assert datakde.fit(x).atoms == {2.5: pytest.approx(0.005)}


@pytest.mark.parametrize(("bad", "cause"), [(np.nan, "NaN"), (np.inf, "infinite"), (-1, "support")])
def test_one_bad_value_is_found_anywhere(bad, cause):
    x = np.random.default_rng(0).lognormal(size=300_000)
    x[234_567] = bad
    for form in (x, da.from_array(x, chunks=100_000)):
        with pytest.raises(ValueError, match=cause):
            datakde.fit(form, support=(0, None))


def test_a_memory_map_is_never_loaded_whole(tmp_path):
    x = np.memmap(tmp_path / "times", np.float32, "w+", shape=6_000_000)
    x[:] = np.random.default_rng(0).lognormal(size=len(x))
    tracemalloc.start()
    d = datakde.fit(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * len(x) * 0.7  # a float64 copy would not fit
    assert d.summary()["count"] == len(x) and d.cdf(1) == pytest.approx(0.5, abs=1e-3)


def test_a_cluster_gives_the_fit_in_memory():
    rng = da.random.default_rng(0)
    times = rng.lognormal(size=1_000_000, chunks=250_000)
    weights = rng.uniform(0.5, 2, size=1_000_000, chunks=400_000)
    columns = {"x": da.minimum(times, 20), "weights": weights, "censored": times > 20}
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None):
        remote = datakde.fit(**columns)
    local = datakde.fit(**{name: column.compute() for name, column in columns.items()})
    assert_same(remote, local, np.geomspace(0.1, 20, 50))
    assert remote.summary()["count"] == 1_000_000


def test_a_filtered_dask_array_of_unknown_length():
    x = da.random.default_rng(0).normal(size=40_000, chunks=10_000)
    kept = x[x > 0]
    assert_same(
        datakde.fit(kept, weights=kept), datakde.fit(kept.compute(), weights=kept.compute()), [1, 2]
    )


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("zeros", [0, 0.7])
def test_tied_values_are_counted_exactly_at_any_size(weighted, zeros):
    rng = np.random.default_rng(0)
    x = rng.normal(size=200_000).round(12 if zeros else 3) * (rng.random(200_000) >= zeros)
    weights = rng.exponential(size=len(x)) if weighted else None
    scanned = scan(Sample.from_columns(x, weights)).arrived
    assert np.allclose(
        scanned.columns(), Counts.from_values(x, weights).columns(), rtol=1e-9, atol=0
    )


@pytest.mark.parametrize("center", [0.0, -3.0, 0.25, 50.0])
def test_the_histogram_loses_no_row_about_any_centre(center):
    x = np.r_[np.random.default_rng(0).normal(size=5000), center, np.nextafter(center, 9), -0.0]
    for values in (x, np.abs(x) + 1, -np.abs(x) - 1):
        binned = count_by_bins([(values, None)], center, None)
        assert binned.rows.sum() == pytest.approx(len(x))


@pytest.mark.parametrize("n", [MAX_SORTED_ROWS + 1, 50_000])
def test_the_smallest_point_mass_is_not_binned_away(n):
    x = np.random.default_rng(0).lognormal(size=n)
    x[::400] = 2.5
    with pytest.warns(UserWarning, match="point mass"):
        assert list(datakde.fit(x).atoms) == [2.5]
