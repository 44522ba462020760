"""What `fit` accepts and refuses, and the contract of the `Density` that it returns."""

import pickle
import subprocess
import sys
from dataclasses import FrozenInstanceError
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import xarray
from scipy import integrate, stats

import datakde
from datakde._kernels.bandwidth import BANDWIDTH_RULES
from datakde._methods import METHODS
from datakde._theory.distributions import DISTRIBUTIONS

X = stats.lognorm(1).rvs(300, 0)
T = np.linspace(0.2, 6, 12)


@pytest.fixture(scope="module")
def d():
    return datakde.fit(X)


@pytest.mark.parametrize(
    "form",
    [
        list,
        tuple,
        lambda x: x[:, None],
        lambda x: x[None],
        lambda x: x.astype(np.float32),
        lambda x: x.astype(">f8"),
        lambda x: x.astype(object),
        lambda x: np.ma.masked_invalid(np.r_[x, np.nan]),
        lambda x: np.ma.masked_greater(np.r_[1e9, x], 1e8),
        lambda x: pd.Series(x, dtype="Float64", index=np.arange(len(x))[::-1]),
        lambda x: pd.DataFrame({"times": x}),
    ],
)
def test_every_container_gives_the_same_fit(d, form):
    assert np.allclose(datakde.fit(form(X)).pdf(T), d.pdf(T), rtol=1e-4)


@pytest.mark.parametrize("dtype", ["int64", "uint16", "Int64"])
def test_integers_and_missing_values(dtype):
    whole = np.round(X * 100)
    expected = datakde.fit(whole).pdf(100 * T)
    assert np.allclose(datakde.fit(pd.Series(whole).astype(dtype)).pdf(100 * T), expected)
    gappy = pd.Series([*whole.astype(int), None], dtype="Int64")
    assert np.allclose(datakde.fit(gappy, nan_policy="omit").pdf(100 * T), expected)
    with pytest.raises(ValueError, match="NaN"):
        datakde.fit(gappy)


def test_the_input_is_left_as_it_was():
    x, weights = np.random.default_rng(0).lognormal(size=(2, 200_000))
    before = x.copy(), weights.copy()
    datakde.fit(x, weights=weights)
    assert np.array_equal((x, weights), before)


@pytest.mark.parametrize(
    ("x", "options", "cause"),
    [
        ([], {}, "empty"),
        (np.empty((0, 3)), {}, "empty"),
        ([np.nan, np.nan], {"nan_policy": "omit"}, "empty"),
        ([2.0], {}, "constant"),
        ([2, 2, 2], {}, "constant"),
        ([1, 2], {"weights": [1, 0]}, "constant"),
        ([1, 2, np.nan], {}, "NaN"),
        ([1, 2, np.inf], {"nan_policy": "omit"}, "infinite"),
        ([1, 2, 1e200], {}, "beyond"),
        ([0, 1e-200], {}, "spans less"),
        ([[1, 2], [3, 4]], {}, "several columns"),
        ([[1, 2], [3]], {}, "different lengths"),
        (["1", "2"], {}, "real numbers"),
        ([1j, 2], {}, "real numbers"),
        ({1, 2, 3}, {}, "real numbers"),
        (np.array([1, 2], "timedelta64[D]"), {}, "durations"),
        ([1, 2, 3], {"weights": [1, -1, 1]}, "negative"),
        ([1, 2, 3], {"weights": [1, 1]}, "length"),
        ([1, 2, 3], {"weights": [0, 0, 0]}, "positive weight"),
        ([1, 2, 3], {"weights": [1, np.nan, 1]}, "NaN"),
        ([1, 2, 3], {"censored": [0, 2, 0]}, "True and False"),
        ([1, 2, 3], {"censored": [1, 1, 1]}, "every value is censored"),
        ([1, 2, 3], {"censored": [0, 0, 1], "support": (0, 3)}, "upper bound"),
        ([1, 2, 3], {"support": (2, 9)}, "outside the support"),
        ([1, 2, 3], {"support": (0, 2.5)}, "outside the support"),
        ([1, 2, 3], {"support": (9, 0)}, "low < high"),
        ([1, 2, 3], {"support": (np.nan, 9)}, "low < high"),
        ([1, 2, 3], {"support": 0}, "pair"),
        ([1, 2, 3], {"method": "best"}, "unknown method"),
        ([1, 2, 3], {"bandwidth": "best"}, "unknown bandwidth"),
        ([1, 2, 3], {"bandwidth": 0}, "positive"),
        ([1, 2, 3], {"bandwidth": 1e-30}, "too far from the spread"),
        ([1, 2, 3], {"nan_policy": "ignore"}, "nan_policy"),
        ([1, 2, 3], {"xi": 2}, "xi"),
        ([1, 2, 3], {"center": "mode"}, "center"),
        ([1, 2, 3], {"max_iter": 0}, "max_iter"),
        ([1, 2, 3], {"n": 1}, "n must"),
        ([1, 2, 3], {"smooth": 0}, "smooth"),
        ([1, 2, 3], {"smooth": np.nan}, "smooth"),
        ([1, 2, 3], {"atoms": "none"}, "atoms must"),
        ([1, 2, 3], {"atoms": [np.nan]}, "finite"),
        ([1, 2, 3], {"atoms": [1, 2]}, "name fewer"),
    ],
)
def test_bad_input_names_its_cause(x, options, cause):
    with pytest.raises(ValueError, match=cause):
        datakde.fit(x, **options)


