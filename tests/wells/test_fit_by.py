"""`fit_by`: the table, the plot and the forecast of each well, and when they are a guess."""

import io
import pickle
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from simulator_files import modpath_7_text, modpath_7_with_cells
from table_files import in_memory_file

import datakde
from datakde import _progress
from datakde._files.curve_tables import OutputGrid
from datakde._wells.display import text_table
from datakde._wells.forecast import Scenario, compute_forecast
from datakde._wells.pictures import Picture

AGES = stats.lognorm(0.8, scale=20).ppf((np.arange(600) + 0.5) / 600)
# The youngest third is from a farm, a single particle from a town, and the rest from a forest.
STARTS = np.r_[[1] * 200, 3, [2] * 399]
CELLS = {"cell": [1, 2, 3], "recharge": [5, 4, 0.1], "use": ["farm", "forest", "town"]}
HISTORY = {"year": [1900, 1980, 2020], "Farm (mg/L)": [1, 30, 9], "forest": [1, 2, 1]}
HISTORY["town"] = [0, 50, 50]
YEARS = np.arange(1950, 2080, 10)


def forward(ages=AGES, starts=STARTS):
    return modpath_7_with_cells(
        [(1, 5, age, start, 31) for age, start in zip(ages, starts, strict=True)]
    )


def fitted(source=None, **options):
    options = {"join": {"start-cell": CELLS}, "weights": "recharge"} | options
    return datakde.fit_by(source or in_memory_file(forward()), "end-cell", **options)


def told_by(action):
    with warnings.catch_warnings(record=True, action="always") as told:
        action()
    return [str(each.message) for each in told]


@pytest.fixture(scope="module")
def wells():
    return fitted()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("half_life", [None, 15])
@pytest.mark.parametrize("hold", [False, True])
def test_each_particle_carries_the_input_of_its_source(wells, half_life, hold):
    times, *inputs = map(np.array, HISTORY.values())
    expected = np.zeros(len(YEARS))
    for age, start in zip(AGES, STARTS, strict=True):
        entered, values = YEARS - age, inputs[start - 1]
        held = np.append(0, values)[np.searchsorted(times, entered, "right")]
        carried = held if hold else np.interp(entered, times, values, left=0)
        share = CELLS["recharge"][start - 1] / np.sum(start == STARTS) / 9.1
        expected += share * carried * 0.5 ** (age / (half_life or np.inf))
    found = wells.forecast(YEARS, HISTORY, source="use", half_life=half_life, hold=hold)[31]
    assert found == pytest.approx(expected, abs=0.04 * expected.max())


@pytest.mark.filterwarnings("ignore:.*point mass")
def test_sources_with_one_history_add_up_to_the_fit_and_keep_their_shares():
    wells = fitted(in_memory_file(forward(np.where(np.arange(600) % 4, AGES, 0))))
    assert wells[31].atoms
    same = {"year": [1950, 2000]} | dict.fromkeys(CELLS["use"], [3, 8])
    expected = wells[31].convolve(YEARS, [1950, 2000], [3, 8], 30)
    assert wells.forecast(YEARS, same, source="use", half_life=30)[31] == pytest.approx(expected)
    only_town = {"time": [0], "farm": [0], "forest": [0], "town": [1]}
    assert wells.forecast(1e9, only_town, source="use")[31] == pytest.approx(0.1 / 9.1, rel=1e-3)


def test_it_is_a_read_only_mapping_that_shows_its_table():
    rows = "".join(f"<b>,{age}\n" for age in AGES)
    with pytest.warns(UserWarning, match="too small"):
        wells = datakde.fit_by(io.StringIO(f"well,age\n{rows}lone,3\n"), "well")
    assert list(wells) == ["<b>"] and isinstance(wells["<b>"], datakde.Density)
    with pytest.raises(KeyError, match="too small to fit"):
        wells["lone"]
    with pytest.raises(TypeError):
        wells["new"] = wells["<b>"]
    table = pd.DataFrame(wells.table())
    assert table["count"].tolist() == [600, 1] and np.isnan(table["q50"][1])
    assert "&lt;b&gt;" in wells._repr_html_() and "<b>" not in wells._repr_html_()
    assert "2 by well, 1 not fitted" in repr(wells)
    assert wells.plot().figure.legends[0].texts[0].get_text() == "<b>"
    plt.close("all")


def test_it_can_be_sent_to_another_process(wells):
    copy = pickle.loads(pickle.dumps(wells))
    assert copy.forecast(2000, HISTORY, source="use") == wells.forecast(2000, HISTORY, source="use")


def test_a_forecast_may_be_asked_for_dates(wells):
    expected = wells.forecast([2000, 2001], NITRATE)[31]
    for dates in (["2000-01-01", "2001-01-01"], pd.date_range("2000", periods=2, freq="YS")):
        assert wells.forecast(dates, NITRATE)[31].tolist() == expected.tolist()


