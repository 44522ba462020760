"""A pickled result of `fit_by` opens whole in every later version."""

import json
import pickle
import pickletools
import runpy
from dataclasses import fields, replace
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import datakde
from datakde._files.intake import FileTally
from datakde._wells.stored import from_stored, to_stored
from datakde._wells.table import ROW_KEYS, Row

pytestmark = pytest.mark.filterwarnings("ignore::datakde.DatakdeWarning")
FOLDER = Path(__file__).parent / "stored"
MAKE = runpy.run_path(str(FOLDER / "make.py"))
FILES = sorted(FOLDER.glob("*.pickle"))


def assert_same(found, expected):
    assert (found["labels"], found["text"]) == (expected["labels"], expected["text"])
    np.testing.assert_allclose(found["forecast"], expected["forecast"], rtol=1e-6, atol=1e-9)
    for name, column in expected["table"].items():
        np.testing.assert_array_equal(found["table"][name], column)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_it_shows_its_table_plots_forecasts_and_can_be_stored_again(path):
    kind = path.stem.rpartition("-")[2]
    expected = json.loads(path.with_suffix(".json").read_text())
    wells = pickle.loads(path.read_bytes())
    for copy in (wells, pickle.loads(pickle.dumps(wells))):
        found = MAKE["answers"](copy, kind)
        if "std" in found["table"].keys() - expected["table"].keys():
            # Tables of tracer tests have gained columns since this file was stored.
            del found["table"]["std"]
            assert set(expected["text"].split()) <= set(found["text"].split())
            found["text"] = expected["text"]
        assert_same(found, expected)
    assert all(f"<td>{label}</td>" in wells._repr_html_() for label in wells)
    assert len(wells.plot().lines) >= len(wells)
    plt.close("all")


@pytest.fixture(scope="module")
def fresh_results():
    """The results that this version makes, except the one that needs MODFLOW 6."""
    return {make.__name__: make() for make in MAKE["MAKERS"] if make.__name__ != "model"}


def test_the_stored_form_names_no_private_class(fresh_results):
    for kind, wells in fresh_results.items():
        stored = pickle.dumps(wells, protocol=2)  # which spells out each class in one piece
        named = {name for code, name, _ in pickletools.genops(stored) if code.name == "GLOBAL"}
        assert {name for name in named if "datakde" in name} == {
            "datakde Densities",
            "datakde Density",
        }
        assert_same(MAKE["answers"](pickle.loads(stored), kind), MAKE["answers"](wells, kind))


def test_what_a_forecast_assumes_is_stored_too():
    wells = pickle.loads((FOLDER / "format-0-table.pickle").read_bytes())
    with pytest.warns(UserWarning) as told:
        pickle.loads(pickle.dumps(wells)).forecast(2000, {"year": [1950], "nitrate": [1]})
    assert [each.message.code for each in told] == ["equal-flows"]


def test_a_newer_format_is_refused():
    wells = pickle.loads(FILES[0].read_bytes())
    with pytest.raises(ValueError, match="newer datakde"):
        wells.__setstate__(wells.__getstate__() | {"format": 99})


def load(name):
    return pickle.loads((FOLDER / f"format-1-{name}.pickle").read_bytes())


def raw_stored_form(name, monkeypatch):
    """What a stored file holds, before this version interprets it."""
    stored = {}
    with monkeypatch.context() as patch:
        patch.setattr(datakde.Densities, "__setstate__", lambda _, state: stored.update(state))
        load(name)
    return stored


def test_the_stored_keys_keep_their_names():
    stored = load("model").__getstate__()
    assert " ".join(stored) == "format by intake labels rows densities particles"
    assert " ".join(stored["intake"]) == (
        "divisor of_curves table_options files formats name weighted arrived still_moving ranges "
        "left_out amount released backward joined_by lost balance release_times notes doubts"
    )
    assert " ".join(stored["particles"]["Mill"]) == "times weights censored particles"
    assert " ".join(ROW_KEYS) == (
        "part count share flow pumping peak q05 q25 q50 q75 q95 mean data_mean tail_exponent "
        "tail_low tail_high still_moving extrapolated_from area recovery std highest_concentration "
        "time_of_highest note codes arrived ranges mean_low mean_high std_low std_high "
        "highest_is_extrapolated"
    )


@pytest.mark.parametrize("name", ["model", "streamtubes", "step", "inlet"])
def test_storing_a_released_file_again_writes_the_same_values(name, monkeypatch):
    released = raw_stored_form(name, monkeypatch)
    again = load(name).__getstate__()
    assert list(again.pop("densities")) == list(released.pop("densities"))
    np.testing.assert_equal(again, released)


def test_no_key_of_a_fits_summary_is_dropped(fresh_results):
    for wells in fresh_results.values():
        for row in wells.__getstate__()["rows"]:
            if row["part"] in wells:
                assert wells[row["part"]].summary().keys() <= row.keys()


def lost_fields(original, restored):
    """The names of the fields of a record that did not survive being stored."""
    names = [field.name for field in fields(original)]
    return {name for name in names if getattr(restored, name) is not getattr(original, name)}


def with_a_marker_in_each_field(record):
    """A copy of a record in which each field holds an object that no default can equal."""
    return replace(record, **{field.name: object() for field in fields(record)})


def test_every_field_is_stored_or_declared_transient():
    fits = load("model")._fits
    # Warnings were issued when the fits were made.
    intake = with_a_marker_in_each_field(FileTally())
    restored = from_stored(to_stored(replace(fits, intake=intake)))
    assert lost_fields(intake, restored.intake) == {"diagnostics"}

    assert {field.name for field in fields(Row)} == {*ROW_KEYS, "summary"}

    transient = {"diagnostics", "kind"}  # the kind follows from the stored "of_curves"
    assert {field.name for field in fields(fits)} - to_stored(fits).keys() == transient

    # A forecast uses none of these.
    transient = {"support", "name", "format", "left_out", "upper", "released", "notes"}
    particles = fits.particles["Mill"]
    names = {field.name for field in fields(particles)}
    assert names - to_stored(fits)["particles"]["Mill"].keys() == transient
    assert lost_fields(particles, restored.particles["Mill"]) <= transient


@pytest.mark.parametrize("path", [(), ("intake",), ("rows", 0), ("particles", "Mill")], ids=str)
def test_an_unknown_key_is_refused(path):
    record = stored = load("model").__getstate__()
    for key in path:
        record = record[key]
    record["porosity"] = 0.25
    with pytest.raises(ValueError, match="does not know.*'porosity'"):
        from_stored(stored)


def test_a_flow_models_columns_and_water_balance_are_kept():
    wells = load("model")
    assert wells.table()["pumping"].tolist() == [45, 60]
    assert wells.table()["flow"].tolist() == [43.75, 58.75]
    assert list(wells._fits.intake.well_balance["Mill"]) == [43.75, 45]


def test_streamtubes_and_injections_are_kept():
    assert all("streamtubes" in density.summary() for density in load("streamtubes").values())
    assert load("inlet")["far"].summary()["recovery"] == pytest.approx(0.8, abs=0.05)
    for name in ("step", "inlet"):
        assert load(name).plot().get_title() == "Travel times"  # beside the readings and their fit
    plt.close("all")
