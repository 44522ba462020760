"""Tracer records as field loggers save them: drift, limits, inlets, windows and intervals."""

import io
import pickle
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import datakde
from datakde import fit_curve
from datakde._density.measured.fit_curve import curve_and_diagnostics
from datakde._density.measured.inlet import pulse_only
from datakde._tracer.injection import Injection
from datakde._tracer.limits import misfit, working_residuals
from datakde._tracer.means import MeanReadings

pytestmark = pytest.mark.filterwarnings("error")
TIMES = np.arange(-30.0, 400, 3)
TRAVEL = stats.gamma(12, scale=2)
PULSE = TRAVEL.pdf(TIMES) / TRAVEL.pdf(22)
DRIFT = 0.01 * (np.sin(TIMES / 45) + TIMES / 400)
NOISE = np.random.default_rng(0).normal(size=(2, len(TIMES)))


def csv(header, *columns):
    rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
    return io.StringIO("\n".join([header, *rows]))


@pytest.fixture(scope="module")
def drifting():
    return fit_curve(TIMES, 3 + PULSE + DRIFT + 0.002 * NOISE[0], background="auto")


def test_drift_goes_into_the_baseline(drifting):
    assert (drifting.mean(), drifting.std()) == pytest.approx((24, TRAVEL.std()), rel=0.04)
    assert drifting._data.readings.baseline_at_readings == pytest.approx(3 + DRIFT, abs=0.004)


def test_a_saved_fit_gives_the_same_interval_and_it_holds_the_truth(drifting, tmp_path):
    drifting.save(tmp_path / "fit.json")
    low, high = drifting.confidence_interval("mean", random_state=0)
    assert 23 < low < 24 < high < 25
    loaded = pickle.loads(pickle.dumps(datakde.load(tmp_path / "fit.json")))
    assert loaded.confidence_interval("mean", random_state=0) == pytest.approx((low, high))


def test_a_fit_that_an_earlier_release_saved_says_why_it_has_no_band():
    old = datakde.load(Path(__file__).parent / "stored" / "format-2-step.json")
    with pytest.raises(ValueError, match="no band.*0.3 or earlier.*fit the readings again"):
        old.band(10)


def test_the_plot_shows_the_baseline(drifting):
    figure = drifting.plot().figure
    assert "baseline" in [line.get_label() for line in figure.axes[1].lines]
    plt.close(figure)


def test_a_tall_inlet_does_not_flatten_the_readings():
    readings = TRAVEL.cdf(TIMES) - TRAVEL.cdf(TIMES - 1) + 1e-4 * NOISE[0]
    figure = fit_curve(TIMES, readings, injection=1).plot().figure
    assert figure.axes[1].get_ylim()[1] < 2 * readings.max()
    plt.close(figure)


def test_a_last_digit_that_steps_up_is_not_tracer():
    readings = np.round(0.28 + 0.35 * PULSE + 0.002 * (TIMES > 150), 3)
    assert fit_curve(TIMES, readings, background="auto").mean() == pytest.approx(24, rel=0.02)


def test_a_power_law_tail_survives_a_fitted_baseline():
    heavy = stats.burr12(8, 0.2, scale=15)
    pdf = heavy.pdf(TIMES)
    readings = 3 + pdf / pdf.max() * (1 + 0.01 * NOISE[0]) + 1e-4 * NOISE[1]
    density, _ = curve_and_diagnostics(TIMES, readings, background="auto")
    assert density.ppf(0.97) == pytest.approx(heavy.ppf(0.97), rel=0.15)


@pytest.mark.parametrize("background", ["auto", 0], ids=["not drift", "not clipped noise"])
def test_a_low_second_peak_is_tracer(background):
    times = np.arange(-30.0, 120)
    pdf = 0.8 * stats.norm.pdf(times, 12, 2) + 0.2 * stats.norm.pdf(times, 45, 8)
    readings = pdf / pdf.max() + 0.007 * np.random.default_rng(0).normal(size=len(times))
    readings = 3 + readings if background else np.maximum(readings, 0)
    assert fit_curve(times, readings, background=background).mean() == pytest.approx(18.6, rel=0.07)


