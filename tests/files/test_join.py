"""The user's tables, joined to the particles of each simulator."""

import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from simulator_files import (
    START_CELLS,
    WELL_CELLS,
    WELL_PARTICLES,
    WELL_RUN,
    modpath_6_text,
    modpath_7_text,
    modpath_7_with_cells,
    read_wells,
)
from table_files import in_memory_file

from datakde import read, read_by
from datakde._files.simulators.prt import TRACK_RECORD_DTYPE
from datakde._files.tables.rows import Layout
from datakde._files.tables.source import Block
from datakde._files.tables.text_parsers import parse_carefully, parse_quickly

pytestmark = pytest.mark.filterwarnings("error")


def test_a_screen_is_one_part_and_the_river_is_counted():
    parts = read_wells()
    assert {well: part.times.tolist() for well, part in parts.items()} == {
        "007": [40],
        "A": [10, 20],
        "dry": [],
    }
    assert parts["A"].weights.tolist() == [2, 2]  # the stranded particle took its third
    assert [part.share for part in parts.values()] == [0.2, 0.2, 0]
    assert parts["A"].left_out["in no well"] == 1
    assert all(len(part.times) + sum(part.left_out.values()) == 5 for part in parts.values())


def test_the_particles_have_their_keys_and_the_joined_columns():
    arrivals = read(
        in_memory_file(WELL_RUN), join={"start-cell": START_CELLS, "end-cell": WELL_CELLS}
    )
    for each in (arrivals, pickle.loads(pickle.dumps(arrivals))):
        assert {name: column.tolist() for name, column in each.particles.items()} == {
            **dict.fromkeys(["start-x", "start-y", "start-z"], [-0.5] * 4),
            "particle": [1, 2, 4, 5],
            "group": ["LANDFILL", "LANDFILL", "OLD TANK", "OLD TANK"],
            "zone": [1] * 4,
            "start-cell": [1, 1, 2, 3],
            "end-cell": [31, 32, 41, 50],
            "release-time": [0] * 4,
            "recharge": [6, 6, 4, 10],
            "land use": ["farm", "farm", "forest", "farm"],
            "well": ["A", "A", "007", ""],
        }
    assert read(in_memory_file("1\n2\n")).particles == {}


def test_an_older_pickle_has_no_particles():
    arrivals = read(in_memory_file(WELL_RUN))
    del vars(arrivals)["particles"]
    assert pickle.loads(pickle.dumps(arrivals)).particles == {}


def test_an_overflowing_field_costs_only_the_spare_keys():
    arrivals = read(
        in_memory_file(modpath_7_text([(1, 2, 0, 10, "*****"), (1, 2, 0, 20, 1)])),
        nan_policy="omit",
    )
    assert arrivals.times.tolist() == [10, 20] and "zone" not in arrivals.particles


@given(st.lists(st.tuples(st.integers(1, 4), st.sampled_from([1, 2, 7])), min_size=1), st.randoms())
def test_weights_match_a_plain_loop(released, random):
    cells = random.sample([1, 2, 3, 4], 4)
    totals = {cell: random.randint(1, 9) for cell in cells}
    text = modpath_7_with_cells([(1, status, 9, cell, 50) for cell, status in released])
    table = {"cell": cells, "flow": list(totals.values())}
    arrivals = read(in_memory_file(text), join={"start-cell": table}, weights="flow")
    starts = [cell for cell, _ in released]
    expected = [totals[cell] / starts.count(cell) for cell, status in released if status != 7]
    assert arrivals.weights == pytest.approx(expected)
    assert arrivals.released == pytest.approx(sum(totals[cell] for cell in set(starts)))
    assert any("have no particle" in note for note in arrivals.notes) == (len(set(starts)) < 4)


@pytest.mark.parametrize(
    "table",
    [
        "group,rate\nold tank,8\nLandfill,3\n",
        "group;rate\n2;8,0\n1;3,0\n",
        "Rates,\n\ngroup,rate\nLANDFILL,3\nOLD TANK,8\n2,\n",  # a name wins over a number
    ],
)
def test_a_group_is_found_by_name_or_number(table):
    arrivals = read(in_memory_file(WELL_RUN), join={"group": in_memory_file(table)}, weights="rate")
    assert arrivals.weights.tolist() == [1, 1, 4, 4]


def test_a_table_of_words_alone():
    parts = read_by(
        in_memory_file(WELL_RUN),
        "owner",
        join={"group": in_memory_file("group,owner\nLANDFILL,N\nOLD TANK,7")},
    )
    assert {owner: len(part.times) for owner, part in parts.items()} == {"7": 2, "N": 2}