@pytest.mark.parametrize("name", ["pdf", "logpdf", "cdf", "sf", "ppf", "isf"])
def test_any_shape_in_and_each_value_on_its_own(d, name):
    function, points = getattr(d, name), np.random.default_rng(0).random((2, 3, 4))
    assert np.array_equal(function(points).ravel(), [function(p) for p in points.flat])
    assert function(points).shape == (2, 3, 4) and function([]).shape == (0,)
    assert isinstance(function(0.5), float) and np.isnan(function(np.nan))


def test_the_distribution_function_is_the_integral_of_the_density(d):
    for a, b in [(0.1, 0.5), (0.5, 3), (3, 50)]:
        assert d.cdf(b) - d.cdf(a) == pytest.approx(integrate.quad(d.pdf, a, b)[0], rel=1e-5)


def test_the_ends_are_as_in_scipy(d):
    assert np.array_equal(d.ppf([-0.1, 0, 1, 1.1]), [np.nan, -np.inf, np.inf, np.nan], True)
    assert list(d.isf([0, 1])) == [np.inf, -np.inf]
    assert list(d.pdf([-np.inf, np.inf])) == [0, 0]


def test_draws_follow_the_law_and_the_seed(d):
    assert stats.kstest(d.rvs(5000, random_state=1), d.cdf).pvalue > 0.01
    assert np.array_equal(d.rvs((2, 3), 7), d.rvs((2, 3), np.random.default_rng(7)))
    assert np.ndim(d.rvs(random_state=np.random.RandomState(0))) == 0


def test_it_cannot_be_changed(d):
    with pytest.raises(FrozenInstanceError):
        d.bandwidth = 1


def test_a_pickle_of_format_1_opens_whole():
    # A fit of 30 zeros and the 200 mid-quantiles of a unit exponential, censored at 2.
    old = pickle.loads((Path(__file__).parent / "stored" / "density-format-1.pickle").read_bytes())
    assert old.atoms == {0: pytest.approx(30 / 230)}
    assert old.cdf(np.log(2)) == pytest.approx(130 / 230, abs=0.005)
    assert (old.summary()["count"], old.summary()["extrapolated_from"]) == (230, 2)
    assert old.kernel.cdf(0) == pytest.approx(0.5, abs=0.02)
    low, high = old.band(1.0, random_state=0)
    assert low < np.exp(-1) * 200 / 230 < high


def test_a_pickle_names_no_private_module(d):
    assert b"datakde._" not in pickle.dumps(d)


@pytest.mark.parametrize("method", ["data-kernel", "adaptive-iterated", "uab-iterated"])
def test_a_fit_that_runs_out_of_iterations_says_so(method):
    with pytest.warns(RuntimeWarning, match="did not converge"):
        early = datakde.fit(X, method=method, max_iter=3)
    full = datakde.fit(X, method=method)
    assert (early.converged, early.n_iter, full.converged) == (False, 3, True)
    assert full.history[-1] < 1e-8 < min(early.history)
    assert np.allclose(early.cdf(T), full.cdf(T), atol=0.03)


@pytest.mark.parametrize(
    ("name", "limit"),
    [("normal", 0.002), ("exponential", 0.035), ("Cauchy", 0.003), ("1.5-stable", 0.0025)],
)
def test_the_error_of_the_data_based_kernel(name, limit):
    law = DISTRIBUTIONS[name]
    fits = [datakde.fit(law.sample(1000, seed), method="data-kernel") for seed in range(15)]
    assert np.mean([law.errors(fitted.pdf).ise for fitted in fits]) < limit