def test_clipped_noise_is_neither_a_tail_nor_a_background():
    density = fit_curve(TIMES, np.maximum(PULSE + 0.01 * NOISE[0], 0))
    assert density.mean() == pytest.approx(24, rel=0.02)
    assert density._data.readings.is_limit.sum() > 40


@settings(max_examples=30)
@given(predicted=st.floats(-2, 6), n_limits=st.integers(1, 4))
def test_working_residuals_have_the_slope_and_the_curvature_of_the_misfit(predicted, n_limits):
    means = MeanReadings(*np.array([[0], [1], [4], [n_limits], [1]], float))
    noise = np.array([0.5])
    below, at, above = (misfit(means, np.array([predicted + h]), noise) for h in (-1e-3, 0, 1e-3))
    (residual,), (deviation,) = working_residuals(means, np.array([predicted]), noise)
    assert (above - below) / 2e-3 == pytest.approx(-2 * residual / deviation**2, abs=1e-4)
    assert (above - 2 * at + below) / 1e-6 == pytest.approx(2 / deviation**2, abs=1e-4)


def test_a_tail_continues_below_the_detection_limit():
    times = np.r_[2:60:2, 60:400:20]
    values = 0.8 * TRAVEL.pdf(times) + 0.2 * stats.gamma.pdf(times, 3, scale=25)
    cells = [f"{value:.5f}" if value > 0.001 else "<0.001" for value in values]
    density = datakde.fit_by(csv("t,c", times[::-1], cells[::-1]), None, concentration="c")["all"]
    assert density.mean() == pytest.approx(0.8 * 24 + 0.2 * 75, rel=0.1)


@pytest.mark.parametrize("last_time", [60, 400], ids=["pulled early", "drifting"])
def test_an_inlet_that_has_returned_to_its_baseline_has_ended(last_time):
    inlet = stats.gamma.pdf(TIMES, 6, scale=2)
    logged = 2 + inlet + inlet.max() * (0.003 * NOISE[1] - DRIFT)
    is_read = last_time > TIMES
    outlet = 3 + stats.gamma.pdf(TIMES, 18, scale=2) + 1e-4 * NOISE[0]
    injection = (TIMES[is_read], logged[is_read])
    density = fit_curve(TIMES, outlet, injection=injection, background="auto")
    assert (density.mean(), density.summary()["recovery"]) == pytest.approx((24, 1), rel=0.03)


def test_an_inlet_keeps_a_second_pulse_and_a_tail_that_still_falls():
    times = np.arange(300.0)
    values = np.exp(-times / 20) + 0.2 * stats.norm.pdf(times, 150, 5) / stats.norm.pdf(0, 0, 5)
    pulse = pulse_only(Injection(times, values), may_drift=True)
    assert np.trapezoid(pulse.concentrations, pulse.times) == pytest.approx(22.5, rel=0.01)


def test_the_noise_of_a_clipped_inlet_is_not_tracer():
    times = np.arange(-30, 400, 0.5)
    noise = np.random.default_rng(0).normal(0, 0.01, len(times))
    values = np.maximum(np.exp(-(((times - 10) / 4) ** 2)) + noise, 0)
    assert pulse_only(Injection(times, values), may_drift=False).times[-1] < 40


HOURS = np.linspace(0, 50, 40)
STOPPED = stats.expon.cdf(HOURS, scale=26) + 0.03 * NOISE[0, :40]


def test_a_step_that_still_rises_is_incomplete_and_area_completes_it():
    with pytest.warns(datakde.DatakdeWarning, match="give (it as )?`area`"):
        fit_curve(HOURS, STOPPED, injection=np.inf)
    with pytest.warns(datakde.DatakdeWarning, match="stopped before the tail ended"):
        density = fit_curve(HOURS, STOPPED, injection=np.inf, area=1)
    assert density.summary()["area"] == pytest.approx(1)
    assert (density.median(), density.sf(50)) == pytest.approx((18, 0.146), rel=0.15)


def test_an_error_of_calibration_adds_no_tail():
    area = 1.03 / TRAVEL.pdf(22)
    density = fit_curve(TIMES, PULSE + 0.002 * NOISE[0], area=area)
    assert density.mean() == pytest.approx(24, rel=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *[({"area": bad}, "positive number") for bad in (0, -1, np.inf, np.nan, "1", True)],
        ({"area": 0.5}, "more than the `area`"),
        ({"area": 2, "support": (0, 50)}, "no room"),
    ],
)
def test_an_impossible_area_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        fit_curve(HOURS, STOPPED, injection=np.inf, **options)