def test_only_a_particle_that_is_fitted_needs_a_weight():
    flows = {"particle": [4, 5], "flow": [1, 3]}
    arrivals = read(in_memory_file(WELL_RUN), join={"particle": flows}, weights="flow", group=2)
    assert arrivals.weights.tolist() == [1, 3] and "3 particles with no weight" in arrivals.notes[1]


def test_a_moving_particle_is_in_no_well():
    with pytest.warns(UserWarning, match="the wells lack their oldest water"):
        parts = read_wells(modpath_7_with_cells([*WELL_PARTICLES, (1, 1, 99, 2, 31)]))
    assert parts["A"].times.tolist() == [10, 20]


@pytest.mark.parametrize(
    "table",
    ["cell,flow\nL1 R1 C1,6\n", 'cell,flow\n"(1, 1, 1)",6\n', "lay,row,col,flow\n1,1,1,6\n"],
)
def test_cells_of_modpath_6(table):
    text = modpath_6_text([(1, 2, 0, 10, 1), (1, 2, 0, 20, 1)])
    arrivals = read(
        in_memory_file(text), join={"start-cell": in_memory_file(table)}, weights="flow"
    )
    assert arrivals.weights.tolist() == [3, 3]
    assert arrivals.particles["start-cell"].tolist() == ["L1 R1 C1"] * 2


def tracks(names):
    """Two packages, of two points and one, whose particles start in cells 7, 7 and 8."""
    records = np.ones(6, TRACK_RECORD_DTYPE)
    records["iprp"], records["irpt"] = [1, 1, 2] * 2, [1, 2, 1] * 2
    records["icell"], records["t"] = [7, 7, 8, 40, 41, 41], [0, 0, 0, 3, 6, 9]
    records["istatus"], records["ireason"] = [1] * 3 + [5] * 3, [0] * 3 + [3] * 3
    records["trelease"], records["name"] = 0, [name.ljust(40) for name in names] * 2
    rows = [
        ",".join(map(str, row[:-1])) + "," + row[-1].decode().strip() for row in records.tolist()
    ]
    return records.tobytes(), "\n".join([",".join(TRACK_RECORD_DTYPE.names), *rows]) + "\n"


@pytest.mark.parametrize("form", [0, 1])
def test_prt_has_every_key_and_its_names(form):
    content = tracks(["W1", "W2", "W1"])[form]
    join = {"particle": {"point": [1, 2, 3], "flow": [5, 6, 7]}, "start-cell": {"c": [7], "x": [1]}}
    parts = read_by(in_memory_file(content), "name", join=join, weights="flow")
    assert {name: part.weights.tolist() for name, part in parts.items()} == {
        "W1": [5, 7],
        "W2": [6],
    }
    assert parts["W1"].particles["end-cell"].tolist() == [40, 41]
    assert parts["W1"].particles["x"] == pytest.approx([1, np.nan], nan_ok=True)


@pytest.mark.parametrize("form", [0, 1])
def test_prt_particles_need_not_have_names(form):
    content = tracks(["W1", "", "W1"])[form]
    particles = read(in_memory_file(content)).particles
    assert particles["name"].tolist() == ["W1", "", "W1"]
    assert particles["start-cell"].tolist() == [7, 7, 8]
    (part,) = read_by(in_memory_file(content), "name").values()
    assert part.times.tolist() == [3, 9] and part.left_out == {"with no name": 1}


@pytest.mark.parametrize(
    "cells",
    [
        lambda: pd.DataFrame(START_CELLS),
        lambda: pd.DataFrame(START_CELLS).set_index("cell"),
        lambda: pd.DataFrame(START_CELLS).set_index("cell").rename_axis(None)["recharge"],
        lambda: pd.DataFrame(START_CELLS, index=[7, 8, 9]),  # the rows that a filter left
        lambda: pd.DataFrame(START_CELLS).to_records(index=False),
        lambda: in_memory_file(pd.DataFrame(START_CELLS).to_csv()),  # with pandas' row numbers
        lambda: in_memory_file("Cells\n\ncell;recharge\n1;6,0\n2;4,0\n3;1,0e1\n".encode("utf-16")),
        lambda: in_memory_file("# cell recharge\n1.0e+00 6\n2.0e+00 4\n3.0e+00 10\n"),
        lambda: in_memory_file("cell,recharge\n1,6\n,\ncell,recharge\n2,4\n3,10\n"),
    ],
)
def test_a_table_in_any_form(cells):
    assert [part.share for part in read_wells(cells=cells()).values()] == [0.2, 0.2, 0]


