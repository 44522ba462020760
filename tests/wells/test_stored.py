"""A pickled result of `fit_by` opens whole in every later version."""

import json
import pickle
import pickletools
import runpy
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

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
        assert_same(MAKE["answers"](copy, kind), expected)
    assert all(f"<td>{label}</td>" in wells._repr_html_() for label in wells)
    assert len(wells.plot().lines) >= len(wells)
    plt.close("all")


def test_the_stored_form_names_no_private_class():
    for kind, wells in MAKE["results"]():
        stored = pickle.dumps(wells, protocol=2)  # which spells out each class in one piece
        named = {name for code, name, _ in pickletools.genops(stored) if code.name == "GLOBAL"}
        assert {name for name in named if "datakde" in name} == {"datakde Wells", "datakde Density"}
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
