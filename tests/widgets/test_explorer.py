"""The explorer's menus, views and zoom, driven from Python."""

import dataclasses
import html
import io
from unittest.mock import patch

import numpy as np
import pytest
from matplotlib.patches import StepPatch
from scipy import stats
from scipy.special import expit
from widget_driving import X, assert_code_gives_curves, curve, drawn, failed, upload

import datakde
from datakde import widgets
from datakde._diagnostics import Diagnostic
from datakde._files.arrivals import START_POSITION_KEYS, Arrivals
from datakde._files.groups import ReadResult
from datakde._widgets.datasets import known_distributions


def offered(explorer):
    menus = explorer.read_controls.menus.items()
    shown = {name: menu for name, menu in menus if menu.layout.display != "none"}
    return {name: [value for _, value in menu.options[1:]] for name, menu in shown.items()}


def test_a_file_has_no_sample_size_until_it_is_read(tmp_path):
    (tmp_path / "a.csv").write_text("depth,days\n" + "".join(f"{x + 5},{x}\n" for x in X))
    explorer = widgets.explore(tmp_path / "a.csv")
    controls = explorer.size, explorer.upload
    assert [each.layout.display for each in controls] == ["none", None]
    explorer.read_controls.menus["column"].value = "days"
    assert [each.layout.display for each in controls] == [None, None]
    assert explorer.size.value == len(X)


@pytest.mark.parametrize(
    ("content", "advice"),
    [
        ("well,days\nA,1\nB,\nC,4\nD,9\n", "the checkbox “Omit rows with a missing value”"),
        ("1,5\n2,25\n4,75\n", "under “Decimal”"),
    ],
)
def test_advice_names_a_control_and_no_argument(content, advice):
    explorer = widgets.explore(X)
    upload(explorer, "a.csv", content)
    assert advice in explorer.message.value and "--" not in explorer.message.value
    with pytest.raises(ValueError, match="--"):  # outside the widget, the argument is named
        datakde.read(io.StringIO(content))


def test_a_cell_that_reads_like_an_option_is_quoted_as_it_is():
    explorer = widgets.explore(X)
    upload(explorer, "a.csv", "days\n1\n2\n3\nzone= (--zone)\n")
    assert "zone= (--zone)" in explorer.message.value


def test_the_menus_follow_the_file():
    explorer = widgets.explore(X)
    upload(explorer, "a.csv", "depth,days,flux\n" + "".join(f"{x + 5},{x},{1 / x}\n" for x in X))
    assert failed(explorer) and "alert" not in explorer.message.value
    assert offered(explorer)["column"] == ["depth", "days", "flux"]
    assert (
        "zone" not in offered(explorer)
        and explorer.read_controls.folded_section.selected_index is None
    )
    explorer.read_controls.menus["column"].value = "days"
    assert not failed(explorer) and "column=&#x27;days&#x27;" in explorer.caption.value

    upload(explorer, "b.txt", "1 10\n2 30\n3 20\n4 70\n")
    assert failed(explorer) and offered(explorer)["column"] == [1, 2]
    upload(explorer, "c.txt", "1\n2\n4\n8\n")
    assert not failed(explorer) and offered(explorer) == {}


