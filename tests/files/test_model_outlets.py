"""Streams, drains and other outlets, and unusual model files, on runs of MODFLOW 6 itself."""

import shutil

import numpy as np
import pytest
from modflow_models import HISTORY, ROWS, YEAR, Aquifer, as_modpath, flopy, solve

import datakde
from datakde._cli.cli import main

pytestmark = [
    pytest.mark.filterwarnings("error::datakde.DatakdeWarning"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning:flopy"),
]
STREAM_COLUMN = 16
PUMPING = {"Mill": 150, "Old Orchard": 200}


def budget_rows(aquifer, term):
    with flopy.utils.CellBudgetFile(aquifer.path / "gwf.cbc", precision="double") as budget:
        return budget.get_data(text=term)[-1]


def water(run, by, model, **options):
    groups = datakde.read_by(run, by, model=model, **options)
    return {name: group.amount for name, group in groups.items()}


def stream_aquifer(folder, face=-1, layers=6):
    """An aquifer with a gaining SFR stream, and evapotranspiration everywhere."""
    aquifer = Aquifer(folder, layers=layers)
    aquifer.gwf.npf.k33 = 2.5
    aquifer.gwf.remove_package("chd")  # the stream replaces the lake
    reaches = []
    connections = []
    for row in range(ROWS):
        links = [row - 1] * (row > 0) + [-(row + 1)] * (row < ROWS - 1)
        channel = (80.0, 5.0, 1e-3, 30.02 - 0.001 * row, 1.0, 1.0, 0.03, len(links), 1.0, 0)
        reaches.append((row, (0, row, STREAM_COLUMN), *channel, face, "Long Brook"))
        connections.append((row, *links))
    flopy.mf6.ModflowGwfsfr(
        aquifer.gwf,
        auxiliary=["iflowface"],
        boundnames=True,
        unit_conversion=86400.0,
        nreaches=ROWS,
        packagedata=reaches,
        connectiondata=connections,
    )
    flopy.mf6.ModflowGwfevta(
        aquifer.gwf,
        surface=0.0,
        rate=1e-4,
        depth=1,
        auxiliary="iflowface",
        aux=[-1],
        pname="plants",
    )
    solve(aquifer.gwf.simulation)
    return aquifer


@pytest.fixture(scope="module")
def valley(tmp_path_factory):
    return stream_aquifer(tmp_path_factory.mktemp("valley"))


@pytest.fixture(scope="module")
def runs(valley):
    bed = valley.on_land(20, where=valley.column == STREAM_COLUMN)
    return {
        "start-cell": valley.track("forward", valley.on_land(3), stop_at_weak_sink=True),
        "end-cell": valley.track("backward", bed, backward=True),
    }


def test_a_stream_gets_the_budgets_flow_and_the_transport_models_nitrate(valley, runs):
    reaches = budget_rows(valley, "SFR")
    years, nitrate = valley.nitrate_in_cells()
    truth = np.average(nitrate[:, 0, reaches["node"] - 1], axis=1, weights=-reaches["q"])
    for key, run in runs.items():
        join = {key: valley.land_uses}
        outlets = datakde.fit_by(run, "outlet", model=valley.gwf, join=join, divide=YEAR)
        table = outlets.table()
        row = table["part"].tolist().index("Long Brook")
        forecast = outlets.forecast(years, HISTORY, source="land_use")["Long Brook"]
        error = np.abs(forecast - truth).max() / truth.max()
        assert table["pumping"][row] == pytest.approx(-reaches["q"].sum())
        assert table["flow"][row] == pytest.approx(-reaches["q"].sum(), rel=0.03)
        assert error < 0.1


def test_a_backward_run_has_only_the_outlets_that_it_samples(valley, runs):
    forward, backward = (water(run, "outlet", valley.path) for run in runs.values())
    assert {"Long Brook", "Mill", "Old Orchard", "plants"} <= set(forward)
    assert set(backward) == {"Long Brook", "plants"}
    assert backward["plants"] == pytest.approx(-budget_rows(valley, "EVT")["q"].sum())
    with pytest.raises(ValueError, match="reaches any well"):
        water(runs["end-cell"], "well", valley.path)


def test_wells_are_the_same_as_outlets_or_as_wells(valley, runs):
    wells, outlets = (water(runs["start-cell"], by, valley.path) for by in ("well", "outlet"))
    assert wells == pytest.approx({name: outlets[name] for name in PUMPING})
    assert wells == pytest.approx(PUMPING, rel=0.05)


def test_an_outlet_that_was_not_asked_for_draws_no_warning(valley):
    west = valley.track("west", valley.on_land(3, where=valley.column < 15), stop_at_weak_sink=True)
    water(west, "well", valley.path)
    with pytest.warns(datakde.DatakdeWarning, match="outlet .* removes .* no particles"):
        water(west, "outlet", valley.path)


def test_a_stream_without_a_face_gets_advice(tmp_path):
    aquifer = stream_aquifer(tmp_path, face=0)
    with pytest.warns(datakde.DatakdeWarning, match="streams and drains to the top face"):
        water(aquifer.track("run", aquifer.on_land()), "outlet", aquifer.path)


def test_modpath_gets_the_same_outlets(valley, runs, tmp_path):
    for backward, run in enumerate(runs.values()):
        endpoints = as_modpath(run, tmp_path / "run.mpend", backward)
        expected = water(run, "outlet", valley.path)
        assert water(endpoints, "outlet", valley.path) == pytest.approx(expected)


def test_a_joined_column_called_outlet_keeps_its_meaning(valley, runs):
    join = {"start-cell": {"cell": [1, 2], "outlet": ["a", "b"], "load": [1, 1]}}
    assert list(water(runs["start-cell"], "outlet", valley.path, join=join)) == ["a", "b"]
    with pytest.raises(ValueError, match="weights.* does not apply"):
        water(runs["start-cell"], "outlet", valley.path, weights="load")


def test_the_command_fits_outlets_without_a_warning(valley, runs, capsys):
    command = ["fit", runs["end-cell"], "--model", valley.path, "--by", "outlet"]
    assert not main(list(map(str, command)))
    printed, warned = capsys.readouterr()
    assert "Long Brook" in printed and "warning" not in warned


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    aquifer = Aquifer(tmp_path_factory.mktemp("plain"))
    return aquifer.path, aquifer.track("run", aquifer.on_faces(3), backward=True)


def edited_copy(model, folder, name, old, new):
    """A copy of a model with one change to an input file, after MODFLOW has run it."""
    shutil.copytree(model, folder, dirs_exist_ok=True)
    (folder / "gwf.dis.grb").unlink()
    (folder / "my out").mkdir()
    (folder / "my out" / "rows.txt").write_text("3 5 10 -150 Mill\n")
    text = (folder / name).read_text()
    assert old in text
    (folder / name).write_text(text.replace(old, new, 1), encoding="latin-1")
    assert flopy.run_model("mf6", None, model_ws=folder, silent=True)[0]
    return folder


@pytest.mark.parametrize(
    ("name", "old", "new", "mill"),
    [
        ("gwf.wel", "Mill", "PW#1", "PW#1"),
        ("gwf.wel", "Mill", "'Well #1'", "Well #1"),
        ("gwf.wel", "period  1", "period 1\n// Mühle\n# OPEN/CLOSE old.txt\n! note", "Mill"),
        ("gwf.wel", "3 5 10 -1.50000000E+02 Mill", "OPEN/CLOSE 'my out/rows.txt'", "Mill"),
        ("gwf.dis", "BEGIN options", "BEGIN options\nGRB6 FILEOUT 'my out/x.grb'", "Mill"),
        ("gwf.dis", "BEGIN options", "BEGIN options\nCRS EPSG:26916", "Mill"),
    ],
)
def test_any_input_that_modflow_accepts_is_read(plain, tmp_path, name, old, new, mill):
    model, run = plain
    copy = edited_copy(model, tmp_path, name, old, new)
    assert water(run, "well", copy) == pytest.approx({mill: 150, "Old Orchard": 200})


def test_wells_that_are_given_as_an_array_are_named_by_their_cells(plain, tmp_path):
    model, run = plain
    rates = np.full(6 * 280, 3e30)
    rates[[649, 1313]] = -150, -200
    text = "BEGIN options\nREADARRAYGRID\nEND options\nBEGIN period 1\nq\nINTERNAL\n"
    text += "\n".join(map(str, rates)) + "\nEND period\n"
    copy = edited_copy(model, tmp_path, "gwf.wel", (model / "gwf.wel").read_text(), text)
    assert water(run, "well", copy) == pytest.approx({650: 150, 1314: 200})


def test_a_last_period_of_no_length_does_not_double_the_flows(plain, tmp_path):
    model, run = plain
    (timing,) = model.glob("*.tdis")
    text = (
        "BEGIN dimensions\nNPER 2\nEND dimensions\nBEGIN perioddata\n1 1 1\n0 1 1\nEND perioddata"
    )
    copy = edited_copy(model, tmp_path, timing.name, timing.read_text(), text + "\n")
    assert water(run, "well", copy) == pytest.approx(PUMPING)


def test_the_water_table_of_thickstrt_is_the_starting_head(tmp_path):
    aquifer = Aquifer(tmp_path)
    aquifer.gwf.npf.thickstrt = True
    aquifer.gwf.npf.icelltype = np.repeat([-1, 0], [280, 5 * 280]).reshape(6, ROWS, -1)
    aquifer.gwf.ic.strt = 28.0
    solve(aquifer.gwf.simulation)
    run = aquifer.track("run", aquifer.on_land(depth=2.0))
    assert water(run, "well", aquifer.path) == pytest.approx(PUMPING, rel=0.06)
