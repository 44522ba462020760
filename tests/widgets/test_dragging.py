"""What a step of a slider does, and what it leaves until the drag ends. Nothing is timed."""

import asyncio
from unittest.mock import Mock, patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from widget_driving import X, assert_code_gives_curves, curve, drawn, failed, upload

import datakde
from datakde import widgets
from datakde._widgets import entries, panel
from datakde._widgets.criterion import binned_estimator
from datakde._widgets.upload import UploadButton


def in_a_kernel(test):
    """Run under an event loop. The hand rests only when the test awaits `a_rest`."""
    with patch.object(panel, "DRAG_END_SECONDS", 0):
        asyncio.run(test())


async def a_rest():
    await asyncio.sleep(0.01)  # timers run in order, however busy the machine


@pytest.mark.parametrize(
    ("make", "values"),
    [(widgets.explore, (2, 4, 1)), (widgets.iteration, (1, 0, 3)), (widgets.bandwidth, (1, 9, 2))],
)
def test_a_step_lays_nothing_out_and_ends_on_the_picture_of_a_new_drawing(make, values):
    widget = make()
    assert widget.slider.continuous_update
    pictures = set()
    with patch.object(widget.canvas.figure, "draw", side_effect=AssertionError):
        for value in values:
            widget.slider.value = value
            pictures.add(widget.picture.value)
    assert len(pictures) == len(values)
    last, caption = widget.picture.value, widget.caption.value
    widget.refresh()
    assert (widget.picture.value, widget.caption.value) == (last, caption)


def test_other_methods_and_the_band_wait_for_the_hand_to_rest():
    explorer = widgets.explore(X)
    explorer.scale.value = "linear"
    explorer.methods["adaptive"].value = explorer.band.value = True
    (ax,) = drawn(explorer).axes

    async def drag():
        with (
            patch.object(entries, "fit_chunks", wraps=entries.fit_chunks) as fit,
            patch.object(explorer, "draw", wraps=explorer.draw) as draw,
        ):
            for smooth in (2, 3, 4):
                explorer.fit_controls.smooth.value = smooth
                t, height = curve(ax, "refined")
                assert height == pytest.approx(datakde.fit(X, smooth=smooth).pdf(t))
            assert [call.kwargs["method"] for call in fit.mock_calls] == ["refined"] * 3
            assert ax.lines[-1].get_alpha() == ax.collections[0].get_alpha() < 0.2
            await a_rest()
            assert fit.call_count == 4 and draw.call_count == 1

    in_a_kernel(drag)
    t, height = curve(ax, "adaptive")
    assert height == pytest.approx(datakde.fit(X, method="adaptive", smooth=4).pdf(t))
    assert ax.lines[-1].get_alpha() is None and ax.collections[0].get_alpha() == 0.2
    assert_code_gives_curves(explorer, x=X)


def test_the_band_waits_for_any_slider():
    explorer = widgets.explore(X)
    explorer.scale.value, explorer.band.value = "linear", True
    (ax,) = drawn(explorer).axes

    async def drag():
        explorer.size.value = 200
        assert not ax.collections and "n = 200" in explorer.canvas.title.get_text()
        await a_rest()
        assert ax.collections

    in_a_kernel(drag)


def test_both_parts_of_a_censored_curve_follow_and_a_point_mass_stays():
    x = np.append(np.minimum(X, 3), np.full(200, 2.0))
    explorer = widgets.explore(X)
    upload(explorer, "a.txt", "\n".join(">3" if value == 3 else str(value) for value in x))
    ax = drawn(explorer).axes[0]

    async def drag():
        explorer.fit_controls.smooth.value = 4
        seen, guessed, upright = ax.lines
        density = datakde.fit(x, censored=x == 3, atoms=[2], smooth=4)
        for t, height in (seen.get_data(), guessed.get_data()):
            assert height == pytest.approx(density.pdf(t))
        assert list(upright.get_ydata()) == [0, 1]

    in_a_kernel(drag)


def test_a_step_does_not_hide_an_error():
    explorer = widgets.explore(X)
    explorer.scale.value = "linear"
    explorer.methods["refined"].value = False
    explorer.fit_controls.smooth.value = 2
    assert failed(explorer) and "at least one method" in explorer.message.value


@settings(max_examples=10)
@given(st.integers(10, 500), st.integers(0, 100), st.floats(-3, 1))
def test_the_quick_estimate_matches_the_sum_over_the_sample(n, seed, log_h):
    x, h = stats.cauchy.rvs(size=n, random_state=seed), 10**log_h
    t = np.append(np.linspace(-40, 40, 41), x[:5])
    direct = stats.cauchy.pdf(t[:, None], x, h).mean(axis=1)
    assert binned_estimator(t, x, stats.cauchy.pdf)(h)[1] == pytest.approx(direct, rel=0.025)


def test_an_upload_is_taken_as_ipywidgets_7_gives_it():
    files = []
    metadata = {"name": "a.txt", "type": "text/plain", "size": 3}
    button = Mock(value={"a.txt": {"metadata": metadata, "content": b"1\n2"}})
    button._on_upload = files.append
    UploadButton._take_file(button, None)
    assert [(file.name, file.content) for file in files] == [("a.txt", b"1\n2")]
    button.set_trait.assert_called_once_with("value", {})


def test_the_axes_grow_after_a_drag_that_takes_the_peaks_off_the_top():
    explorer = widgets.explore()
    explorer.source.value = "two channels"
    explorer.size.value = 100
    explorer.slider.value = 8
    explorer.refresh()

    def fits(ax):
        return curve(ax, "refined")[1].max() <= ax.get_ylim()[1]

    async def drag():
        explorer.slider.value = 0.125
        assert not fits(drawn(explorer).axes[0])
        await a_rest()

    in_a_kernel(drag)
    assert all(map(fits, drawn(explorer).axes))
