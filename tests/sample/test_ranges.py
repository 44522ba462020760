"""Values known only as a range, against known distributions and scipy's estimates."""

import dask.array as da
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

import datakde
from datakde._density.fit import fit_chunks
from datakde._methods import METHODS

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
INF = np.inf
GAMMA, LOGNORMAL = stats.gamma(3), stats.lognorm(1)
X = GAMMA.rvs(3000, 0)


def l1(d, distribution):
    t = np.linspace(distribution.ppf(1e-5) - 5, distribution.isf(1e-5) + 5, 6000)
    return np.trapezoid(np.abs(d.pdf(t) - distribution.pdf(t)), t)


@pytest.mark.parametrize(
    "edges",
    [
        [0, 1.5, 2.5, 4, 6, INF],
        [0, 1, 2, 4, 8, 30],
        [0, 2, 4, 6, 8, 20],
        [-INF, 1, 2, 3, 5, INF],
    ],
)
def test_five_bins_as_rows_or_as_counts(edges):
    edges = np.array(edges, float)
    bins, counts = np.searchsorted(edges, X), np.histogram(X, edges)[0]
    rows = datakde.fit(edges[bins - 1], upper=edges[bins])
    table = datakde.fit(edges[:-1], upper=edges[1:], weights=counts, n=3000)
    assert l1(rows, GAMMA) < 0.1
    assert np.allclose(rows.cdf(edges[1:]), np.cumsum(counts) / 3000, atol=0.015)
    assert np.allclose(table.cdf(X), rows.cdf(X), atol=0.003)
    facts = rows.summary()
    assert (facts["count"], facts["ranges"], round(facts["effective_size"])) == (3000, 3000, 3000)
    unstated = datakde.fit(edges[:-1], upper=edges[1:], weights=counts)
    assert unstated.summary()["effective_size"] < 5 and l1(unstated, GAMMA) < 0.12


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("distribution", [GAMMA, LOGNORMAL, stats.norm(1, 1)])
def test_a_fifth_below_a_detection_limit(distribution, method):
    x, limit = distribution.rvs(3000, 0), distribution.ppf(0.2)
    low, high = np.where(x < limit, -INF, x), np.maximum(x, limit)
    d = datakde.fit(low, upper=high, method=method, support=(None, None))
    assert d.cdf(limit) == pytest.approx(0.2, abs=0.03)
    assert d.cdf(distribution.ppf(0.05)) == pytest.approx(0.05, abs=0.03)


def test_non_detects_among_positive_values_lie_above_zero():
    x = stats.lognorm(1.5, scale=0.04).rvs(600, 0)
    values = np.where(np.arange(600) % 2, x.round(1), x.round(2))
    low, high = np.where(x < 0.1, -INF, values), np.where(x < 0.1, 0.1, values)
    d = datakde.fit(low, upper=high)
    assert not d.atoms and d.cdf(0) == 0 and 0 < d.median() < 0.1
    assert d.cdf(0.1) == pytest.approx(np.mean(x < 0.1), abs=0.03)


def test_a_negative_value_or_a_support_lets_non_detects_be_negative():
    low, high = np.where(X < 2, -INF, X), np.maximum(X, 2)
    assert datakde.fit(low, upper=high).support() == (0, INF)
    assert datakde.fit(low, upper=high, support=(None, None)).support() == (-INF, INF)
    assert datakde.fit(np.r_[low, -1], upper=np.r_[high, -1]).support() == (-INF, INF)
    assert datakde.fit(low - 2, upper=high - 2).support() == (-INF, INF)
    order = np.argsort(low)  # so that only the first chunk holds non-detects
    chunked = datakde.fit(da.from_array(low[order], 1500), upper=da.from_array(high[order], 1500))
    assert chunked.support() == (0, INF)


def test_several_detection_limits_agree_with_kaplan_and_meier_in_reverse():
    rng = np.random.default_rng(0)
    x, limits = LOGNORMAL.rvs(4000, rng), rng.choice([0.2, 0.5, 1.5], 4000)
    d = datakde.fit(np.where(x < limits, -INF, x), upper=np.maximum(x, limits))
    mirrored = stats.ecdf(stats.CensoredData.right_censored(-np.maximum(x, limits), x < limits))
    t = np.geomspace(0.21, 10, 30)
    assert np.allclose(d.cdf(t), mirrored.sf.evaluate(-t), atol=0.015)


def test_an_open_upper_end_is_censoring():
    stopped = X > 4
    d = datakde.fit(np.minimum(X, 4), upper=np.where(stopped, INF, X))
    assert np.array_equal(d.pdf(X), datakde.fit(np.minimum(X, 4), censored=stopped).pdf(X))
    assert d.summary()["ranges"] == stopped.sum()


