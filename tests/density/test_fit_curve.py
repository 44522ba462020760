"""`fit_curve`: noise goes, a clean curve stays, and what was not sampled is called a guess."""

import pickle
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import datakde
from datakde import fit_curve
from datakde._density.measured.fit_curve import curve_and_diagnostics

pytestmark = pytest.mark.filterwarnings("error")
LAW = stats.invgauss(0.15, scale=800)  # a mean of 120, and a standard deviation of 46.5
HOURS = np.r_[2:141:2, 154:600:14].astype(float)
COARSE = np.arange(0, 100, 10), [0, 1.5, 6, 8, 6.5, 4, 2, 0.8, 0.2, 0]


def noisy(clean, relative=0.03, constant=0.0, seed=0):
    first, second = np.random.default_rng(seed).normal(size=(2, len(clean)))
    return clean * (1 + relative * first) + constant * clean.max() * second


def l1(d, law):
    t = np.linspace(0, law.ppf(0.9999), 5000)
    return np.trapezoid(np.abs(d.pdf(t) - law.pdf(t)), t)


def peaks(d, t):
    return np.count_nonzero(np.diff(np.sign(np.diff(d.logpdf(t)))) < 0)


@pytest.fixture(scope="module")
def d():
    return fit_curve(HOURS, noisy(5000 * LAW.pdf(HOURS), constant=4e-4))


def test_uneven_noisy_readings_give_the_law(d):
    assert (d.mean(), d.median(), d.std()) == pytest.approx((120, 111.7, 46.5), rel=0.01)
    assert d.summary()["area"] == pytest.approx(5000, rel=0.01)
    assert peaks(d, np.arange(1.0, 700)) == 1 and l1(d, LAW) < 0.01
    assert d.support() == (0, np.inf) and d.summary()["extrapolated_from"] is None


def test_ten_readings_keep_their_spread():
    coarse = fit_curve(*COARSE)
    assert (coarse.mean(), coarse.std()) == pytest.approx((35.4, 14.6), rel=0.03)


T = np.linspace(0, 10, 41)
CLEAN = {
    "cusp": stats.laplace(4, 0.7).pdf(T),
    "sharp front": stats.expon(2.1).pdf(T),
    "box": 1.0 * ((T > 2) & (T < 5)),
    "two peaks apart": stats.norm(2, 0.3).pdf(T) + stats.norm(7, 0.5).pdf(T),
}


@pytest.mark.parametrize("name", CLEAN)
def test_a_clean_curve_passes_through_its_readings_and_does_not_ring(name):
    (fitted, diagnostics), clean = curve_and_diagnostics(T, CLEAN[name]), CLEAN[name]
    assert [diagnostic.code for diagnostic in diagnostics] == (
        ["flat-top"] if name == "box" else []
    )
    area = fitted.summary()["area"]
    assert area * fitted.pdf(T) == pytest.approx(clean, abs=0.015 * clean.max())
    assert area * fitted.pdf(np.linspace(0, 10, 999)).max() < 1.1 * clean.max()


def test_a_peak_between_two_readings_is_found():
    t, law = np.arange(12.0), stats.norm(5.5, 1)
    assert l1(fit_curve(t, law.pdf(t)), law) < 0.01


def test_a_curve_that_starts_late_has_a_clock_of_its_own():
    t, law = 18 + np.geomspace(1.5, 12, 30), stats.lognorm(0.6, loc=20, scale=1.5)
    errors = [l1(fit_curve(t, noisy(law.pdf(t), 0.05, seed=seed)), law) for seed in range(4)]
    assert np.mean(errors) < 0.022


@pytest.mark.parametrize("lowest", [-np.inf, 0], ids=["as read", "raised to 0"])
def test_noise_about_a_blank_adds_no_tail(lowest):
    t, law = np.linspace(0, 10, 120), stats.norm(2, 0.4)
    fitted = fit_curve(t, np.maximum(noisy(law.pdf(t), 0, 0.05), lowest))
    assert (fitted.mean(), fitted.std()) == pytest.approx((2, 0.4), rel=0.1)


def test_a_few_noisy_readings_are_smoothed():
    t, law = np.geomspace(0.4, 11, 15), stats.gamma(3)
    errors = [l1(fit_curve(t, noisy(law.pdf(t), 0.05, seed=seed)), law) for seed in range(6)]
    assert np.mean(errors) < 0.031


def test_a_last_reading_near_the_noise_adds_no_far_tail():
    t, law = np.linspace(0.2, 10, 30), stats.gamma(3)
    readings = np.maximum(law.pdf(t), 0.03) + 0.015 * np.resize([1, -1, 0], 30)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        assert fit_curve(t, readings).mean() < 4