@pytest.mark.parametrize(
    "cells, cause",
    [
        ("cell,recharge\n1,6\n3,1\n", "no row for start-cell 2"),
        ("cell,recharge\n1,6\n2,4\n3,1\n2,4\n", "start-cell '2' twice, in lines 3 and 5"),
        ("cell,recharge\n0,6\n1,4\n2,1\n", "line 2, column 1: '0' is not a valid start.*add 1"),
        ("cell,recharge\n1,6\n2,\n3,1\n", "line 3, column 2: the weight is missing"),
        ("cell,recharge\n1,6\n2,-4\n3,1\n", "line 3, column 2: -4 is not a valid weight"),
        ("cell,recharge\n1,6\n2,4_0\n3,1\n", "line 3, column 2: '4_0' is not a number"),
        ("cell,recharge\n1,6\n2,4,1\n3,1\n", "line 3: the number of cells"),
        ("cell,recharge\n1,6\n2,4\n3,1\nTotal,11\n", "line 5, column 1"),
        ("recharge,cell\n3,1\n1,2\n2,3\n", "move 'cell' there"),
        ("1,6\n2,4\n3,1\n", "no header"),
        ("cell,flow\n1,6\n", "column 'recharge'; the joined ones are 'flow', 'well'"),
        ("cell,recharge,Well\n1,6,a\n", "column 'well', and the particles have one .*rename"),
        ("cell,recharge,zone\n1,6,2\n", "column 'zone', and the particles have one"),
        ("cell,recharge\nL1 R1 C1,6\n", "gives a cell as one number"),
        ({"cell": [1, 2, 3], "recharge": np.ma.masked_equal([6, 4, 1], 4)}, "weight is missing"),
        ({1: 6, 2: 4}, "named columns of one length"),
    ],
)
def test_a_bad_table_is_refused(cells, cause):
    with pytest.raises(ValueError, match=cause):
        read_wells(cells=in_memory_file(cells) if isinstance(cells, str) else cells)


def test_a_join_that_cannot_be_meant_is_refused():
    with pytest.raises(ValueError, match="backward run, a well is a particle's start-cell"):
        read_wells(
            modpath_7_with_cells(WELL_PARTICLES, backward=True), wells={"cell": [1], "well": ["A"]}
        )
    with pytest.raises(ValueError, match="not by 'cell'"):
        read(in_memory_file(WELL_RUN), join={"cell": START_CELLS})
    with pytest.raises(ValueError, match="join= .* does not apply"):
        read(in_memory_file("1\n2\n"), join={"start-cell": START_CELLS})
    with pytest.raises(ValueError, match="same number"):
        read(
            in_memory_file(WELL_RUN.replace(f"\n{2:10}{1:10}", f"\n{1:10}{1:10}")),
            join={"particle": {"n": [1], "x": [1]}},
        )


def test_a_label_from_another_code_page_is_noticed():
    table = "cell,well\n31,Скважина\n".encode("cp1251")
    with pytest.warns(UserWarning, match="garbled; if so, give encoding"):
        read_wells(wells=in_memory_file(table))
    assert list(read_wells(wells=in_memory_file(table), encoding="cp1251")) == ["Скважина"]


def test_end_cells_of_a_backward_run_are_no_wells():
    with pytest.warns(UserWarning, match="tracked backward"):
        read_by(in_memory_file(modpath_7_with_cells(WELL_PARTICLES, backward=True)), "end-cell")
    with warnings.catch_warnings(action="error"):
        assert list(read_by(in_memory_file(WELL_RUN), "end-cell")) == [31, 32, 41, 50]


@given(st.lists(st.tuples(*[st.text("1. aü\t\xa0", max_size=4)] * 2), min_size=1))
def test_the_quick_split_agrees_with_the_careful_one(rows):
    lines = [f"7{first};{second}" for first, second in rows]
    block, layout = Block("", 5, "\n".join(lines), lines), Layout(0, 2, ";", ",")
    kinds = {0: "text", 1: "text"}
    quick = parse_quickly(block, layout, kinds)
    careful = parse_carefully(block, layout, kinds, omit=False)
    assert (quick.as_strings(0), quick.as_strings(1)) == (
        careful.as_strings(0),
        careful.as_strings(1),
    )
