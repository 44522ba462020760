"""The explorer's mode for tracer tests, driven from Python."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from widget_driving import X, assert_code_gives_curves, curve, drawn, failed, upload

from datakde import widgets
from datakde._widgets.tracer import MEASURED, PULSE, STEADY, STEP
from datakde._widgets.tracer_files import looks_like_breakthrough

MINUTES = np.arange(0, 150, 2.5)
TRAVEL_TIME = stats.gamma(6, scale=5)
AFTER_PULSE = 30 * TRAVEL_TIME.pdf(MINUTES)


@pytest.fixture
def explore_test(tmp_path, monkeypatch):
    """A function that writes columns to a file, and opens that file in the tracer mode."""
    monkeypatch.chdir(tmp_path)

    def explore(header, *columns):
        rows = [",".join(map(str, row)) for row in zip(*columns, strict=True)]
        (tmp_path / "test.csv").write_text("\n".join([header, *rows, ""]).lstrip())
        explorer = widgets.explore("test.csv")
        assert is_shown(explorer.suggestion)
        _, button = explorer.suggestion.children
        button.click()
        assert not is_shown(explorer.suggestion)
        return explorer

    return explore


def is_shown(widget):
    return widget.layout.display != "none"


def assert_finds_travel_time(explorer):
    fitted = assert_code_gives_curves(explorer)["curve"]
    assert fitted.median() == pytest.approx(TRAVEL_TIME.median(), rel=0.02)
    return fitted


def test_the_injection_is_asked_for_and_the_readings_are_shown_with_their_fit(explore_test):
    readings = TRAVEL_TIME.cdf(MINUTES) - TRAVEL_TIME.cdf(MINUTES - 40)
    explorer = explore_test("bromide,minutes", readings, MINUTES)
    controls = explorer.tracer_controls
    assert failed(explorer) and "“Injection”" in explorer.message.value
    controls.injection.value = STEADY
    assert failed(explorer) and is_shown(controls.duration)
    controls.duration.value = "-4"
    assert "“Duration” must be above 0" in explorer.message.value
    controls.duration.value = "40"
    assert_finds_travel_time(explorer)
    for label in ("readings", "fit"):
        times, heights = curve(drawn(explorer).axes[0], label)
        assert heights == pytest.approx(np.interp(times, MINUTES, readings), abs=0.01)

    explorer.slider.value = 4
    assert "smooth=4.0" in explorer.caption.value
    assert_code_gives_curves(explorer)


def test_a_step(explore_test):
    explorer = explore_test("minutes,bromide", MINUTES, TRAVEL_TIME.cdf(MINUTES))
    explorer.tracer_controls.injection.value = PULSE
    assert failed(explorer) and "`" not in explorer.message.value
    assert "“Injection”" in explorer.message.value
    explorer.tracer_controls.injection.value = STEP
    assert_finds_travel_time(explorer)


@pytest.mark.parametrize("header", ["minutes,outlet,inlet", ""])
def test_a_measured_inlet_is_the_earlier_curve(explore_test, header):
    inlet = stats.gamma.pdf(MINUTES, 4, scale=5)
    outlet = stats.gamma.pdf(MINUTES, 10, scale=5)
    explorer = explore_test(header, MINUTES, outlet, inlet)
    explorer.tracer_controls.injection.value = MEASURED
    assert_finds_travel_time(explorer)


def test_a_background_is_subtracted_unless_one_is_typed(explore_test):
    minutes = np.arange(-30, 150, 2.5)
    explorer = explore_test("minutes,ec", minutes + 100, 0.5 + 30 * TRAVEL_TIME.pdf(minutes))
    explorer.tracer_controls.start.value = "100"
    explorer.tracer_controls.injection.value = PULSE
    fitted = assert_finds_travel_time(explorer)
    assert fitted.summary()["background"] == pytest.approx(0.5, rel=0.01)
    assert explorer.message.value == ""

    explorer.tracer_controls.background.value = "0"
    assert "“Background”" in explorer.message.value and "`" not in explorer.message.value


def test_clock_times_ask_for_a_start_and_a_window_leaves_out_a_second_pulse(explore_test):
    seconds = np.arange(0, 240, 3)
    clock = [f"2020-06-01 09:{second // 60:02}:{second % 60:02}" for second in seconds]
    readings = 30 * TRAVEL_TIME.pdf(seconds) + 8 * TRAVEL_TIME.pdf(seconds - 140)
    explorer = explore_test("stamp,dye", clock, readings)
    controls = explorer.tracer_controls
    controls.injection.value = PULSE
    assert failed(explorer) and "“Start”" in explorer.message.value
    with explorer.suspend_redraw():
        controls.start.value = "2020-06-01 09:00:00"
    controls.window_end.value = "2020-06-01 09:02:10"
    assert_finds_travel_time(explorer)


@pytest.mark.filterwarnings("ignore:sampling stopped")
def test_a_known_area_reaches_the_fit(explore_test):
    explorer = explore_test("minutes,dye", MINUTES[:21], AFTER_PULSE[:21])
    explorer.fit_controls.area.value = "30"
    explorer.tracer_controls.injection.value = PULSE
    assert assert_finds_travel_time(explorer).summary()["area"] == pytest.approx(30, rel=0.01)


def test_each_view_of_a_pulse_is_drawn_and_another_source_ends_the_mode(explore_test):
    explorer = explore_test("minutes,dye", MINUTES, AFTER_PULSE)
    explorer.band.value = True  # which a tracer test does not have
    explorer.tracer_controls.injection.value = PULSE
    assert len(curve(drawn(explorer).axes[0], "readings")[0]) > 20
    explorer.cumulative.value = True
    explorer.scale.value = "logx"
    assert not failed(explorer)
    explorer.source.value = "example arrivals"
    assert explorer.mode.value == "independent values" and not failed(explorer)


def test_the_mode_asks_for_a_file_and_stays_for_the_upload():
    explorer = widgets.explore(X)
    explorer.mode.value = "a tracer test"
    assert failed(explorer) and "“Upload a file”" in explorer.message.value
    upload(explorer, "a.csv", "id,days\n" + "".join(f"{i},{x}\n" for i, x in enumerate(X)))
    assert explorer.is_tracer_test and "“Readings”" in explorer.message.value
    explorer.mode.value = "independent values"
    assert not is_shown(explorer.suggestion)


@given(st.integers(20, 2000), st.integers(0, 100), st.floats(0.1, 3), st.booleans())
def test_a_sample_does_not_look_like_a_tracer_test(n, seed, sigma, is_sorted):
    sample = np.random.default_rng(seed).lognormal(sigma=sigma, size=n)
    assert not looks_like_breakthrough(np.sort(sample) if is_sorted else sample)


@given(st.integers(20, 2000), st.integers(0, 100), st.floats(-9, 9), st.booleans())
def test_a_noisy_curve_looks_like_one_in_any_unit(n, seed, log_unit, is_step):
    minutes = np.linspace(0, 100, n)
    clean = TRAVEL_TIME.cdf(minutes) if is_step else 30 * TRAVEL_TIME.pdf(minutes)
    readings = 5 + clean + np.random.default_rng(seed).normal(0, 0.02, n)
    assert looks_like_breakthrough(10**log_unit * readings)