@pytest.mark.parametrize("n", [2000, 60_000])
def test_wide_ranges_of_every_row_do_not_blur_or_narrow_the_distribution(n):
    rng = np.random.default_rng(0)
    x, phase = GAMMA.rvs(n, rng), rng.uniform(0, 3, n)
    low = np.floor((x - phase) / 3) * 3 + phase  # a visit every three days
    assert l1(datakde.fit(low, upper=low + 3, support=(0, None)), GAMMA) < 0.09


def test_only_one_look_at_each_row():
    look = np.random.default_rng(1).uniform(0, 10, 3000)
    d = datakde.fit(np.where(look > X, 0, look), upper=np.where(look > X, look, INF))
    assert np.allclose(d.cdf([1, 2, 4, 6]), GAMMA.cdf([1, 2, 4, 6]), atol=0.05)


def test_ranges_mix_with_weights_censoring_atoms_and_dask():
    rng = np.random.default_rng(0)
    x, stops = rng.exponential(2, 12_000), rng.uniform(1, 9, 12_000)
    x[:2000] = 0
    censored, binned = x > stops, (rng.random(12_000) < 0.5) & (x > 0)
    low = np.where(censored, stops, np.where(binned, np.floor(x), x))
    columns = {"x": low, "upper": low + binned, "censored": censored, "weights": rng.random(12_000)}
    d, t = datakde.fit(**columns, atoms=[0], support=(0, None)), np.linspace(0, 6, 20)
    assert np.allclose(d.sf(t), 5 / 6 * np.exp(-t / 2), atol=0.025)
    chunked = {name: da.from_array(column, 5000) for name, column in columns.items()}
    assert np.allclose(datakde.fit(**chunked, atoms=[0], support=(0, None)).sf(t), d.sf(t))


def test_a_table_with_limits_in_its_cells(tmp_path):
    cells = ["<1" if v < 1 else "> 7" if v > 7 else f"{v:.3f}" for v in X]
    (tmp_path / "lab.csv").write_text("\n".join(["lead", *cells]))
    table = datakde.read(tmp_path / "lab.csv")
    for d in (datakde.fit(table), fit_chunks([table, table])[0]):
        assert np.allclose(d.cdf([1, 3, 7]), GAMMA.cdf([1, 3, 7]), atol=0.02)
    assert datakde.fit(table).summary()["ranges"] == np.sum((X < 1) | (X > 7))


@pytest.mark.parametrize(("scale", "shift"), [(1e-12, 0), (1e15, 0), (1, 1e6)])
def test_units_do_not_matter(scale, shift):
    low, t = np.floor(X / 2) * 2, np.linspace(0.5, 9)
    plain = datakde.fit(low, upper=low + 2, support=(0, None))
    moved = datakde.fit(low * scale + shift, upper=(low + 2) * scale + shift, support=(shift, None))
    assert np.allclose(moved.cdf(t * scale + shift), plain.cdf(t), atol=1e-3)


@pytest.mark.parametrize(
    ("x", "upper", "options", "cause"),
    [
        ([1, 2], [2, 1], {}, "below x"),
        ([1, 2], [2], {}, "length"),
        ([1, 2], [2, np.nan], {}, "NaN"),
        ([1, INF], [2, INF], {}, "infinite"),
        ([1, -INF], [2, -INF], {}, "infinite"),
        ([1, 2, -INF], [2, 3, INF], {}, "no limit"),
        ([1, 1], [2, 2], {}, "constant"),
        ([0, -INF], [0, 0], {}, "constant"),
        ([1, 2], [INF, INF], {}, "every value is censored"),
        ([-INF, 2], [-1, 3], {"support": (0, None)}, "outside the support"),
    ],
)
def test_bad_ranges_name_their_cause(x, upper, options, cause):
    with pytest.raises(ValueError, match=cause):
        datakde.fit(x, upper=upper, **options)


ENDS = st.integers(-3, 3).map(float) | st.floats(-1e6, 1e6).map(lambda v: round(v, 3))
ROWS = st.tuples(ENDS, ENDS).map(sorted).map(tuple) | st.tuples(st.just(-INF), ENDS)


@settings(max_examples=40)
@given(st.lists(ROWS, min_size=2, max_size=12, unique=True), st.lists(ENDS, max_size=2))
def test_any_few_ranges_give_a_distribution(rows, stops):
    x, upper = np.array(rows + [(stop, INF) for stop in stops]).T
    assume(len({*x, *upper} - {-INF, INF}) > 1)
    d = datakde.fit(x, upper=upper)
    assert np.isfinite(d.logpdf(d.ppf([0.1, 0.5, 0.9]))).all()
    assert d.summary()["count"] == len(x)