def test_no_adaptation_is_the_fixed_estimate_and_that_is_scipys():
    weights = np.random.default_rng(0).random(len(X))
    reference = stats.gaussian_kde(X, bw_method=0.1, weights=weights)
    h = np.sqrt(reference.covariance[0, 0])
    for options in ({"method": "fixed"}, {"method": "adaptive", "xi": 0}):
        fitted = datakde.fit(X, weights=weights, bandwidth=h, **options)
        assert np.allclose(fitted.pdf(T), reference(T), atol=1e-3)


@pytest.mark.parametrize("rule", BANDWIDTH_RULES)
def test_weights_enter_each_rule_through_the_effective_size(rule):
    x = np.random.default_rng(1).normal(size=3000)
    weights = np.where(np.arange(3000) < 200, 1, 1e-9)
    few = datakde.select_bandwidth(x[:200], rule)
    assert datakde.select_bandwidth(x, rule, weights=weights) == pytest.approx(few, rel=0.05)


@pytest.mark.parametrize("rule", ["fourier", "plug-in"])
def test_ties_and_an_outlier_do_not_upset_a_rule(rule):
    x = np.random.default_rng(2).normal(size=2000)
    clean = datakde.select_bandwidth(x, rule)
    for spoiled in (np.r_[x, 1e12], np.repeat(x, 5), np.r_[x, np.zeros(8000)], x.round(1)):
        assert datakde.select_bandwidth(spoiled, rule) == pytest.approx(clean, rel=0.25)


def test_weights_reshape_the_density():
    x = np.random.default_rng(0).exponential(2, size=20_000)
    tilted = datakde.fit(x, weights=np.exp(-x / 2), support=(0, None))
    assert np.allclose(tilted.pdf(T), np.exp(-T), rtol=0.1)


@pytest.mark.parametrize("edges", [np.arange(0, 30.1, 0.5), np.geomspace(0.02, 40, 40)])
def test_binned_counts_can_state_their_number(edges):
    law = stats.gamma(3)
    counts = np.histogram(law.rvs(50_000, 0), edges)[0]
    centres = (edges[1:] + edges[:-1]) / 2
    stated, unstated = (datakde.fit(centres, weights=counts, n=n) for n in (counts.sum(), None))
    assert stated.summary()["effective_size"] == pytest.approx(counts.sum(), rel=0.01)
    assert unstated.summary()["effective_size"] < 40
    assert np.abs(stated.pdf(T) - law.pdf(T)).max() < 0.01


def test_clumps_give_no_comb_and_a_few_true_peaks_stay():
    rng = np.random.default_rng(0)
    rows = np.repeat(stats.norm.ppf(np.linspace(0.01, 0.99, 60)), 10) + rng.normal(0, 1e-4, 600)
    t = np.linspace(-2, 2, 1000)
    assert np.abs(datakde.fit(rows).pdf(t) - stats.norm.pdf(t)).max() < 0.05
    peaks = datakde.fit(np.repeat([0, 10, 30], 20) + rng.normal(0, 0.1, 60))
    assert peaks.pdf([0, 10, 30]).min() > 0.5


def test_censoring_at_many_times():
    rng, law = np.random.default_rng(0), stats.lognorm(1)
    times, stops = law.rvs(20_000, rng), rng.uniform(0, 6, 20_000)
    fitted = datakde.fit(np.minimum(times, stops), censored=stops < times)
    assert np.allclose(fitted.pdf(T), law.pdf(T), rtol=0.12)
    assert fitted.summary()["recovered_share"] == pytest.approx(np.mean(times <= stops))


def test_rounded_times_that_stop_on_a_whole_day():
    law = stats.gamma(3, scale=4)
    times = law.rvs(50_000, 0)
    fitted = datakde.fit(np.minimum(times, 14).round(), censored=times > 14)
    t = np.linspace(3, 14, 100)
    assert np.allclose(fitted.pdf(t), law.pdf(t), rtol=0.06)


def test_a_band_narrows_with_the_effective_size_and_the_level():
    x = stats.lognorm(1).rvs(4000, 0)

    def width(level=0.95, **options):
        fitted = datakde.fit(x, **options)
        low, high = fitted.band(T[:4], level, random_state=0)
        assert np.all((low >= 0) & (low < fitted.pdf(T[:4])) & (fitted.pdf(T[:4]) < high))
        return np.mean(high - low)

    assert width(0.5) * 2 < width() < width(weights=np.where(np.arange(4000) < 200, 1, 1e-6)) / 2
    with pytest.raises(ValueError, match="level"):
        datakde.fit(x).band(1, 95)