def test_zones_and_groups_are_offered(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    header = "kper,kstp,imdl,iprp,irpt,ilay,icell,izone,istatus,ireason,trelease,t,x,y,z,name\n"
    rows = (f"1,1,1,{1 + i % 2},{i},1,1,{7 + i % 3},5,3,0,{t},0,0,0,\n" for i, t in enumerate(X))
    (tmp_path / "run.trk.csv").write_text(header + "".join(rows))
    explorer = widgets.explore("run.trk.csv")
    assert offered(explorer) == {"zone": [7, 8, 9], "group": [1, 2]}
    explorer.read_controls.menus["zone"].value, explorer.read_controls.menus["group"].value = 8, 2
    assert assert_code_gives_curves(explorer)["a"].times == pytest.approx(X[1::6])


def test_ranges_reach_the_fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab.txt").write_text("\n".join("<0.5" if x < 0.5 else str(x) for x in X))
    fitted = assert_code_gives_curves(widgets.explore("lab.txt"))["refined"]
    assert fitted.cdf(0.5) == pytest.approx(np.mean(X < 0.5), abs=0.04)


def test_the_table_gives_a_value_and_no_bandwidth_for_the_default():
    explorer = widgets.explore(X)
    explorer.evaluate_at.value, explorer.smooth.value = "1.5", 2
    density = datakde.fit(X, smooth=2)
    assert (
        f"<td>{density.pdf(1.5):.4g}</td><td>{density.cdf(1.5):.4g}</td>" in explorer.caption.value
    )
    assert "<td>refined</td><td>not applicable</td>" in explorer.caption.value


def test_the_cumulative_view_and_its_band():
    explorer = widgets.explore()
    explorer.source.value, explorer.cumulative.value = "lognormal", True
    explorer.methods["adaptive"].value = True
    assert not drawn(explorer).axes[0].collections
    explorer.band.value = True
    for ax in drawn(explorer).axes:
        t, truth = curve(ax, "truth")
        assert truth == pytest.approx(stats.lognorm.cdf(t, 1))
        t, estimate = curve(ax, "adaptive")
        assert estimate == pytest.approx(stats.lognorm.cdf(t, 1), abs=0.05)
        assert ax.collections[0].get_paths()[0].contains_point((1, 0.5))


@pytest.mark.parametrize("name", list(known_distributions())[::3])
def test_a_known_distribution_has_a_cumulative_view(name):
    explorer = widgets.explore(X)
    with explorer.suspend_redraw():
        explorer.cumulative.value = True
    explorer.source.value = name
    assert not failed(explorer)


def assert_histogram_fits(explorer):
    for ax in drawn(explorer).axes:
        (bars,) = (patch for patch in ax.patches if isinstance(patch, StepPatch))
        assert bars.get_data().values.max() < ax.get_ylim()[1]


def test_a_spike_of_the_histogram_is_not_clipped():
    explorer = widgets.explore(np.append(X, np.linspace(1, 1.01, 400)))
    explorer.smooth.value = 8
    explorer.refresh()
    assert_histogram_fits(explorer)


def test_a_real_histogram_is_not_clipped(real_data):
    assert_histogram_fits(widgets.explore(real_data / "mp7_recharge.endpoint7"))


def test_the_zoom_shows_a_part_of_each_axis_and_outlives_a_new_method():
    explorer = widgets.explore(X)
    linear, loglog = drawn(explorer).axes
    (left, right), (low, high) = linear.get_xlim(), loglog.get_xlim()
    explorer.zoom.value = 50, 100
    explorer.methods["fixed"].value = True
    assert linear.get_xlim() == pytest.approx(((left + right) / 2, right))
    assert loglog.get_xlim() == pytest.approx((np.sqrt(low * high), high))
    assert linear.get_ylim()[1] < 0.1  # the tail fills the axes
    explorer.zoom.value = 30, 30
    assert not failed(explorer)


def test_the_fit_gets_all_that_was_read_and_its_summary_is_shown(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.savetxt("a.txt", X)
    arrivals = dataclasses.replace(datakde.read("a.txt"), support=(0.0, np.inf))
    explorer = widgets.explore(arrivals)
    assert explorer.dataset().columns["x"] is arrivals
    assert "datakde.fit(x, method=" in explorer.caption.value
    for line in repr(datakde.fit(arrivals)).splitlines():
        assert line in html.unescape(explorer.caption.value)
    explorer.lower.value = ""  # which must overrule the bound that the data bring
    assert assert_code_gives_curves(explorer, x=arrivals)["refined"].support()[0] == -np.inf


@pytest.mark.parametrize("make", [widgets.explore, widgets.iteration])
def test_a_diagnostic_of_the_reader_is_shown_once(make, tmp_path):
    np.savetxt(path := tmp_path / "a.txt", X)
    diagnostic = Diagnostic("made-up", "a doubt of the reader")
    whole = dataclasses.replace(datakde.read(path), notes=(diagnostic.message,))
    reading = ReadResult(whole, diagnostics=(diagnostic,))
    with patch("datakde._widgets.datasets.read_file", return_value=reading):
        widget = make(path)
    assert (
        diagnostic.message in widget.message.value
        and diagnostic.message not in widget.caption.value
    )


def test_the_advice_for_a_misfit_names_the_controls_and_cures_it():
    explorer = widgets.explore(expit(np.random.default_rng(0).normal(0, 10, 10_000)))
    assert "“Lower bound” and “Upper bound”" in explorer.message.value
    explorer.lower.value, explorer.upper.value = "0", "1"
    assert explorer.message.value == ""


def test_start_positions_reach_the_fit_of_the_whole_sample_only():
    places = np.column_stack([np.indices((12, 9)).reshape(2, -1).T, np.zeros(108)])
    days = np.exp(places[:, 0] / 4 + np.sin(places[:, 1] / 3))
    starts = dict(zip(START_POSITION_KEYS, places.T, strict=True))
    arrivals = Arrivals(days, None, np.zeros(108, bool), particles=starts)
    explorer = widgets.explore(arrivals)
    assert assert_code_gives_curves(explorer, x=arrivals)["refined"].summary()["streamtubes"]
    assert "streamtube" in explorer.caption.value
    explorer.size.value = 50
    assert_code_gives_curves(explorer, x=arrivals)
    assert "streamtube" not in explorer.caption.value
