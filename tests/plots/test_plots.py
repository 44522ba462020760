"""What a plot draws, read back from its axes."""

import io
import pickle
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.patches import StepPatch
from scipy import stats

import datakde
from datakde._plots.histogram import histogram
from datakde._plots.view import SCALES
from datakde._sample.empirical import EmpiricalDistribution

TRUTH = stats.lognorm(0.8)
TIMES = TRUTH.rvs(20_000, 0)
POSITIVE = (0, None)


@pytest.fixture(autouse=True)
def closed_figures():
    yield
    plt.close("all")


def fit(*args, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return datakde.fit(*args, **options)


def stairs(ax):
    (patch,) = (each for each in ax.patches if isinstance(each, StepPatch))
    return patch.get_data()[:2]


@pytest.fixture(scope="module")
def d():
    return fit(TIMES[:500], support=POSITIVE)


@pytest.fixture(scope="module", params=["plain", "weighted", "censored", "rounded", "atom"])
def disguised(request):
    """A fit of TRUTH from data whose plain histogram would mislead, and the continuous share."""
    stops, wide = stats.uniform(0, 6).rvs(20_000, 1), stats.lognorm(1.2)
    x = wide.rvs(20_000, 2)
    options = {
        "plain": {"x": TIMES},
        "weighted": {"x": x, "weights": TRUTH.pdf(x) / wide.pdf(x)},
        "censored": {"x": np.minimum(TIMES, stops), "censored": stops < TIMES},
        "rounded": {"x": np.floor(TIMES * 5) / 5 + 0.1},
        "atom": {"x": np.append(TIMES, np.zeros(5000))},
    }[request.param]
    return fit(**options, support=POSITIVE), 0.8 if request.param == "atom" else 1.0


@pytest.mark.parametrize("scale", SCALES)
def test_the_histogram_is_of_the_true_distribution(disguised, scale):
    d, share = disguised
    heights, edges = stairs(d.plot(scale=scale, data=True))
    areas = heights * np.diff(np.log(edges) if scale == "logx" else edges)
    assert len(areas) >= 10 and areas.sum() > 0.9 * share
    assert np.abs(areas - share * np.diff(TRUTH.cdf(edges))).sum() < 0.07


@pytest.mark.parametrize("scale", ["linear", "logx"])
def test_the_staircase_is_of_the_true_distribution(disguised, scale):
    d, share = disguised
    ax = d.plot(scale=scale, data=True, cumulative=True)
    heights, edges = stairs(ax)
    truth = np.where(edges >= 0, 1 - share + share * TRUTH.cdf(edges), 0)
    assert np.all((truth[:-1] - 0.02 < heights) & (heights < truth[1:] + 0.02))
    t, below = ax.lines[0].get_data()
    assert np.array_equal(below, d.cdf(t))


def test_rounded_data_are_drawn_no_finer_than_they_were_recorded():
    d = fit(x := np.round(stats.gamma(3).rvs(50_000, 0)))
    assert np.diff(stairs(d.plot(data=True))[1])[:-1].min() > 0.95
    heights, edges = stairs(d.plot(data=True, cumulative=True))
    assert heights == pytest.approx(stats.ecdf(x).cdf.evaluate(edges[:-1]))


@pytest.mark.parametrize("scale", ["linear", "loglog"])
@pytest.mark.parametrize(
    ("far", "body"),
    [
        (TIMES[:500] + 40, TIMES[:500]),
        ([41, 42], TIMES[:30]),
        ([41.0], TIMES),
        ([41, 42] * 50, [1, 2, 3] * 50),
    ],
)
def test_a_gap_between_clusters_stays_empty(far, body, scale):
    empirical = EmpiricalDistribution.of(fit(np.append(body, far), atoms=[])._observations)
    edges, shares = histogram(empirical, 0, np.inf, scale == "loglog")
    within = (edges[1:] > 1.3 * max(body)) & (edges[:-1] < 28)
    assert within.any() and not shares[within].any() and shares.sum() == pytest.approx(1)


@pytest.mark.parametrize("form", ["ranges", "middles", "counted"])
def test_sieve_classes_keep_their_two_peaks(form):
    sieves, percents = 2.0 ** np.arange(1, 12), np.array([3, 12, 22, 10, 3, 2, 9, 24, 12, 3])
    middles = sieves[:-1] * np.sqrt(2)
    options = {
        "ranges": {"x": sieves[:-1], "upper": sieves[1:]},
        "middles": {"x": middles},
        "counted": {"x": middles, "n": 1000},
    }[form]
    heights, edges = stairs(fit(weights=percents, **options).plot(scale="logx", data=True))
    drawn = 100 * np.log(2) * heights[np.searchsorted(edges, middles) - 1]
    assert drawn == pytest.approx(percents, rel=0.2, abs=1.5)


@given(st.integers(3, 300), st.integers(0, 99), st.booleans(), st.sampled_from([1e-9, 1, 1e9]))
def test_the_bins_hold_what_numpy_counts(size, seed, log, unit):
    x, weights = unit * np.random.default_rng(seed).lognormal(size=(2, size))
    empirical = EmpiricalDistribution.of(fit(x, weights=weights, method="fixed")._observations)
    edges, shares = histogram(empirical, 0, np.inf, log)
    expected = np.histogram(x, edges, weights=weights / weights.sum())[0]
    assert shares == pytest.approx(expected) and shares.sum() == pytest.approx(1)


def test_logx_is_the_density_of_the_logarithm(d):
    ax = d.plot(scale="logx", fill=True)
    t, height = ax.lines[0].get_data()
    assert (ax.get_xscale(), ax.get_yscale(), len(ax.collections)) == ("log", "linear", 1)
    assert np.abs(height - stats.norm(0, 0.8).pdf(np.log(t))).max() < 0.06


@pytest.mark.parametrize("options", [{"scale": "logx"}, {"cumulative": True}])
def test_the_band_is_that_of_what_is_drawn(options):
    d = fit(TIMES[:100], method="fixed")
    ax = d.plot(band=True, **options)
    t = ax.lines[0].get_xdata()
    high = d.band(t, random_state=0, of="cdf" if "cumulative" in options else "pdf")[1]
    expected = high * t if options.get("scale") == "logx" else high
    assert np.isin(expected, ax.collections[0].get_paths()[0].vertices[:, 1]).all()


def test_each_fit_is_one_whole_line_that_is_dashed_beyond_the_data(d, monkeypatch):
    ax = d.plot(scale="loglog", data=True, fill=True, color="red")
    fit(TIMES[:50]).plot(ax, scale="loglog", label="second")
    assert [line.get_label() for line in ax.lines] == ["refined", "second"]
    t, f = ax.lines[0].get_data()
    assert np.trapezoid(f, t) == pytest.approx(1, abs=0.002)

    strokes = []

    def record(self, gc, path, *_):
        if gc.get_rgb()[:3] == (1, 0, 0):
            strokes.append((gc.get_dashes()[1] is not None, *10 ** path.vertices[[0, -1], 0]))

    renderer = RendererAgg(600, 400, 90)
    monkeypatch.setattr(renderer, "draw_path", record.__get__(renderer))
    ax.lines[0].draw(renderer)
    assert [dashed for dashed, _, _ in strokes] == [True, False, True]
    assert strokes[1][1:] == pytest.approx((TIMES[:500].min(), TIMES[:500].max()))
    assert not ax.lines[0].stale
    pickle.loads(pickle.dumps(ax.figure)).savefig(io.BytesIO())


def test_an_atom_is_marked_or_named():
    d = fit(np.append(TIMES[:400], np.zeros(100)), support=POSITIVE)
    assert [text.get_text() for text in d.plot().texts] == ["point mass, 20.0%"]
    assert "20.0% at or below 0" in d.plot(scale="logx").texts[0].get_text()
    t, below = d.plot(cumulative=True).lines[0].get_data()
    assert np.diff(below)[t[1:] == 0] == pytest.approx(0.2) and np.diff(t)[t[1:] == 0] < 1e-300


@pytest.mark.parametrize("never", [10, 150])
@pytest.mark.parametrize("cumulative", [False, True])
@pytest.mark.parametrize("scale", SCALES)
def test_particles_that_never_stop_leave_the_view_on_the_data(scale, cumulative, never):
    x = np.append(TIMES[:200], np.full(never, 1e30))
    d = fit(x, censored=x == 1e30, support=POSITIVE)
    ax = d.plot(scale=scale, cumulative=cumulative, data=True)
    assert 2 < ax.get_xlim()[1] < 5 * TIMES[:200].max() and not 0 < ax.get_ylim()[0] < 1e-8
    assert f"{never / len(x):.1%} still to come at 1e+30" in ax.texts[0].get_text()


def test_a_few_positive_values_are_enough_for_a_logarithmic_axis():
    ax = fit(np.append(TIMES[:20], np.zeros(5000)), support=POSITIVE).plot(scale="loglog")
    assert ax.get_xlim()[0] < TIMES[:20].min() and "99.6% at or below 0" in ax.texts[0].get_text()


def test_a_pole_does_not_flatten_the_rest():
    d = fit(stats.gamma(0.4).rvs(5000, 0), support=POSITIVE)
    assert d.plot().get_ylim()[1] < 50 * d.pdf(d.ppf(0.5))


@pytest.mark.parametrize("scale", SCALES)
def test_a_kernel_has_no_data_to_draw(d, scale):
    ax = d.kernel.plot(scale=scale, data=True)
    assert len(ax.lines) == 1 and not ax.patches


@pytest.mark.parametrize("scale, words", [("log", "logx"), ("logx", 'scale="linear"')])
def test_a_scale_that_cannot_serve_names_one_that_can(scale, words):
    with pytest.raises(ValueError, match=words):
        fit(-TIMES[:100], support=(None, 0)).plot(scale=scale)
    assert not plt.get_fignums()


@pytest.mark.parametrize("cumulative", [False, True])
def test_each_note_is_said_once_and_inside_the_axes(cumulative):
    ax = None
    for below in (10, 20, 30):
        x = np.append(np.full(below, -np.inf), TIMES[:100])
        d = fit(x, upper=np.where(np.isinf(x), np.median(TIMES), x))
        ax = d.plot(ax, data=True, cumulative=cumulative)
    (note,) = ax.texts
    assert note.get_text() == "data: up to 30 ranges, spread by the fit"
    ax.figure.draw_without_rendering()
    assert all(ax.bbox.contains(*corner) for corner in note.get_window_extent().corners())


@pytest.mark.parametrize("size", [(6.4, 3.8), (3.6, 2.6)])
@pytest.mark.parametrize("cumulative", [False, True])
@pytest.mark.parametrize("place", [0, 0.7, 3])
def test_no_curve_strikes_through_the_label_of_a_point_mass(place, cumulative, size):
    x = np.append(np.random.default_rng(0).exponential(size=400).clip(max=3), np.full(100, place))
    ax = plt.subplots(figsize=size)[1]
    for method in ("refined", "adaptive"):
        fit(x, method=method, support=(0, 3)).plot(ax, cumulative=cumulative)
    ax.figure.draw_without_rendering()
    first, second = (label.get_window_extent() for label in ax.texts)
    assert not first.overlaps(second)
    for box in (first, second):
        assert all(ax.bbox.contains(*corner) for corner in box.corners())
        for curve in ax.lines:
            path = curve.get_transform().transform_path(curve.get_path())
            assert not path.intersects_bbox(box, filled=False)
    pickle.loads(pickle.dumps(ax.figure)).savefig(io.BytesIO())