def test_counts_with_many_zeros_are_smoothed():
    t, law = np.linspace(0, 10, 120), stats.gamma(4, scale=0.5)
    assert l1(fit_curve(t, np.random.default_rng(0).poisson(100 * law.pdf(t))), law) < 0.08


def test_a_brief_pulse_in_a_long_log():
    t, law = np.arange(50_000.0), stats.gamma(4, scale=100)
    logged = fit_curve(t, noisy(law.pdf(t), 0.05, 0.002))
    assert l1(logged, law) < 0.02 and logged.summary()["count"] == 50_000
    assert len(pickle.dumps(logged)) < 200_000


@pytest.mark.parametrize("law", [stats.gamma(3), stats.levy(), stats.lognorm(0.7)])
def test_a_tail_that_was_cut_off_is_continued_and_called_a_guess(law):
    t = np.geomspace(*law.ppf([0.001, 0.9]), 40)
    with pytest.warns(UserWarning, match=r"stopped before the tail ended: \d+\.\d% of") as caught:
        cut = fit_curve(t, law.pdf(t))
    facts = cut.summary()
    assert facts["recovered_share"] == pytest.approx(0.9, abs=0.015)
    assert facts["extrapolated_from"] == t[-1] and caught[0].filename == __file__
    assert f"{1 - facts['recovered_share']:.1%} of the area is extrapolated" in repr(cut)


def test_a_curve_that_starts_high_is_not_carried_far_back():
    years = 2020 + np.linspace(0, 1, 30)
    with pytest.warns(UserWarning, match="there at the first reading"):
        late = fit_curve(years, np.exp(-8 * (years - 2020)))
    assert late.ppf(0.001) > 2019.5


def test_a_flat_tail_has_a_finite_area_and_names_the_background():
    with pytest.warns(UserWarning, match="background"):
        level = fit_curve(T, stats.gamma(4, scale=0.3).pdf(T) + 0.02)
    assert 0.6 < level.summary()["recovered_share"] < 0.95


@pytest.mark.parametrize(("law", "alpha"), [(stats.levy(), 0.5), (stats.invweibull(2), 2)])
def test_the_exponent_of_a_power_law(law, alpha):
    t = np.geomspace(*law.ppf([0.001, 0.999]), 50)
    found, low, high = fit_curve(t, noisy(law.pdf(t))).tail_exponent()
    assert found == pytest.approx(alpha, abs=0.06) and low < alpha < high < low + 0.4


def test_a_light_or_short_tail_warns(d):
    with pytest.warns(UserWarning, match="still steepening"):
        d.tail_exponent()
    with pytest.warns(UserWarning, match="too few"):
        assert np.isnan(fit_curve(range(5), [0, 1, 3, 1, 0]).tail_exponent()).all()


def test_smooth_scales_the_smoothing():
    t = np.linspace(0, 10, 80)
    readings = noisy(stats.norm(3, 0.6).pdf(t) + stats.norm(6, 0.8).pdf(t), 0.05)
    fits = [fit_curve(t, readings, smooth=smooth) for smooth in (0.3, 1, 3)]
    misfits = [np.std(each.summary()["area"] * each.pdf(t) - readings) for each in fits]
    assert 1.1 * misfits[0] < misfits[1] < misfits[2] / 1.1


def test_a_support_bounds_the_curve():
    t = np.linspace(1, 2, 11)
    rising = fit_curve(t, t, support=(1, 2))
    assert rising.pdf([0.9, 1.5, 2.1]) == pytest.approx([0, 1, 0], abs=1e-3)
    with pytest.warns(UserWarning, match="before the time 0"):
        assert fit_curve(T - 5, stats.norm.pdf(T - 5)).support() == (-np.inf, np.inf)


def test_order_and_units_do_not_matter_and_replicates_are_averaged():
    t, c = np.array(COARSE, float)
    usual = fit_curve(t, c).ppf([0.1, 0.9])
    for unit in (1e-100, 1e100):
        assert fit_curve(unit * t[::-1], c[::-1] / unit).ppf([0.1, 0.9]) == pytest.approx(
            unit * usual, rel=1e-4
        )
    twice = fit_curve(np.tile(t, 2), np.r_[0.9 * c, 1.1 * c])
    assert twice.ppf([0.1, 0.9]) == pytest.approx(usual, rel=0.01)


