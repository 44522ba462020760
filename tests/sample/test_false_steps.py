"""Residue, gaps, fixed amounts and repeated releases are not mistaken for rounding or for data."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

import datakde
from datakde._density.fit import fit_chunks
from datakde._sample import heaps
from datakde._sample.checks import Sample
from datakde._sample.releases import join_repeated_releases

pytestmark = pytest.mark.filterwarnings("error")
AMOUNTS = [1131.0, 1131.4, 1175.0, 1210.0]


def codes(x, **options):
    return [diagnostic.code for diagnostic in fit_chunks([x], **options)[1]]


def claims():
    in_cents = np.random.default_rng(0).lognormal(6.5, 1.3, 3000).round(2)
    return np.append(in_cents, np.repeat(AMOUNTS, [150, 570, 390, 900]))


def peak_count(density):
    pdf = density.pdf(np.linspace(*density.ppf([0.001, 0.99]), 3000))
    return len(signal.find_peaks(pdf, prominence=pdf.max() / 20)[0])


@pytest.mark.parametrize(("origin", "dtype"), [(0, "f8"), (1.7e9, "f8"), (0, "f4")])
@pytest.mark.parametrize("size", [500, 50_000])
def test_differences_of_rounded_times_fit_as_the_rounded_differences_do(origin, dtype, size):
    rng = np.random.default_rng(0)
    is_fast = rng.random(size) < 0.6
    exact = np.where(is_fast, rng.normal(8, 1, size), rng.normal(80, 8, size)).round(1)
    start = (origin + rng.uniform(0, 24, size)).round(1)
    computed = (start + exact).round(1).astype(dtype) - start.astype(dtype)
    levels = [0.05, 0.5, 0.8]
    assert datakde.fit(computed).ppf(levels) == pytest.approx(datakde.fit(exact).ppf(levels), 1e-3)


def test_a_point_mass_that_residue_has_split_is_one_point_mass():
    x = np.concatenate([np.random.default_rng(0).random(500), [0.3] * 40, [0.1 + 0.2] * 60])
    assert datakde.fit(x, atoms=[0.3]).atoms == {0.3: pytest.approx(1 / 6)}


def test_tiny_probabilities_are_not_residue():
    x = np.append(np.geomspace(1e-19, 1e-15, 7), np.random.default_rng(0).random(500))
    assert not datakde.fit(x, support=(0, 1)).atoms


def test_fixed_amounts_among_amounts_in_cents_are_point_masses():
    x = claims()
    with pytest.warns(datakde.DatakdeWarning, match="point mass"):
        density = datakde.fit(x, support=(0, None))
    assert list(density.atoms) == AMOUNTS
    t = np.array([1135, 1170, 1210])
    assert density.cdf(t) == pytest.approx(np.mean(x <= t[:, None], axis=1), abs=0.005)


def test_evenly_spaced_amounts_in_one_narrow_region_are_point_masses():
    amounts = [1000, 1050, 1100, 1150, 1200]
    x = np.append(claims()[:3000], np.repeat(amounts, 300))
    assert list(fit_chunks([x])[0].atoms) == amounts


def test_the_self_check_catches_a_mistake_in_the_rules_for_ties(monkeypatch):
    monkeypatch.setattr(heaps, "MIN_HEAP_RATIO", np.inf)
    assert codes(claims(), support=(0, None)) == ["misfit"]


def test_the_self_check_accepts_heaps_that_rounding_made():
    rng = np.random.default_rng(0)
    steps = rng.choice([1, 5], 50_000, p=[0.2, 0.8])
    assert not codes(np.round(rng.gamma(9, 4.5, 50_000) / steps) * steps)


def test_two_values_do_not_show_a_step_but_stated_intervals_do():
    x = np.append(np.full(15, 2.0), 14)
    assert codes(x) == ["unknown-step"]
    assert datakde.fit(x - 0.5, upper=x + 0.5).ppf(0.05) == pytest.approx(2, abs=1)
    assert not codes(np.repeat([1, 2, 3], [50, 100, 40]))
    assert not codes(np.repeat([1, 2, 4, 8], [50, 100, 80, 40]))


@pytest.mark.parametrize("size", [300, 50_000])
@pytest.mark.parametrize(
    "prices",
    [[5, 10, 20, 50, 100, 500], [0, 5, 20, 25, 100], [4.99, 9.99, 12.99, 29.99, 99, 249, 279, 999]],
)
def test_a_few_unevenly_spaced_prices_do_not_show_a_step(prices, size):
    x = np.random.default_rng(0).choice(prices, size)
    assert codes(x) == ["unknown-step"]


def test_prices_that_are_given_as_intervals_are_not_smeared():
    x = np.random.default_rng(0).choice([5.0, 10, 20, 50, 100, 500], 50_000)
    density = datakde.fit(x - 0.5, upper=x + 0.5)
    assert density.sf(505) < 0.005
    assert density.ppf(0.75) == pytest.approx(100, abs=1)


@pytest.mark.parametrize(
    ("values", "rows"),
    [
        ([0, 1, 2, 3, 7, 19], [500, 300, 100, 30, 10, 1]),  # counts with outliers
        ([1, 2, 3, 4, 5, 6], [100, 150, 3000, 150, 60, 20]),  # a point mass on one step
        ([7, 8, 9, 10, 20], [10, 20, 40, 300, 250]),  # one significant digit
        ([20, 25, 30, 35, 40, 50, 60], [50, 80, 120, 90, 130, 80, 40]),  # heaped ages
        ([160, 163, 165, 168, 170, 173], [50, 80, 120, 110, 80, 40]),  # converted inches
        ([0, 0.03, 0.06, 0.12, 0.25, 0.5], [300, 150, 100, 80, 60, 40]),  # dilutions
        ([1, 3, 10, 30, 100], [50, 100, 150, 100, 50]),
        ([0, 1, 4, 9, 16, 25], [110, 230, 250, 200, 120, 50]),  # squared counts
        (1 / np.arange(1, 6), [580, 320, 80, 20, 3]),
        (np.sqrt([0, 1, 2, 3, 4, 7]), [500, 300, 100, 30, 10, 1]),
    ],
)
def test_a_few_rounded_values_show_their_step(values, rows):
    assert "unknown-step" not in codes(np.repeat(values, rows))


@settings(max_examples=20, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10_000), count=st.integers(5, 9), unit=st.sampled_from([1e-6, 1, 2.54]))
def test_amounts_with_alternately_narrow_and_wide_gaps_warn_in_any_unit(seed, count, unit):
    rng = np.random.default_rng(seed)
    gaps = rng.uniform(1, 1.5, count) * np.resize([1, 5], count)
    x = rng.choice(unit * (20 + np.cumsum(gaps)), 1000)
    assert codes(x) == ["unknown-step"]


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 10_000),
    size=st.sampled_from([100, 500, 3000]),
    distance=st.sampled_from([0, 4, 70, 1e4]),
    decimals=st.sampled_from([None, 0, 1, 2]),
    arithmetic=st.sampled_from([None, "difference", "single precision", "units"]),
    heap_count=st.integers(0, 6),
    has_outlier=st.booleans(),
)
def test_the_fitted_cdf_stays_near_the_samples_or_the_fit_warns(
    seed, size, distance, decimals, arithmetic, heap_count, has_outlier
):
    rng = np.random.default_rng(seed)
    x = rng.gamma(9, 1, size) + distance * (rng.random(size) < 0.4)
    if heap_count:
        x[: size // 3] = rng.choice(x[-heap_count:], size // 3)
    if has_outlier:
        x[-1] = 1e7
    start = rng.uniform(0, 100, size)
    if decimals is not None:
        x = x.round(decimals)
        start = start.round(decimals)
    computed = {
        None: x,
        "difference": (start + x) - start,
        "single precision": (start + x).astype("f4") - start.astype("f4"),
        "units": x * 0.3048 * (1 / 0.3048),
    }[arithmetic]

    density, diagnostics = fit_chunks([computed])
    # A rounded value may lie anywhere within its step, and residue may move it a little.
    slack = 1e-3 if decimals is None else 10.0**-decimals
    levels = np.linspace(0.05, 0.95, 19)
    quantiles = np.quantile(x, levels, method="inverted_cdf")
    too_high = density.cdf(quantiles - slack) - levels
    too_low = levels - density.cdf(quantiles + slack)
    is_near = max(too_high.max(), too_low.max()) < 0.05 + 2 / np.sqrt(size)
    assert is_near or "misfit" in [diagnostic.code for diagnostic in diagnostics]


def repeated_release(drift, releases=10):
    """The times and start positions of 6 × 6 points; each release is slower by `drift`."""
    points = np.indices((6, 6)).reshape(2, -1).T
    times = 17_000 * np.exp(points @ [0.09, 0.044] + 0.004 * points[:, 0] ** 2)
    slowing = (1 + drift) ** np.arange(releases)
    return np.outer(slowing, times).ravel(), np.tile(points, (releases, 1))


def test_a_release_that_is_repeated_in_nearly_steady_flow_is_one_observation():
    times, positions = repeated_release(drift=0.001)
    density = datakde.fit(times, positions=positions)
    assert density.summary()["count"] == 360
    assert density.summary()["effective_size"] == pytest.approx(36)
    assert peak_count(density) == 1


def test_releases_in_transient_flow_and_from_few_sources_stay_separate():
    times, positions = repeated_release(drift=0.1)
    assert join_repeated_releases(Sample.from_columns(times, positions=positions))[1] == 0
    times, positions = repeated_release(drift=1e-5, releases=100)
    assert join_repeated_releases(Sample.from_columns(times, positions=positions))[1] == 0


def test_joining_releases_keeps_the_weights_the_mean_and_the_censored_particles():
    times, positions = repeated_release(drift=0.001)
    weights = np.random.default_rng(0).uniform(1, 2, len(times))
    is_censored = times > 30_000
    sample = Sample.from_columns(times, weights, is_censored, positions=positions)
    joined, dropped = join_repeated_releases(sample)
    rows = joined.read(slice(None))
    assert len(joined) == len(joined.positions) == len(times) - dropped < len(times) / 2
    assert rows["weights"].sum() == pytest.approx(weights.sum())
    assert rows["weights"] @ rows["x"] == pytest.approx(weights @ times)
    assert rows["censored"].sum() == is_censored.sum()