def test_the_files_of_a_parallel_run_share_the_total_of_a_cell(wells, tmp_path):
    ranks = [tmp_path / "rank0", tmp_path / "rank1"]
    for rank, rows in zip(ranks, (slice(50), slice(50, None)), strict=True):
        rank.write_text(forward(AGES[rows], STARTS[rows]))
    pooled = fitted(ranks)
    assert pooled[31].median() == pytest.approx(wells[31].median())
    assert pooled.table()["share"] == pytest.approx([1])
    found, expected = (each.forecast(2000, HISTORY, source="use")[31] for each in (pooled, wells))
    assert found == pytest.approx(expected)
    with pytest.raises(ValueError, match="particle 1 is in .*rank1 and in an earlier file"):
        fitted(ranks, join={"particle": {"particle": [1], "recharge": [1]}})


def test_one_run_given_twice_is_noticed():
    runs = [forward(), forward(AGES.astype(np.float32)), forward(AGES * 1.001)]
    (told,) = told_by(lambda: datakde.fit_by([*map(in_memory_file, runs[:2])], "group"))
    assert "count twice" in told
    assert not told_by(lambda: datakde.fit_by([*map(in_memory_file, runs[::2])], "group"))


@pytest.mark.parametrize(
    "options, cause",
    [
        ({"source": "soil"}, "'soil' is not one: theirs are 'particle', .*'use'"),
        ({"source": "zone"}, "needs one column for the zone '1', and has 0"),
        ({"source": "use", "input_column": 2}, "only one of them"),
        ({"source": "use", "half_life": 0}, "half_life must be a positive"),
    ],
)
def test_a_bad_forecast_is_refused(wells, options, cause):
    with pytest.raises(ValueError, match=cause):
        wells.forecast(2000, HISTORY, **options)


def test_an_arrival_needs_a_source():
    wells = fitted(join={"start-cell": CELLS | {"use": ["farm", "forest", None]}})
    with pytest.raises(ValueError, match="'use' is missing for 1 particle, .* start-cell 3"):
        wells.forecast(2000, HISTORY, source="use")


@pytest.mark.parametrize("divide", [0, -1, np.inf, "365", True])
def test_a_bad_divisor_is_refused(divide):
    with pytest.raises(ValueError, match="divide must be a positive number"):
        fitted(divide=divide)


NITRATE = {"year": [1950, 2020], "nitrate": [1, 9]}


def test_each_assumption_is_told_once_from_the_users_line(wells):
    assert not told_by(lambda: wells.forecast(2000, NITRATE))
    with pytest.warns(UserWarning, match="assumed to represent the same flow") as told:
        fitted(weights=None).forecast(2000, NITRATE)
    assert [each.filename for each in told] == [__file__]

    days = forward(AGES * 365.25)
    (told,) = told_by(lambda: fitted(in_memory_file(days)).forecast(2000, NITRATE))
    assert "longer than the history" in told and "--divide 365.25" in told
    assert not told_by(lambda: fitted(in_memory_file(days), divide=365.25).forecast(2000, NITRATE))
    assert not told_by(lambda: wells.forecast(5, {"t": [0, 0.1, 0.2], "pulse": [0, 1, 0]}))

    staggered = modpath_7_text([(1, 2, i % 2, age + 1, 1) for i, age in enumerate(AGES)])
    told = told_by(
        lambda: datakde.fit_by(in_memory_file(staggered), "group").forecast(2000, NITRATE)
    )
    assert sum("assumes steady flow" in each for each in told) == 1


def stopped(groups=2):
    """A backward run that stopped at 40, whose later wells have older water."""
    ages = [(group, age * group) for group in range(1, groups + 1) for age in AGES[::3]]
    particles = [(group, 1 + (age < 40), min(age, 40), 30, 1) for group, age in ages]
    return in_memory_file(modpath_7_with_cells(particles, backward=True))


def test_a_stopped_run_marks_its_guesses_and_quotes_the_worst_well():
    wells = datakde.fit_by(stopped(), "group", join={"end-cell": CELLS})
    young, old = (line.split()[-2:] for line in repr(wells).splitlines()[1:3])
    assert [cell.endswith("*") for cell in young] == [False, True] and "* extrap" in repr(wells)
    assert "past the last time in the data: q95, mean" in wells.table()["note"][0]
    _, ages, sources = told_by(lambda: wells.forecast(2100, HISTORY, source="use"))
    assert ages.startswith("2 groups, such as 'OLD TANK', the worst: the concentration depends")
    assert "the source of 50% of the water is not known" in sources


