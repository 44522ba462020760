"""Several groups on one axes: curves, ridges and violins."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.colors import to_hex

import datakde
from datakde._cli.cli import main

KINDS = ["curves", "ridge", "violin"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def fit_groups(samples, **options):
    labels = [label for label, x in samples.items() for _ in x]
    return datakde.fit_by({"group": labels, "x": np.concatenate([*samples.values()])}, 1, **options)


@pytest.fixture(scope="module")
def groups():
    rng = np.random.default_rng(0)
    return fit_groups({"$a$": rng.gamma(9, size=600), "_b": rng.gamma(9, 2, size=200)})


def drawn_areas(ax, kind, log):
    """The area of each curve, or of each filled shape, as it appears on the axes."""
    if kind == "curves":
        outlines = [line.get_xydata() for line in ax.lines]
    else:
        outlines = [shape.get_paths()[0].vertices for shape in ax.collections]
    areas = [np.trapezoid(y, np.log(x) if log else x) for x, y in map(np.transpose, outlines)]
    return np.abs(areas)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", ["linear", "logx"])
@pytest.mark.parametrize(("by_share", "ratio"), [(False, 1), (True, 3)])
def test_the_areas_are_equal_or_follow_the_shares(groups, kind, scale, by_share, ratio):
    _, ax = plt.subplots()
    assert groups.plot(kind=kind, ax=ax, scale=scale, by_share=by_share) is ax
    first, second = drawn_areas(ax, kind, log=scale == "logx")
    assert first / second == pytest.approx(ratio, rel=0.02)
    if kind == "curves":
        assert first == pytest.approx(0.75 if by_share else 1, rel=0.01)
    labels = ax.get_legend().texts if kind == "curves" else ax.get_yticklabels()
    assert [(text.get_text(), text.get_parse_math()) for text in labels] == [
        ("$a$", False),
        ("_b", False),
    ]


@pytest.mark.parametrize("kind", KINDS[1:])
def test_the_median_and_the_quartiles_are_marked(groups, kind):
    marks = [line.get_xydata().tolist() for line in groups.plot(kind=kind).lines]
    for row, density in enumerate(groups.values()):
        first, median, third = density.ppf([0.25, 0.5, 0.75])
        assert [[median, row]] in marks
        assert [[first, row], [third, row]] in marks


@pytest.mark.parametrize("kind", KINDS[1:])
def test_a_point_mass_is_a_stem_as_long_as_its_probability(kind):
    x = np.random.default_rng(0).gamma(3, size=300)
    fits = fit_groups({"dry": np.append(x, np.zeros(200)), "wet": 2 * x}, atoms=[0])
    ax = fits.plot(kind=kind, scale="linear")
    (stems,) = (shape for shape in ax.collections if hasattr(shape, "get_segments"))
    assert np.ptp(stems.get_segments()[0], axis=0) == pytest.approx([0, 0.4])
    assert ax.get_xlim()[0] < 0
    notes = [text.get_text() for text in fits.plot(kind=kind, scale="logx").texts]
    assert notes == ["not shown: 40.0% at or below 0"]


def test_a_narrow_group_does_not_flatten_the_others():
    x = np.random.default_rng(0).normal(size=200)
    ax = fit_groups({"a": x, "b": x + 1, "c": x / 100}, method="fixed").plot(kind="ridge")
    heights = [np.ptp(shape.get_paths()[0].vertices[:, 1]) for shape in ax.collections]
    assert min(heights) > 0.3
    assert [text.get_text() for text in ax.texts] == ["height ÷ 34"]


def test_curves_on_one_axes_follow_the_colour_cycle(groups):
    _, ax = plt.subplots()
    for density in groups.values():
        density.plot(ax, band=False, fill=True, data=True)
    density.plot(ax, c="black")
    groups.plot(ax=ax)
    colors = [to_hex(line.get_color()) for line in ax.lines]
    assert colors == [to_hex(color) for color in ("C0", "C1", "black", "C2", "C3")]


def test_more_curves_than_colours_still_differ():
    x = np.random.default_rng(0).normal(size=30)
    ax = fit_groups({f"g{i}": x + i for i in range(12)}, method="fixed").plot(by_share=True)
    assert len({to_hex(line.get_color()) for line in ax.lines}) == 12


def test_the_top_of_a_band_is_in_view():
    ax = datakde.fit(np.random.default_rng(0).gamma(4, size=60)).plot(band=True)
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() < ax.get_ylim()[1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "box"}, "curves, ridge, violin"),
        ({"kind": "ridge", "scale": "loglog"}, "linear or logx"),
        ({"kind": "violin", "band": True}, "no confidence band"),
    ],
)
def test_bad_options_are_explained(groups, options, message):
    with pytest.raises(ValueError, match=message):
        groups.plot(**options)


def test_the_command_draws_each_kind(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    x = np.random.default_rng(0).gamma(9, size=50)
    (tmp_path / "x.csv").write_text("name,x\n" + "".join(f"a,{v}\nb,{2 * v}\n" for v in x))
    main(["fit", "x.csv", "--by", "name", "--plot", "x.svg", "--kind", "violin"])
    assert "dot: median" in (tmp_path / "x.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("kind", "copies", "amounts"),
    [
        ("ridge", 1, ["80.0%", "10.0%"]),
        ("violin", 1, ["80.0%", "10.0%"]),
        ("curves", 1, ["up to 80.0%"]),
        ("curves", 4, ["up to 80.0%"]),
    ],
)
def test_zeros_are_hidden_only_on_request_and_then_reported(kind, copies, amounts):
    x = np.random.default_rng(0).lognormal(size=200)
    samples = {
        f"{name}{copy}": x * (np.arange(200) >= zero_count)
        for name, zero_count in [("dry", 160), ("wet", 20)]
        for copy in range(copies)
    }
    fits = fit_groups(samples, atoms=[0], support=(0, None), method="fixed")

    def first_axes(**options):
        fits.plot(kind=kind, **options)
        return plt.gcf().axes[0]

    assert first_axes().get_xscale() == "linear"
    notes = [text.get_text() for text in first_axes(scale="logx").texts]
    expected = [f"not shown: {amount} at or below 0" for amount in amounts]
    assert [note for note in notes if "below 0" in note] == expected
