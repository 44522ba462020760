"""The explorer's menus, views and zoom, driven from Python."""

import dataclasses
import html
import io
import warnings
from itertools import pairwise
from unittest.mock import patch

import numpy as np
import pytest
from matplotlib.patches import StepPatch
from scipy import signal, stats
from scipy.special import expit
from widget_driving import X, assert_code_gives_curves, curve, drawn, failed, upload

import datakde
from datakde import widgets
from datakde._diagnostics import Diagnostic
from datakde._files.arrivals import START_POSITION_KEYS, Arrivals, example_arrivals
from datakde._files.groups import ReadResult
from datakde._kernels.bandwidth import BANDWIDTH_RULES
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
    explorer.evaluate_at.value, explorer.fit_controls.smooth.value = "1.5", 2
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
    explorer.fit_controls.smooth.value = 8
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
    explorer.fit_controls.lower.value = ""  # which must overrule the bound that the data bring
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
    explorer.fit_controls.lower.value, explorer.fit_controls.upper.value = "0", "1"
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


WEIGHTED_TABLE = "days,weight\n" + "".join(f"{x},{1 + x % 1}\n" for x in X)


def test_a_typed_bound_outlives_the_weights_but_not_the_file():
    explorer = widgets.explore()
    upload(explorer, "a.csv", WEIGHTED_TABLE)
    lower = explorer.fit_controls.lower
    assert lower.value == ""  # the example's bound has gone
    lower.value = "0"
    explorer.read_controls.menus["column"].value = "days"
    assert "No weights are used." in explorer.caption.value
    explorer.read_controls.menus["weights"].value = "weight"
    assert "The weights are from the column 'weight'." in html.unescape(explorer.caption.value)
    assert lower.value == "0" and "support=(0.0, None)" in explorer.caption.value

    explorer.zoom.value = 20, 60
    upload(explorer, "b.txt", "-1\n2\n4\n8\n")
    assert not failed(explorer) and lower.value == "" and explorer.zoom.value == (0, 100)


def test_the_same_file_can_be_uploaded_again():
    explorer = widgets.explore(X)
    for _ in range(2):
        explorer.source.value = "your data"
        upload(explorer, "a.txt", "1\n2\n4\n8\n")
        assert explorer.source.label == "file: a.txt" and explorer.size.value == 4


@pytest.mark.parametrize("make", [widgets.explore, widgets.iteration])
def test_a_file_that_is_too_large_replaces_the_old_result_by_a_message(make):
    widget = make(X)
    upload(widget, "big.csv", b"", "application/x-too-large")
    assert failed(widget)
    assert "big.csv is larger than the upload limit of 10" in widget.message.value


@pytest.mark.parametrize("factor", [1, 30, 1e-6])
@pytest.mark.parametrize("cumulative", [False, True])
def test_tick_labels_do_not_touch(factor, cumulative):
    explorer = widgets.explore(factor * example_arrivals()[:500])
    explorer.cumulative.value = cumulative
    for ax in drawn(explorer).axes:
        left, right = ax.get_xlim()
        labels = [each for each in ax.get_xticklabels() if left <= each.get_position()[0] <= right]
        boxes = [label.get_window_extent() for label in labels]
        assert len(boxes) >= 2
        assert all(first.x1 + 5 < second.x0 for first, second in pairwise(boxes))


def test_a_title_uses_any_font_that_can_draw_it():
    explorer = widgets.explore(X)
    with warnings.catch_warnings():
        warnings.simplefilter("error")  # matplotlib warns of a missing glyph
        upload(explorer, "Ⓐ.csv", "Ⓑ\n1\n2\n4\n8\n")  # only matplotlib's STIX fonts have these
    assert explorer.canvas.title.get_text().startswith("Ⓐ.csv")
    assert drawn(explorer).axes[0].get_xlabel() == "Ⓑ"


def test_a_new_bandwidth_rule_needs_no_description(monkeypatch):
    monkeypatch.setitem(BANDWIDTH_RULES, "another", BANDWIDTH_RULES["scott"])
    explorer = widgets.explore(X)
    explorer.methods["fixed"].value = True
    explorer.fit_controls.rule.value = "another"
    assert_code_gives_curves(explorer, x=X)


def test_the_advice_for_a_table_of_classes_names_a_control_and_cures_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(f"{size},{stats.norm.pdf(size, 15, 4)}\n" for size in range(1, 30))
    (tmp_path / "classes.csv").write_text("size,fraction\n" + rows)
    explorer = widgets.explore("classes.csv")
    explorer.read_controls.menus["column"].value = "size"
    explorer.read_controls.menus["weights"].value = "fraction"
    assert "“Total count”" in explorer.message.value and "--" not in explorer.message.value
    explorer.fit_controls.total_count.value = "100000"
    assert explorer.message.value == ""
    assert assert_code_gives_curves(explorer)["refined"].std() == pytest.approx(4, rel=0.03)


@pytest.mark.filterwarnings("ignore::datakde.DatakdeWarning")
def test_point_masses_can_be_named_or_turned_off():
    x = np.append(X, np.full(200, 2.0))
    explorer = widgets.explore(x)
    for text, atoms in [("none", []), ("2", [2])]:
        explorer.fit_controls.atoms.value = text
        assert list(assert_code_gives_curves(explorer, x=x)["refined"].atoms) == atoms


def test_non_detects_have_controls(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lab.txt").write_text("lead\n" + "\n".join("ND" if x < 0.5 else str(x) for x in X))
    explorer = widgets.explore("lab.txt")
    assert failed(explorer) and "“Their limit”" in explorer.message.value
    explorer.read_controls.limit.value = "0.5"
    fitted = assert_code_gives_curves(explorer)["refined"]
    assert fitted.cdf(0.5) == pytest.approx(np.mean(X < 0.5), abs=0.04)


def test_correlated_values_keep_their_order():
    rng = np.random.default_rng(0)
    visited = signal.lfilter([1], [1, -0.8], rng.normal(size=1500))
    chain = np.repeat(visited, rng.geometric(0.4, size=1500))  # as if steps were rejected
    explorer = widgets.explore(chain)
    assert "“correlated values”" in explorer.message.value and "--" not in explorer.message.value
    explorer.mode.value = "correlated values"
    assert explorer.message.value == ""
    explorer.size.value = 2000
    fitted = assert_code_gives_curves(explorer, x=chain)["refined"]
    assert fitted.pdf(1) == pytest.approx(datakde.fit(chain[:2000], correlated=True).pdf(1))
    assert explorer.new_sample.disabled

    upload(explorer, "limits.txt", "1\n2\n4\n>8\n")
    assert failed(explorer) and "“independent values”" in explorer.message.value