def test_a_source_at_the_wrong_end_is_noticed():
    wells = datakde.fit_by(stopped(), "group", join={"start-cell": {"cell": [30], "use": ["farm"]}})
    told = told_by(lambda: wells.forecast(1910, HISTORY, source="use"))
    assert "in a backward run the water entered at the end-cell" in told[1]


@pytest.mark.filterwarnings("ignore")
def test_guesses_are_dashed_in_the_rows_and_the_concentrations():
    wells = datakde.fit_by(stopped(), "group")
    result = compute_forecast(wells._fits, Scenario(NITRATE, {}), OutputGrid(), print)
    picture = Picture(dict(wells), "age", title="By group", forecast=result)
    solid, dashed = picture.figure().axes[1].collections
    assert dashed.get_linestyle()[0][1] and solid.get_linestyle()[0][1] is None
    assert (
        solid.get_segments()[0][-1, 0]
        == dashed.get_segments()[0][0, 0]
        == pytest.approx(1990, abs=1)
    )

    crowd = Picture({str(i): wells["OLD TANK"] for i in range(7)}, "age", title="By i").figure()
    line, guess = crowd.axes[2].collections[:2]
    assert line.get_segments()[0][1, 0] == guess.get_segments()[0][0, 0] == 40
    assert guess.get_linestyle()[0][1] and guess.get_segments()[0][1, 0] > 60


@pytest.mark.filterwarnings("ignore")
def test_the_highest_concentration_is_printed_and_starred_if_it_is_a_guess():
    wells = datakde.fit_by(stopped(groups=1), "group", join={"end-cell": CELLS})
    scenario = Scenario(HISTORY, {}, source="use")
    for end, starred in ((1930, False), (2100, True)):
        result = compute_forecast(wells._fits, scenario, OutputGrid(span=(1900, end)), print)
        (row,) = result.rows.values()
        highest = text_table([row])[1].split()[-2]
        assert highest == f"{row.highest_concentration:.4g}" + ("*" if starred else "")
    axes = Picture(dict(wells), "age", title="By group", forecast=result).figure().axes[1]
    assert [text.get_text() for text in axes.get_legend().texts] == ["input, farm"]


def test_of_many_parts_the_largest_are_shown():
    rows = "".join(f"W{i},{age}\n" for i in range(1, 32) for age in AGES[:: 200 - 5 * i])
    with warnings.catch_warnings(action="ignore"):
        wells = datakde.fit_by(io.StringIO("well,age\n" + rows), "well", method="fixed")
    shown = [line.split()[0] for line in repr(wells).splitlines()[1:11]]
    assert shown[0] == "W31" and "W1" not in shown and len(wells.table()["part"]) == 31


def test_a_long_fit_shows_progress(monkeypatch, capsys):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    fitted()
    assert capsys.readouterr().err.startswith("[0 s] ")


# For each well: particles, share in percent, median age, and nitrate in 2000 and 2050.
WELL_FIELD = {
    "forward": [
        (3397, 4.47, 24.0, 11.09, 7.28),
        (8285, 10.73, 21.7, 16.22, 9.69),
        (4610, 10.68, 167.8, 0.26, 0.84),
        (3702, 8.92, 144.0, 2.83, 5.91),
        (530, 0.59, 20.6, 0.45, 0.41),
    ],
    "backward": [
        (2400, 12.72, 22.9, 11.30, 7.22),
        (2400, 30.53, 20.8, 16.66, 9.46),
        (2400, 30.53, 165.7, 0.26, 0.90),
        (2400, 25.45, 137.7, 2.80, 6.19),
        (2400, 0.76, 20.5, 0.45, 0.41),
    ],
}


@pytest.mark.filterwarnings("ignore:.*point mass")
@pytest.mark.parametrize(
    "run, by, weights, join",
    [
        ("forward", "well", "recharge", {"start-cell": "cells", "end-cell": "wells"}),
        ("backward", "group", "flow", {"end-cell": "cells", "particle": "flows"}),
    ],
)
def test_a_real_well_field(run, by, weights, join):
    folder = Path(__file__).parents[3] / "shared" / "wellfield"
    if not folder.is_dir():
        pytest.skip("the well field's runs are not beside this checkout")
    join = {key: folder / f"{name}.csv" for key, name in join.items()}
    path = folder / f"{run}.mpend.gz"
    wells = datakde.fit_by(path, by, join=join, weights=weights, divide=365.25)
    nitrate = wells.forecast([2000, 2050], folder / "nitrate.csv", source="land_use")
    table, right = wells.table(), np.array(WELL_FIELD[run])
    assert table["count"].tolist() == right[:, 0].tolist()
    assert 100 * table["share"] == pytest.approx(right[:, 1], abs=0.01)
    assert table["q50"] == pytest.approx(right[:, 2], rel=0.04)
    assert np.array([*nitrate.values()]) == pytest.approx(right[:, 3:], rel=0.04, abs=0.02)