@pytest.mark.parametrize("total", [1, 100])
def test_a_table_of_percentiles_keeps_its_far_tail(total):
    probabilities = np.array([0, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999, 0.9999, 1])
    quantiles = [0.5, 1, 5, 11, 19, 41, 127, 200, 1257, 6873, 9400]
    density = fit_curve(quantiles, total * probabilities, injection=np.inf)
    assert density.ppf(probabilities) == pytest.approx(quantiles, rel=0.02)


def test_a_cumulative_column_that_has_not_quite_ended_keeps_its_tail_and_its_mean():
    times = np.linspace(0, 75, 100)
    density = fit_curve(times, 7 * TRAVEL.cdf(times), injection=np.inf)
    assert density.isf(1e-5) == pytest.approx(TRAVEL.isf(1e-5), rel=0.02)
    assert (density.mean(), density.std()) == pytest.approx((24, TRAVEL.std()), rel=0.005)


def test_a_logger_in_the_air_names_window_and_window_cures_it():
    in_air = np.where((TIMES < -20) | (TIMES > 100), 0.05, 6 + PULSE) + 0.002 * NOISE[0]
    options = {"concentration": "ec", "start": 100, "background": "auto"}
    with pytest.raises(ValueError, match="`window`") as refusal:
        datakde.fit_by(csv("t,ec", TIMES + 100, in_air), None, **options)
    assert len(str(refusal.value)) < 350
    fits = datakde.fit_by(csv("t,ec", TIMES + 100, in_air), None, window=(80, 200), **options)
    assert fits["all"].mean() == pytest.approx(24, rel=0.01)


