"""Fits with start positions, against flows whose ages are known."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import find_peaks

import datakde
from datakde._density.fit import fit_chunks
from datakde._sample.checks import Sample
from datakde._tubes.tubes import build_streamtubes

LEVELS = np.linspace(0.02, 0.98, 49)


def square(side):
    axis = (np.arange(side) + 0.5) / side
    return np.stack(np.meshgrid(axis, axis), axis=-1).reshape(-1, 2)


def ages(places):
    return np.exp(2 * places[:, 0] + np.sin(4 * places[:, 1]))


PLACES, FINE = square(16), square(500)
TIMES = ages(PLACES)
QUANTILES = np.quantile(ages(FINE), LEVELS)


def error(d, quantiles=QUANTILES):
    return np.sqrt(np.mean((d.cdf(quantiles) - LEVELS) ** 2))


def same(one, other):
    return np.array_equal(one.pdf(QUANTILES), other.pdf(QUANTILES))


@pytest.fixture(scope="module")
def fits():
    return datakde.fit(TIMES, positions=PLACES), datakde.fit(TIMES)


def test_tubes_beat_the_bare_fit_and_the_particles(fits):
    tubes, bare = fits
    steps = np.sqrt(np.mean(((TIMES[:, None] <= QUANTILES).mean(axis=0) - LEVELS) ** 2))
    assert error(tubes) < 0.65 * min(error(bare), steps)


def peaks(d, first, last):
    t = np.geomspace(first, last, 1000)
    return len(find_peaks(t * d.pdf(t), prominence=0.002)[0])


def test_a_smooth_law_gets_no_ripples():
    places = 2 * square(45) - [0.987, 0.996]
    places = places[np.hypot(*places.T) < 1]
    r = np.hypot(*places.T)
    times = (0.2 - np.log(1 - r**2)) * (2 + places[:, 0] / r)
    assert peaks(datakde.fit(times, positions=places), 0.4, 7) == 1


def test_a_thin_strip_of_the_oldest_water_makes_no_spikes():
    strip = np.array([(17 + i, 3 * i + j) for i in range(4) for j in range(3)])
    old = 30 * 1.2 ** (strip[:, 0] - 17) * (1 + 0.002 * strip[:, 1])
    d = datakde.fit(np.append(TIMES, old), positions=np.vstack([PLACES, (strip + 0.5) / 16]))
    t = np.geomspace(30, 52, 200)
    assert np.ptp(np.log(t * d.pdf(t))) < 1


def test_a_few_particles_seldom_pass_by_luck():
    rng = np.random.default_rng(0)
    samples = (Sample.from_columns(rng.lognormal(size=16), positions=square(4)) for _ in range(200))
    assert (
        np.mean([build_streamtubes(sample).effective_size_per_particle > 2 for sample in samples])
        < 0.04
    )


def test_the_rim_is_noisier_than_the_inside():
    radius = np.hypot(*(PLACES - [0.51, 0.503]).T)
    inside = radius < 0.5
    tubes = build_streamtubes(Sample.from_columns(1 + radius[inside], positions=PLACES[inside]))
    assert tubes.weight_variance_at(1.48) > 10 * tubes.weight_variance_at(1.1)


def test_rows_that_arrive_together_make_no_comb():
    places = np.stack(np.meshgrid(np.arange(0.5, 20), np.arange(40)), axis=-1).reshape(-1, 2)
    times = (5 - 10 * np.log(places[:, 0] / 20)) * (1 + 0.01 * np.sin(places[:, 1] / 13))
    t = np.linspace(6, 25, 1000)
    tubes, bare = (datakde.fit(times, positions=at).pdf(t) for at in (places, None))
    true = np.exp((5 - t) / 10) / 10
    assert np.abs(tubes / true - 1).max() < 0.1 and np.abs(bare / true - 1).max() > 0.5


@pytest.mark.filterwarnings("error")
def test_a_curve_that_levels_the_steps_of_long_rows_is_no_misfit():
    places = np.stack(np.meshgrid(np.arange(0.5, 6), np.arange(300)), axis=-1).reshape(-1, 2)
    times = (5 - 10 * np.log(places[:, 0] / 6)) * (1 + 0.03 * np.sin(places[:, 1] / 100))
    d = datakde.fit(times, positions=places)
    assert np.abs(d.cdf(np.sort(times)) - np.linspace(0, 1, 1800)).max() > 2 / np.sqrt(1800)


def test_the_summary_says_so_and_still_describes_the_particles(fits):
    tubes, bare = (d.summary() for d in fits)
    assert tubes["streamtubes"] > 10 and "streamtubes" not in bare
    assert "streamtubes" in repr(fits[0]) and "streamtubes" not in repr(fits[1])
    assert (tubes["count"], tubes["effective_size"]) == (bare["count"], bare["effective_size"])


def test_the_band_is_narrower_holds_the_truth_and_is_stored(fits, tmp_path):
    (low, high), bare = (d.band(QUANTILES, of="cdf", random_state=0) for d in fits)
    assert ((low < LEVELS) & (high > LEVELS)).all()
    assert np.mean(high - low) < np.mean(bare[1] - bare[0]) / 2

    fits[0].save(tmp_path / "fit.json")
    for opened in (datakde.load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fits[0]))):
        assert opened.summary() == fits[0].summary()
        assert np.array_equal(opened.band(QUANTILES, of="cdf", random_state=0), (low, high))


@pytest.mark.parametrize("seed", range(4))
def test_positions_that_tell_nothing_change_nothing(fits, seed):
    rng = np.random.default_rng(seed)
    for places in (rng.permutation(PLACES), rng.random((256, 3)), np.ones((256, 2))):
        assert same(datakde.fit(TIMES, positions=places), fits[1])


@pytest.mark.parametrize("seed", range(4))
def test_particles_scattered_at_random_are_a_random_sample_however_smooth_the_flow(seed):
    places = np.random.default_rng(seed).random((400, 2))
    assert same(datakde.fit(ages(places), positions=places), datakde.fit(ages(places)))


def test_the_effect_fades_without_a_jump_as_a_random_walk_takes_over():
    walk = np.random.default_rng(0).normal(size=256)
    worths, changes = [], []
    for sigma in np.geomspace(0.01, 2, 16):
        times = TIMES * np.exp(sigma * walk)
        d, bare = datakde.fit(times, positions=PLACES), datakde.fit(times)
        worths.append(d.summary().get("streamtubes", 1))
        changes.append(np.abs(d.cdf(QUANTILES) - bare.cdf(QUANTILES)).max())
    worths, changes = np.array(worths), np.array(changes)
    assert worths[0] > 20 and worths[-1] == 1
    assert ((np.diff(worths) <= 0) & (np.diff(worths) > -6)).all()
    assert (changes <= 0.01 * (worths - 1)).all()


def test_weights_count_and_rows_of_no_weight_or_value_are_no_neighbours():
    weights = np.where(PLACES[:, 0] > 0.75, 0, 1 + 3 * PLACES[:, 1])
    fine = np.where(FINE[:, 0] > 0.75, 0, 1 + 3 * FINE[:, 1])
    true = np.quantile(ages(FINE), LEVELS, weights=fine, method="inverted_cdf")
    d = datakde.fit(np.where(weights > 0, TIMES, 1e6), weights=weights, positions=PLACES)
    assert error(d, true) < 0.65 * error(datakde.fit(TIMES, weights=weights), true)

    unplaced = np.where(weights[:, None] > 0, PLACES, np.nan)
    omitted = datakde.fit(
        TIMES, weights=1 + 3 * PLACES[:, 1], positions=unplaced, nan_policy="omit"
    )
    assert same(omitted, d)


def test_a_stopped_run_keeps_its_water_on_each_side_of_the_stop():
    stop = QUANTILES[30]
    d = datakde.fit(np.minimum(TIMES, stop), censored=stop < TIMES, positions=PLACES)
    assert d.summary()["streamtubes"] > 10 and d.summary()["extrapolated_from"] == stop
    assert np.abs(d.cdf(QUANTILES[:31]) - LEVELS[:31]).max() < 0.01
    assert d.cdf(stop) == pytest.approx(np.mean(stop >= TIMES), abs=0.007)


def test_particles_that_start_in_the_well_stay_a_point_mass():
    d = datakde.fit(np.where(PLACES[:, 0] < 0.25, 0, TIMES), positions=PLACES, atoms=[0])
    assert d.atoms == {0: 0.25} and d.summary()["streamtubes"] > 20
    assert d._data.streamtubes.points.x[0] > 0
    true = np.mean(np.where(FINE[:, 0] < 0.25, 0, ages(FINE))[:, None] <= QUANTILES, axis=0)
    assert np.abs(d.cdf(QUANTILES) - true).max() < 0.01


def test_no_water_leaves_the_support():
    times = ages(PLACES) / TIMES.max()
    d = datakde.fit(times, positions=PLACES, support=(0, 1))
    assert d.cdf(1) == 1 and d.cdf(0.9) == pytest.approx(np.mean(times < 0.9), abs=0.005)


def test_units_do_not_matter_and_values_may_be_negative(fits):
    scaled = datakde.fit(86400 * TIMES, positions=PLACES / 0.3048)
    assert np.allclose(scaled.cdf(86400 * QUANTILES), fits[0].cdf(QUANTILES), atol=1e-4)
    assert error(datakde.fit(np.log(TIMES) - 1, positions=PLACES), np.log(QUANTILES) - 1) < 0.004


def test_smooth_still_smooths(fits):
    def wiggles(d):
        return np.abs(np.diff(d.logpdf(np.linspace(*QUANTILES[[0, -1]], 300)), 2)).sum()

    assert wiggles(datakde.fit(TIMES, positions=PLACES, smooth=5)) < wiggles(fits[0]) / 2


def test_a_release_that_is_repeated_in_steady_flow_adds_nothing(fits):
    repeated = datakde.fit(np.tile(TIMES, 4), positions=np.tile(PLACES, (4, 1)))
    assert np.allclose(repeated.cdf(QUANTILES), fits[0].cdf(QUANTILES), atol=0.002)


def test_parts_are_pooled_by_their_weights(fits):
    west = PLACES[:, 0] < 0.25
    parts = [
        Sample.from_columns(TIMES[k], positions=PLACES[k]) for k in (west, ~west, west & ~west)
    ]
    assert error(fit_chunks(parts)[0]) < error(fits[1]) / 2
    assert same(fit_chunks([parts[0], TIMES[~west]])[0], fits[1])


@pytest.mark.parametrize("options", [{"method": "fixed"}, {"upper": TIMES + (TIMES > 9)}])
def test_positions_that_cannot_be_used_draw_a_warning(options):
    with pytest.warns(datakde.DatakdeWarning, match="positions are ignored"):
        assert same(datakde.fit(TIMES, positions=PLACES, **options), datakde.fit(TIMES, **options))


@pytest.mark.parametrize(
    ("positions", "message"),
    [
        (PLACES.T, r"shape \(2, 256\); give \(256, 2\)"),
        (PLACES[:, 0], "shape"),
        (PLACES[1:], "shape"),
        ([["a", "b"]] * 256, "must hold numbers"),
        (np.where(PLACES > 0.9, np.nan, PLACES), "NaN"),
        (np.where(PLACES > 0.9, np.inf, PLACES), "infinite"),
    ],
)
def test_bad_positions_are_refused(positions, message):
    with pytest.raises(ValueError, match=message):
        datakde.fit(TIMES, positions=positions)


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::datakde.DatakdeWarning")
@given(
    side=st.integers(2, 12),
    power=st.sampled_from([1e-9, 1, 8, 40]),
    weighing=st.sampled_from([0, 1, 30]),
    stop=st.sampled_from([0.6, 0.9, 1]),
    never=st.booleans(),
    digits=st.sampled_from([1, 20]),
)
def test_any_lattice_gives_a_law_that_follows_its_particles(
    side, power, weighing, stop, never, digits
):
    places = square(side)
    times, weights = ages(places).round(digits) ** power, ages(places[:, ::-1]) ** weighing
    last = np.quantile(times, stop)
    moving = times > last
    times[moving] = 1e30 * last if never else last
    options = {"weights": weights, "censored": moving, "support": (0, None)}
    d, bare = datakde.fit(times, positions=places, **options), datakde.fit(times, **options)
    arrived = np.sort(times[~moving])
    assert np.isfinite(d.pdf(arrived)).all() and (np.diff(d.cdf(arrived)) >= 0).all()
    below = (times <= arrived[:, None]) @ weights / weights.sum()
    distance, bare_distance = (np.abs(each.cdf(arrived) - below).max() for each in (d, bare))
    assert distance < bare_distance + bare.summary()["effective_size"] ** -0.5 / 2


def test_the_first_tubes_reach_toward_a_sink():
    places = square(20)
    times = np.maximum(places[:, 0] - 0.1, 0)  # two rows start in the sink
    points = build_streamtubes(Sample.from_columns(times, positions=places)).points.x
    first = times[times > 0].min()  # its tube truly holds the times from 0 to twice this
    assert points[points > 0].min() < 0.45 * first