def test_it_beats_straight_lines_and_the_trapezoid_rule():
    rng, ours, theirs = np.random.default_rng(0), [], []
    for law in (stats.lognorm(0.6), stats.invgauss(0.3), stats.gamma(3), stats.weibull_min(2.5)):
        for n in (15, 40):
            t = law.ppf(0.999) * np.cumsum(gaps := rng.uniform(0.3, 1.7, n)) / gaps.sum()
            c, grid = noisy(law.pdf(t), 0.05, seed=n), np.linspace(0, law.ppf(0.9999), 5000)
            lines = np.interp(grid, t, c, left=0, right=0) / np.trapezoid(c, t)
            with warnings.catch_warnings(action="ignore", category=UserWarning):
                fitted = fit_curve(t, c)
                ours.append([l1(fitted, law), fitted.mean() / law.mean() - 1])
            mean = np.trapezoid(t * c, t) / np.trapezoid(c, t)
            theirs.append([np.trapezoid(abs(lines - law.pdf(grid)), grid), mean / law.mean() - 1])
    ours, theirs = np.abs(ours).T, np.abs(theirs).T
    assert stats.gmean(ours[0] / theirs[0]) < 0.6 and ours[1].mean() < theirs[1].mean()


def test_it_is_a_whole_density(d, tmp_path):
    assert d.convolve(150, [0], [1]) == pytest.approx(d.cdf(150), rel=1e-4)
    d.save(tmp_path / "curve.json")
    for again in (datakde.load(tmp_path / "curve.json"), pickle.loads(pickle.dumps(d))):
        assert (again.summary(), repr(again), again.method) == (d.summary(), repr(d), "curve")
        assert np.array_equal(again._data.readings.heights, d._data.readings.heights)
    low, high = d.band(100, random_state=0)
    assert low < LAW.pdf(100) < high < 1.05 * low
    with pytest.raises(ValueError, match="no kernel"):
        _ = d.kernel


@pytest.mark.parametrize("scale", ["linear", "logx", "semilog", "loglog"])
def test_its_plot_shows_the_readings(d, scale):
    ax = d.plot(scale=scale, data=True)
    (dots,) = [line for line in ax.lines if line.get_label() == "readings"]
    t, height = dots.get_xydata()[50]
    assert height == pytest.approx(d.pdf(t) * (t if scale == "logx" else 1), rel=0.1)
    assert dots.get_ydata().max() < ax.get_ylim()[1]
    plt.close(ax.figure)


@pytest.mark.parametrize(
    ("times", "values", "options", "cause"),
    [
        ([1, 2, 3], [1, 2], {}, "one length"),
        ([1, 2, 3, 3], [1, 2, 1, 1], {}, "4 different times or more, not 3"),
        ([], [], {}, "no tracer"),
        ([1, 2, 3, 4], [0, 0, -1, 0], {}, "no tracer"),
        ([1, 2, 3, 4], [0, 2, np.nan, 0], {}, "concentrations holds NaN"),
        ([1, 2, 3, 4], np.ma.masked_equal([0, 2, 7, 0], 7), {}, "masked"),
        ([1, 2, 3, 4], [0, 2, -5, 0], {}, "-5, at time 3, is too far below 0"),
        ([1, 2, 3, 4], [0, 1e6, -9999, 0], {}, "marks a missing reading"),
        ([1, 2, 3, 4], [0, 1, 2, 2], {}, "not begun to fall.*`injection`"),
        ([1, 2, 3, 4], [0, 2, 1, 0], {"support": (2, 9)}, "time 1 lies outside"),
        ([1, 2, 3, 4], [0, 2, 1, 0], {"smooth": 0}, "smooth"),
        (np.arange(4).astype("datetime64[D]"), [0, 2, 1, 0], {}, "dates"),
    ],
)
def test_bad_readings_name_their_fault(times, values, options, cause):
    with pytest.raises(ValueError, match=cause):
        fit_curve(times, values, **options)


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), n=st.integers(4, 30), decades=st.floats(0.01, 9))
def test_any_readings_give_a_density_of_about_their_size(seed, n, decades):
    rng = np.random.default_rng(seed)
    t = np.sort(10 ** rng.uniform(0, decades, n)) - rng.choice([0, 1, 5])
    c = np.append(rng.lognormal(0, 2, n - 1) * (rng.random(n - 1) < 0.8), 0)
    c[rng.integers(n - 1)] += 1
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        fitted = fit_curve(t, c, support=(None, t[-1]))
    grid = fitted.ppf(np.linspace(0.001, 0.999, 50))
    assert np.isfinite(grid).all() and np.all(np.diff(grid) >= 0)
    assert fitted.summary()["area"] * fitted.pdf(grid).max() < 3 * c.max()