@pytest.mark.parametrize("scale", ["linear", "semilog", "loglog"])
def test_a_plot_shows_the_curve_and_changes_no_setting(d, scale):
    settings = dict(plt.rcParams)
    ax = d.plot(scale=scale, c="red")
    t, f = ax.lines[0].get_data()
    assert np.allclose(f, d.pdf(t)) and ax.get_ylim()[1] > f.max()
    assert ax.get_xlim()[0] < X.min() and dict(plt.rcParams) == settings
    plt.close(ax.figure)


def test_importing_loads_nothing_heavy():
    heavy = {"matplotlib", "ipywidgets", "nbdev", "IPython", "scipy.stats", "scipy.linalg", "dask"}
    script = (  # some versions of scipy.special load scipy.linalg, which is not our doing
        "import sys, scipy.special; theirs = set(sys.modules);"
        f"import datakde; datakde.fit([1, 2, 4]); print(*{heavy} & set(sys.modules) - theirs)"
    )
    assert subprocess.check_output([sys.executable, "-c", script]).strip() == b""


@pytest.mark.parametrize("rule", ["scott", "silverman"])
@pytest.mark.parametrize("x", [X, np.round(3 * X), stats.norm.rvs(size=50_000, random_state=0)])
@pytest.mark.parametrize("weighted", [False, True])
def test_scipys_rules_give_scipys_bandwidth(rule, x, weighted):
    weights = np.random.default_rng(0).random(len(x)) if weighted else None
    theirs = np.sqrt(stats.gaussian_kde(x, rule, weights).covariance[0, 0])
    assert datakde.select_bandwidth(x, rule, weights=weights) == pytest.approx(theirs, rel=1e-4)


@pytest.mark.parametrize("method", [m for m in METHODS if m != "uab-iterated"])
def test_smooth_multiplies_the_bandwidth_which_gives_the_fit_again(method):
    plain, wide = (datakde.fit(X.round(1), method=method, smooth=s) for s in (1, 2))
    again = datakde.fit(X.round(1), method=method, bandwidth=wide.bandwidth)
    assert wide.bandwidth == pytest.approx(2 * plain.bandwidth)
    assert np.allclose(again.pdf(T), wide.pdf(T), rtol=1e-6)


def test_smooth_widens_the_bandwidth_that_an_iteration_finds():
    plain, wide = (datakde.fit(X, method="uab-iterated", smooth=s) for s in (1, 2))
    assert wide.bandwidth == pytest.approx(2 * plain.bandwidth)
    assert wide.pdf(X).max() < plain.pdf(X).max()


@pytest.mark.parametrize("chunks", [None, 100])
def test_a_labelled_array_with_or_without_dask(d, chunks):
    labelled = xarray.DataArray(X, dims="particle", attrs={"units": "days"})
    fitted = datakde.fit(labelled.chunk(chunks) if chunks else labelled)
    assert np.allclose(fitted.pdf(T), d.pdf(T))


@pytest.mark.parametrize("attribute", ["unit", "units"])
def test_a_quantity_with_units_is_refused(attribute):
    quantity = X.view(type("Quantity", (np.ndarray,), {attribute: "hour", "to": None}))
    for form in (quantity, [quantity[:1], quantity[1:2]]):
        with pytest.raises(ValueError, match="has units"):
            datakde.fit(form)
    assert datakde.fit(pd.Series([1.0, 2, 4], index=[attribute, "to", "b"])).cdf(2) > 0.2


@pytest.mark.parametrize(
    "option", [{"xi": 0.3}, {"center": "mean"}, {"shrink": True}, {"max_iter": 500}], ids=str
)
def test_an_option_that_the_default_ignores_is_named(option):
    with pytest.warns(UserWarning, match=f"ignores {next(iter(option))};") as caught:
        ignored = datakde.fit(X, **option)
    assert caught[0].filename == __file__
    assert ignored.median() == datakde.fit(X).median()


@pytest.mark.filterwarnings("error")
def test_options_at_their_defaults_or_for_a_kernel_method_are_silent():
    assert datakde.fit(X, xi=0.5, center="median", shrink=False, max_iter=200).method == "refined"
    assert datakde.fit(X, method="adaptive", xi=0.3).method == "adaptive"


def test_twice_the_reference_width_is_twice_as_smooth():
    wide = datakde.fit(X, bandwidth=2 * datakde.fit(X).bandwidth)
    assert wide.pdf(X) == pytest.approx(datakde.fit(X, smooth=2).pdf(X), rel=1e-6)
