"""The widgets, driven from Python. test_browser.py drives them from a browser."""

import base64
import html
import socket
import sys
import warnings
from types import SimpleNamespace

import dask.array
import IPython
import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from widget_driving import X, assert_code_gives_curves, curve, drawn, failed, upload

import datakde
from datakde import widgets
from datakde._cli.serve import explorer_notebook, serve
from datakde._kernels.data_kernel import ADAPTING_ITERATIONS
from datakde._theory.distributions import DISTRIBUTIONS
from datakde._widgets.criterion import StandardDistribution, binned_epsilon_n
from datakde._widgets.datasets import from_distribution, known_distributions

PNG = b"\x89PNG"


def test_only_three_names_are_public():
    assert widgets.__all__ == ["explore", "iteration", "bandwidth"]


def test_each_control_of_the_explorer_changes_the_picture_and_the_code():
    explorer = widgets.explore()
    assert_code_gives_curves(explorer)
    for control, value in [
        (explorer.size, 500),
        (explorer.methods["uab"], True),
        (explorer.fit_controls.rule, "taylor"),
        (explorer.fit_controls.rule, "a number"),
        (explorer.fit_controls.bandwidth, "250"),
        (explorer.fit_controls.smooth, 2),
        (explorer.band, True),
        (explorer.cumulative, True),
        (explorer.band, False),
        (explorer.fit_controls.lower, "350"),
        (explorer.scale, "semilog"),
        (explorer.zoom, (10, 40)),
        (explorer.source, "exponential"),
    ]:
        before = explorer.picture.value
        control.value = value
        assert explorer.picture.value != before, control.description
        names = assert_code_gives_curves(explorer)
    assert names["refined"].support() == (-1, np.inf)  # the new source brought its own bounds
    explorer.new_sample.click()
    assert not np.array_equal(assert_code_gives_curves(explorer)["x"], names["x"])


def test_a_known_distribution_shows_its_truth_and_errors():
    explorer = widgets.explore()
    explorer.source.value = "Cauchy"
    t, truth = curve(drawn(explorer).axes[0], "truth")
    assert truth == pytest.approx(stats.cauchy.pdf(t))
    errors = DISTRIBUTIONS["Cauchy"].errors(
        datakde.fit(DISTRIBUTIONS["Cauchy"].sample(1000, 0)).pdf
    )
    assert "".join(f"<td>{error:.3g}</td>" for error in errors) in explorer.caption.value


@pytest.mark.parametrize(
    "x",
    [
        X.tolist(),
        X[:, None],
        pd.Series(X, index=np.arange(600)[::-1]),
        np.ma.masked_greater(X, 5),
        dask.array.from_array(X, chunks=200),
    ],
    ids=["list", "column", "series", "masked", "dask"],
)
def test_own_data_and_a_subset_of_them(x):
    explorer = widgets.explore(x)
    explorer.size.value = 200
    assert_code_gives_curves(explorer, x=x)