def test_a_window_may_end_in_the_minute_in_which_the_logger_was_moved():
    times = np.arange(0, 250, 1 / 6)
    noise = np.random.default_rng(0).normal(0, 0.3, len(times))
    in_water = 620 + 2000 * stats.gamma.pdf(times - 100, 8, scale=2)
    readings = np.where((times > 30.4) & (times < 220.4), in_water, 7) + noise
    options = {"concentration": "ec", "start": 100, "background": "auto"}
    with pytest.warns(datakde.DatakdeWarning, match="left out"):
        fits = datakde.fit_by(csv("t,ec", times // 1, readings), None, window=(30, 220), **options)
    narrower = datakde.fit_by(csv("t,ec", times // 1, readings), None, window=(31, 219), **options)
    assert fits["all"].median() == pytest.approx(narrower["all"].median(), rel=0.01)
    assert fits["all"].mean() == pytest.approx(16 - 5 / 12, rel=0.05)  # the clock rounds down


def times_of(text, **options):
    file = io.StringIO(text)
    return datakde.read_by(file, "site", concentration="c", **options)["A"].times.tolist()


NIGHT = "site,time,c\nA,2021-06-21 22:00,0\nA,2021-06-21 23:30,1\nA,2021-06-22 01:00,2\n"


@pytest.mark.parametrize(
    ("window", "hours"),
    [
        (("2021-06-21 23:00", None), [0.5, 2]),
        ((None, "2021-06-22 00:30"), [-1, 0.5]),
        (("22:30", "01:00"), [0.5, 2]),
        ((None, "23:45"), [-1, 0.5]),
    ],
)
def test_a_window_of_dates_or_clock_times(window, hours):
    assert times_of(NIGHT, start="2021-06-21 23:00", window=window) == [3600 * h for h in hours]


@pytest.mark.parametrize("window", [5, (1, 2), "22:00", ("22:00",), ("2022-01-01", None)])
def test_a_bad_window_is_named(window):
    with pytest.raises(ValueError, match="window"):
        times_of(NIGHT, start="2021-06-21 23:00", window=window)


@pytest.mark.parametrize(
    "rows",
    [
        "site,time,tz_cd,c\nA,2021-03-14 01:30,EST,0\nA,2021-03-14 03:30,EDT,1\n",
        "site,time,c\nA,2021-03-14 01:30 EST,0\nA,2021-03-14 03:30 EDT,1\n",
        "site,time,c\nA,2021-03-14 01:30 GMT+1,0\nA,2021-03-14 03:30 GMT+2,1\n",
    ],
    ids=["column", "name", "offset"],
)
def test_the_change_to_summer_time_adds_no_hour(rows):
    assert times_of(rows, start="2021-03-14 01:00") == [1800, 5400]
    assert times_of(rows, start="2021-03-14 03:15") == [-2700, 900]


def test_a_zone_that_cannot_be_used_is_named():
    with pytest.raises(ValueError, match="has a time zone, but the times"):
        times_of(NIGHT, start="2021-06-21 23:00-04:00")
    with pytest.raises(ValueError, match="time zone IRST"):
        times_of("site,time,c\nA,2021-03-14 01:30 IRST,0\n", start="2021-03-14 01:00")


def test_a_note_among_the_readings_is_a_missing_row():
    text = "site,t,c\nA,1,0\nA,2,0\nA,tracer in,\nA,3,5\n"
    with pytest.raises(ValueError, match="'tracer in'.*omit"):
        times_of(text)
    assert times_of(text, nan_policy="omit") == [1, 2, 3]


def test_a_table_of_several_tests_shows_their_areas_and_spreads():
    times = np.arange(0.0, 70, 4)
    readings = np.outer([0.9, 0.6], TRAVEL.pdf(times)).ravel()
    file = csv("test,t,c", np.repeat(["a", "b"], len(times)), np.tile(times, 2), readings)
    fits = datakde.fit_by(file, "test", concentration="c")
    assert fits.table()["area"] == pytest.approx([0.9, 0.6], rel=0.01)
    assert fits.table()["std"] == pytest.approx(TRAVEL.std(), rel=0.01)
    assert {"area", "std"} <= set(repr(fits).split())


GAMMA = stats.gamma(6, scale=5)


@pytest.mark.parametrize("noise", [0, 1e-4])
@pytest.mark.parametrize("start", [-30, 0])
@pytest.mark.parametrize("kind", ["pulse", "step", "inlet"])
def test_a_precise_record_gives_a_precise_baseline(kind, start, noise):
    times = np.arange(start, 150, 2.5)
    errors = noise * NOISE[:, : len(times)]
    inlet = 0.5 + 30 * stats.gamma.pdf(times, 3, scale=5) + errors[1]
    clean, injection = {
        "pulse": (30 * GAMMA.pdf(times), None),
        "step": (GAMMA.cdf(times), np.inf),
        "inlet": (30 * stats.gamma.pdf(times, 9, scale=5), (times, inlet)),
    }[kind]
    fitted = fit_curve(times, 0.5 + clean + errors[0], injection=injection, background="auto")
    assert fitted.std() == pytest.approx(GAMMA.std(), rel=0.01)
    assert fitted.summary()["background"] == pytest.approx(0.5, abs=2e-4)


@pytest.mark.parametrize("slope", [-0.02, -0.01, 0.002, 0.005])
def test_a_steady_trend_goes_into_the_baseline(slope):
    times = np.arange(0, 200, 1.5)
    readings = 50 + slope * times + 300 * GAMMA.pdf(times) + 0.1 * NOISE[0, : len(times)]
    fitted = fit_curve(times, readings, background="auto")
    assert (fitted.mean(), fitted.std()) == pytest.approx((30, GAMMA.std()), rel=0.05)


@pytest.mark.parametrize("start", [-40, 0])
def test_the_baseline_does_not_sink_below_two_peaks(start):
    times = np.arange(start, 200, 2.0)
    tracer = 210 * GAMMA.pdf(times) + 90 * stats.norm.pdf(times, 100, 10)
    fitted = fit_curve(times, 50 + tracer + 0.1 * NOISE[0, : len(times)], background="auto")
    assert fitted.mean() == pytest.approx(0.7 * 30 + 0.3 * 100, rel=0.03)


@pytest.mark.parametrize("end", [25, 35])
def test_a_clean_step_that_stops_early_gets_no_power_law_tail(end):
    times = np.linspace(0, end, 60)
    fitted, _ = curve_and_diagnostics(times, GAMMA.cdf(times), injection=np.inf)
    with pytest.warns(datakde.DatakdeWarning):
        assert fitted.std() == pytest.approx(GAMMA.std(), rel=0.05)