def test_a_file_keeps_its_weights_and_censoring(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = np.column_stack([np.minimum(X, 3), 1 + X % 1, X > 3])
    np.savetxt("run.csv", table, delimiter=",", header="days,flux,stuck", comments="")
    explorer = widgets.explore("run.csv")
    assert failed(explorer) and "column=" not in explorer.message.value
    for option, name in {"weights": "flux", "censored": "stuck", "column": "days"}.items():
        explorer.read_controls.menus[option].value = name
    expected = datakde.fit(table[:, 0], weights=table[:, 1], censored=table[:, 2])
    assert assert_code_gives_curves(explorer)["refined"].cdf(2) == pytest.approx(expected.cdf(2))
    explorer.size.value = 200
    assert assert_code_gives_curves(explorer)["refined"].summary()["count"] == 200

    arrivals = datakde.read("run.csv", column="days", weights="flux", censored="stuck")
    names = assert_code_gives_curves(widgets.explore(arrivals), x=arrivals)
    assert names["refined"].cdf(2) == pytest.approx(expected.cdf(2))


@pytest.mark.parametrize(
    "name", ["mp7_recharge_stopped.endpoint7", "mp6_EXAMPLE-2.endpoint", "prt001.trk.csv"]
)
def test_a_simulators_file_can_be_uploaded(real_data, name):
    explorer = widgets.explore(X)
    upload(explorer, name, (real_data / name).read_bytes())
    assert datakde.read(real_data / name).report in html.unescape(explorer.caption.value)
    assert not failed(explorer) and explorer.fit_controls.lower.value == "0"


@pytest.mark.parametrize("make", [widgets.explore, widgets.iteration])
def test_a_bad_upload_shows_its_message_and_the_widget_recovers(make):
    widget = make(X)
    good = widget.picture.value
    for content, message in [
        (b"", "bad.txt is empty"),
        (bytes(range(256)), "binary"),
        ("1\n2\nthree\n4\n", "line 3"),
        ("5\n5\n5\n", "the sample is constant"),
        ("5\n", "two different values"),
    ]:
        upload(widget, "bad.txt", content)
        assert failed(widget) and message in widget.message.value
    widget.read_controls.text_boxes["encoding"].value = "north"
    assert (
        "north" in widget.message.value and widget.read_controls.folded_section.selected_index == 0
    )
    widget.source.value = "your data"
    assert not failed(widget) and widget.picture.value == good
    upload(widget, "good.txt", "1\n2\n4\n8\n")
    assert not failed(widget) and widget.size.value == 4


def test_bad_settings_show_their_message():
    explorer = widgets.explore(-X)
    for control, value, message in [
        (explorer.fit_controls.total_count, "1", "“Total count” must be 2 or more"),
        (explorer.fit_controls.atoms, "some", "“Point masses” must be numbers"),
        (explorer.fit_controls.lower, "low", "must be a number"),
        (explorer.evaluate_at, "noon", "Evaluate at"),
        (explorer.fit_controls.lower, "0", f"“Lower bound” must be {-X.max()} or less"),
        (explorer.fit_controls.upper, "-1", f"“Upper bound” must be {-X.min()} or more"),
        (explorer.fit_controls.upper, "nan", "“Upper bound” must be"),
        (explorer.scale, "loglog", "“Axes”"),
    ]:
        before, control.value = control.value, value
        assert failed(explorer) and message in explorer.message.value
        assert "support" not in explorer.message.value and "=&" not in explorer.message.value
        control.value = before
        assert not failed(explorer)
    for box in explorer.methods.values():
        box.value = False
    assert "at least one method" in explorer.message.value


@pytest.mark.parametrize("make", [widgets.explore, widgets.iteration])
@pytest.mark.parametrize(
    ("x", "message"),
    [([1, np.nan, 2], "NaN"), ([], "empty"), (np.eye(3), "columns"), ("absent.csv", "cannot read")],
)
def test_a_bad_argument_raises(make, x, message):
    with pytest.raises(ValueError, match=message):
        make(x)


def test_a_diagnostic_of_the_fit_is_shown_once_and_is_no_warning():
    explorer = widgets.explore(np.append(X, np.full(200, 2.0)))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        explorer.methods["adaptive"].value = True
        explorer.scale.value = "linear"  # a redraw without a new fit
    assert not failed(explorer) and explorer.message.value.count("point mass") == 1


def test_a_users_text_stays_text():
    explorer, text = widgets.explore(X), r"<b>$\oops{$ 日"
    upload(explorer, text + ".csv", "\n".join([f'"{text}"', *map(str, X)]))
    assert explorer.message.value == "" and "<b>" not in explorer.caption.value
    assert drawn(explorer).axes[0].get_xlabel().startswith(text[:-1])  # the font may lack the last
    assert text in explorer.source.label
    explorer.read_controls.text_boxes["encoding"].value = "<i>"
    assert "&lt;i&gt;" in explorer.message.value and "<i>" not in explorer.message.value


def test_an_unexpected_error_is_shown_and_raised(monkeypatch):
    widget = widgets.bandwidth()
    monkeypatch.setattr(widget, "draw", lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        widget.size.value = 100
    assert failed(widget) and "ZeroDivisionError" in widget.message.value


@pytest.mark.parametrize("make", [widgets.explore, widgets.iteration, widgets.bandwidth])
def test_no_global_state_is_touched_and_no_trace_is_left(make, monkeypatch):
    plt.close("all")
    widget, settings_before = make(), dict(mpl.rcParams)
    first, size, draw, seen = widget.picture.value, widget.size.value, widget.draw, []

    def spy(canvas):
        seen.append((dict(mpl.rcParams), warnings.filters))
        draw(canvas)

    monkeypatch.setattr(widget, "draw", spy)
    widget.size.value = 100
    assert seen[0][0] == settings_before and seen[0][1] is warnings.filters
    assert widget.picture.value != first and not plt.get_fignums()
    widget.size.value = size
    assert widget.picture.value == first


def test_a_widget_is_live_only_where_a_kernel_can_answer(monkeypatch):
    widget, live = widgets.bandwidth(), "application/vnd.jupyter.widget-view+json"
    still, _ = widget._repr_mimebundle_()
    assert live not in still and base64.b64decode(still["image/png"]).startswith(PNG)
    monkeypatch.setattr(IPython, "get_ipython", lambda: SimpleNamespace(kernel=object()))
    assert {live, "image/png"} <= widget._repr_mimebundle_()[0].keys()


@pytest.mark.parametrize(("center", "shrink"), [("median", False), ("mean", True)])
def test_the_iteration_ends_at_the_fit(center, shrink):
    widget = widgets.iteration(X)
    widget.center.value, widget.shrink.value = center, shrink
    density = datakde.fit(X, method="data-kernel", center=center, shrink=shrink)
    assert widget.slider.value == widget.play.max == density.n_iter
    estimate, kernel, _, changes = drawn(widget).axes
    t, pdf = curve(estimate, "this iteration")
    assert np.trapezoid(np.abs(pdf - density.pdf(t)), t) < 0.02  # fit adds one finer iteration
    z, pdf = curve(kernel, "this iteration")
    assert pdf == pytest.approx(density.kernel.pdf(z), abs=2e-3)  # cells, beside a smooth curve
    assert changes.lines[1].get_ydata() == pytest.approx(density.history)


def test_the_iteration_shades_the_iterations_whose_bandwidths_are_frozen():
    widget = widgets.iteration(X)
    (shade,) = drawn(widget).axes[3].collections
    ends = [path.vertices[:, 0].max() for path in shade.get_paths()]
    assert ends == list(range(ADAPTING_ITERATIONS + 1, widget.slider.max + 1))
    assert "frozen" in shade.get_label() and "frozen" in widget.caption.value


def test_the_iteration_starts_with_gaussian_kernels():
    widget = widgets.iteration(X)
    widget.logarithmic.value, widget.slider.value = False, 0
    _, kernel, particles, _ = drawn(widget).axes
    z, pdf = curve(kernel, "this iteration")
    assert pdf == pytest.approx(stats.norm.pdf(z))
    for name, level in {"early": 0.05, "middle": 0.5, "late": 0.95}.items():
        t, pdf = curve(particles, name)
        assert np.trapezoid(pdf, t) == pytest.approx(1, abs=0.02)
        assert np.mean(t[pdf.argmax()] > X) == pytest.approx(level, abs=0.01)


@pytest.mark.parametrize(
    "x",
    [[1.0, 2.0], X * 1e-9, 1e9 + X, -X, np.round(X), np.append(X, 1e12)],
    ids=["two", "tiny", "offset", "negative", "rounded", "outlier"],
)
@pytest.mark.parametrize("make", [widgets.explore, widgets.iteration])
def test_awkward_data_are_drawn(make, x):
    widget = make(x)
    assert not failed(widget), widget.message.value
    assert widget.picture.value[:4] == PNG


@pytest.mark.parametrize(
    ("family", "alpha", "beta"),
    [("laplace", None, 0), ("stable", 1.0, 0.5), ("stable", 0.5, -1)],
)
def test_the_bandwidth_widget_draws_the_exact_error(family, alpha, beta):
    widget = widgets.bandwidth()
    parameters = {"family": family, "alpha": alpha, "beta": beta}
    with widget.suspend_redraw():
        widget.family.value, widget.beta.value = family, beta
        widget.alpha.value = (alpha or 2) + 1e-15  # as a slider may report it
    widget.refresh()
    _, _, left, right = drawn(widget).axes
    assert widget.alpha.disabled == (alpha is None)
    h, errors = left.lines[0].get_xydata().T
    assert errors == pytest.approx(datakde.mise(h, 1000, **parameters))
    assert curve(left, "exact")[0] == pytest.approx(datakde.optimal_bandwidth(1000, **parameters))

    # The samples, the kernel and the dashed curve all belong to the same distribution.
    h, expected = curve(right, "expected")[:, 30:70:10]
    distribution = StandardDistribution(**parameters)
    values = [
        binned_epsilon_n(h, distribution.sample(1000, seed), distribution.characteristic_function)
        for seed in range(40)
    ]
    assert (np.abs(np.mean(values, axis=0) - expected) < 4 * stats.sem(values)).all()


def test_taylors_bandwidth_is_shown_only_where_its_formula_has_an_answer():
    widget = widgets.bandwidth()
    for family, alpha, answer in [
        ("stable", 1.9, "undefined: the kernel's variance is infinite"),
        ("cauchy", 1.9, "undefined: the kernel's variance is infinite"),
        ("laplace", 1.9, "undefined: the density has a corner"),
        ("gaussian", 1.9, "0.266"),
        ("stable", 2, "0.266"),
    ]:
        widget.family.value, widget.alpha.value = family, alpha
        assert f"<td>Taylor's h₀</td><td>{answer}</td>" in widget.caption.value
        labels = [each.get_label() for each in drawn(widget).axes[2].lines]
        assert ("Taylor's h₀" in labels) == (answer == "0.266")
    assert datakde.optimal_bandwidth(1000, "stable", alpha=2) == pytest.approx(0.266, rel=0.03)


def test_the_bandwidth_slider_sets_the_estimate_and_its_mark():
    widget = widgets.bandwidth()
    widget.family.value, widget.slider.value = "cauchy", 0.5
    body, tails, errors, _ = drawn(widget).axes
    x = StandardDistribution("cauchy").sample(1000, 0)
    for ax in (body, tails):
        t, pdf = curve(ax, "estimate")
        assert pdf == pytest.approx(stats.cauchy.pdf(t[:, None], x, 0.5).mean(axis=1), rel=0.02)
    assert curve(errors, "your")[0] == pytest.approx(0.5)
    assert f"<td>0.5</td><td>{datakde.mise(0.5, 1000, 'cauchy'):.3g}</td>" in widget.caption.value


@pytest.mark.parametrize(("alpha", "beta"), [(0.6, -1), (1, 0.5), (1.1, 1), (1.5, 0.5)])
def test_a_stable_density_from_its_transform(alpha, beta):
    x = np.array([-30, -6, -1, 0, 0.3, 2, 30])
    exact = stats.levy_stable.pdf(x, alpha, beta)
    assert StandardDistribution("stable", alpha, beta).pdf(x) == pytest.approx(
        exact, rel=1e-3, abs=1e-6
    )


def test_the_bandwidth_widget_says_when_no_bandwidth_is_best():
    widget = widgets.bandwidth()
    with widget.suspend_redraw():
        widget.alpha.value, widget.beta.value = 0.99, 1
    widget.size.value = 10
    assert not failed(widget) and "no finite bandwidth" in widget.caption.value


@settings(max_examples=10)
@given(st.integers(10, 500), st.integers(0, 100))
def test_the_quick_criterion_matches_the_sum_over_pairs(n, seed):
    family, h = StandardDistribution("gaussian"), np.geomspace(0.05, 3, 20)
    x = family.sample(n, seed)
    assert binned_epsilon_n(h, x, family.characteristic_function) == pytest.approx(
        datakde.epsilon_n(h, x), abs=0.3 / n
    )


def test_the_served_notebook_keeps_a_files_name_as_text(tmp_path):
    path = tmp_path / "a'); print(\"é\n.txt"
    np.savetxt(path, X)
    names = {}
    exec(explorer_notebook(str(path))["cells"][0]["source"], names)
    assert "600 values" in names["explorer"].caption.value


def test_serve_refuses_before_it_starts(tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="cannot read"):
        serve(tmp_path)
    with pytest.raises(ValueError, match="from 0 to 65535"):
        serve(None, port=70_000)
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(ValueError, match="port"):
        serve(None, port=taken.getsockname()[1])
    monkeypatch.setitem(sys.modules, "voila.app", None)
    with pytest.raises(ImportError, match=r"\[explore\]"):
        serve(None)


def test_serve_listens_on_loopback_only(monkeypatch):
    hosts = []
    monkeypatch.setattr(
        "datakde._cli.serve._run_voila",
        lambda _, listener, __: hosts.append(listener.getsockname()),
    )
    serve(None)
    assert [host for host, _ in hosts] == ["127.0.0.1"]


@pytest.mark.parametrize("name", known_distributions())
def test_the_code_for_a_known_distribution_draws_its_sample_with_public_names(name):
    data, names = from_distribution(name, 50, 3), {}
    exec("\n".join(data.setup_code), names)
    assert np.array_equal(names["x"], data.columns["x"])
    assert "datakde._" not in "".join(data.setup_code)
