"""Parts of a file: each is what `read` would select, and together they account for all of it."""

import io
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simulator_files import MODPATH_PARTICLES, PRT_EVENTS, modpath_6_text, modpath_7_text, prt_text
from table_files import hdf5_bytes, in_memory_file, npy_bytes, xlsx_bytes

from datakde import read, read_by
from datakde._files import groups
from datakde._files.read import FileChoices, list_choices, read_file

pytestmark = pytest.mark.filterwarnings("error")
ROWS = [("MW-10", 1.5, 1), ("Süd 2.1, a", 2.5, 2), ("MW-10", 4.0, 4), ("MW-9", 8.0, 1)]
NAMES = ("well", "time", "flux")
TABLES = {
    "comma": "well,time,flux\n" + "".join(f'"{well}",{t},{w}\n' for well, t, w in ROWS),
    "decimal comma": "well;time;flux\n"
    + "".join(f"{well};{str(t).replace('.', ',')};{w}\n" for well, t, w in ROWS),
    "spaced": "well time flux\n# a\n" + "".join(f'"{well}" {t} {w}\n' for well, t, w in ROWS),
    "xlsx": xlsx_bytes(wells=[NAMES, *ROWS]),
    "npy": npy_bytes(np.array(ROWS, list(zip(NAMES, ("U20", "f8", "i4"), strict=True)))),
    "hdf5": hdf5_bytes(dict(zip(NAMES, map(list, zip(*ROWS, strict=True)), strict=True))),
}


def times_of(parts):
    return {label: part.times.tolist() for label, part in parts.items()}


@pytest.mark.parametrize("kind", TABLES)
def test_text_labels_in_every_format(kind):
    wells = read_by(in_memory_file(TABLES[kind]), "Well", weights="flux")
    assert list(times_of(wells).items()) == [
        ("MW-9", [8]),
        ("MW-10", [1.5, 4]),
        (ROWS[1][0], [2.5]),
    ]
    assert [well.share for well in wells.values()] == [1 / 8, 5 / 8, 2 / 8]


@pytest.mark.parametrize(
    "cells, labels",
    [
        (["10", "9", "-1"], [-1, 9, 10]),
        (["2.0", "2", "1.000000000000000000e+01"], [2, 10]),
        (["007", "7"], ["007", "7"]),
        (["1.1", "1.10"], ["1.1", "1.10"]),
        (["NA", "=1+1", "1E3"], ["1E3", "=1+1", "NA"]),
        (["Süd", "Su\u0308d", " Süd\0", "\x1b[32mSüd\x1b[0m"], ["Süd"]),
    ],
)
def test_labels(cells, labels):
    text = "time,zone\n" + "".join(f"1.5,{cell}\n" for cell in cells)
    assert list(read_by(in_memory_file(text), "zone")) == labels


def test_a_column_of_numbers_with_no_header():
    assert times_of(read_by(in_memory_file("1,20\n2,30\n1,40\n"), 1)) == {1: [20, 40], 2: [30]}
    assert times_of(read_by(in_memory_file(npy_bytes(np.array([[1, 0.5], [2, 1.5]]))), 1)) == {
        1: [0.5],
        2: [1.5],
    }


@pytest.mark.parametrize(
    "data",
    ["well,time\nA,1\n,2\nB,\n", npy_bytes(np.array([("A", 1), ("", 2), ("B", np.nan)], "U1,f8"))],
    ids=["text", "npy"],
)
def test_missing_labels_and_times(data):
    with pytest.raises(ValueError, match="nan_policy"):
        read_by(in_memory_file(data), 1)
    wells = read_by(in_memory_file(data), 1, nan_policy="omit")
    assert times_of(wells) == {"A": [1], "B": []}
    assert wells["A"].left_out == {"with a missing value": 2}


@pytest.mark.parametrize(
    "data, message",
    [
        ("well,time\nA,1\na,2\n", "differ only in case"),
        ("well,time\nA,1\n#2,2\nB,3\n", "line 3 starts with #"),
        ("well,time\nSüd,1\nSüd,1\nSüd,1\n".encode() + b"S\xfcd,2\n", "cannot be decoded"),
    ],
)
def test_doubtful_labels_warn(data, message):
    with pytest.warns(UserWarning, match=message):
        read_by(in_memory_file(data), "well")


def test_labels_over_many_blocks():
    rng = np.random.default_rng(0)
    wells, times = rng.integers(50, size=60_000), rng.integers(1, 10**6, size=60_000)
    lines = [f"W{well},{time}\n" for well, time in zip(wells, times, strict=True)]
    lines.insert(30_000, "well,time\n")  # two files joined
    found = read_by(io.StringIO("well,time\n" + "".join(lines)), "well")
    assert times_of(found) == {f"W{well}": times[wells == well].tolist() for well in range(50)}


particle = st.tuples(
    st.integers(1, 2), st.integers(1, 9), st.just(5), st.integers(5, 99), st.integers(1, 3)
)


@settings(max_examples=60, derandomize=True)
@given(st.lists(particle, min_size=1, max_size=20), st.sampled_from(["zone", "group"]))
def test_a_part_is_what_read_selects(particles, by):
    warnings.filterwarnings("ignore", ".*still moving")
    text = modpath_7_text(particles)
    released = sum(status != 8 for _, status, *_ in particles)
    for label, part in read_by(in_memory_file(text), by).items():
        alone = read(in_memory_file(text), **{by: label})
        assert part.times.tolist() == alone.times.tolist()
        assert part.censored.tolist() == alone.censored.tolist()
        assert part.share == alone.share == len(part.times) / released
        assert len(part.times) + sum(part.left_out.values()) == len(particles)
        for reason in ("stranded in a dry or inactive cell", "of unknown status"):
            assert part.left_out.get(reason) == alone.left_out.get(reason)


@pytest.mark.parametrize("by, receptor", [("zone", "zone"), ("end-cell", "cell")])
def test_moving_particles_have_reached_no_well(by, receptor):
    reading = read_file(in_memory_file(modpath_7_text(MODPATH_PARTICLES)), by)
    (diagnostic,) = reading.diagnostics
    assert (
        diagnostic.code == "unknown-destination"
        and f"may yet reach any {receptor}" in diagnostic.message
    )
    assert reading.whole.left_out == {f"still moving, bound for an unknown {receptor}": 1}
    assert sum(part.share for part in reading.groups.values()) == 0.75
    assert not any(part.still_moving for part in reading.groups.values())


def test_a_source_keeps_its_moving_and_its_stranded_particles():
    text = modpath_7_text([(1, 2, 0, 10, 1), (1, 1, 0, 50, 1), (2, 7, 0, 3, 1)], unreleased=4)
    landfill, tank = read_by(in_memory_file(text), "group").values()
    assert (landfill.still_moving, landfill.share) == (1, 2 / 3)
    assert landfill.left_out == {"never released": 4, "in other groups": 1}
    assert (len(tank.times), tank.left_out["stranded in a dry or inactive cell"]) == (0, 1)


def test_parts_of_a_selection():
    text = modpath_7_text(MODPATH_PARTICLES[:3])
    assert times_of(read_by(in_memory_file(text), "group", zone=1)) == {"LANDFILL": [10]}
    assert times_of(read_by(in_memory_file(text), "zone", group="old tank")) == {2: [30]}


def test_cells_of_modpath_6_and_prt():
    text = modpath_6_text([(1, 2, 0, 10, 1)]).replace(" 1 1 1 1 0 9", " 1 2 3 4 0 9")
    assert list(read_by(in_memory_file(text), "start_cell")) == ["L2 R3 C4"]
    with pytest.warns(UserWarning, match="tracked backward"):
        assert list(read_by(in_memory_file(text), "End-Cell")) == ["L1 R1 C1"]
    tracks = "imdl,iprp,irpt,icell,izone,istatus,ireason,trelease,t\n"
    tracks += "1,1,2,8,0,1,0,0,0\n1,1,1,7,0,1,0,0,0\n1,1,1,40,0,5,3,0,3\n1,1,2,40,0,5,3,0,6\n"
    assert times_of(read_by(in_memory_file(tracks), "start-cell")) == {7: [3], 8: [6]}
    assert times_of(read_by(in_memory_file(tracks), "end-cell")) == {40: [3, 6]}


@pytest.mark.parametrize(
    "data, by, options, message",
    [
        (
            modpath_7_text(MODPATH_PARTICLES),
            "well",
            {},
            "is one of 'zone', 'group', 'start-cell', 'end-cell'",
        ),
        (prt_text(PRT_EVENTS), "start-cell", {}, "TRACK_RELEASE"),
        (TABLES["comma"], "zone", {}, "no column 'zone'"),
        (TABLES["comma"], "time", {"column": "time"}, "different columns"),
        (TABLES["comma"], None, {}, "how to split"),
        (TABLES["comma"], ["well"], {}, "not a list"),
    ],
    ids=range(6),
)
def test_faults(data, by, options, message):
    with pytest.raises(ValueError, match=message):
        read_by(in_memory_file(data), by, **options)


def test_a_wrong_option_and_too_many_parts(monkeypatch):
    with pytest.raises(TypeError, match="unexpected keyword argument 'colum'"):
        read_by(in_memory_file(TABLES["comma"]), "well", colum="time")
    with pytest.raises(TypeError, match="'colum' is not an option"):
        read_file(in_memory_file(TABLES["comma"]), "well", colum=2)
    monkeypatch.setattr(groups, "MAX_GROUPS", 2)
    with pytest.raises(ValueError, match="3 groups, and the limit is 2"):
        read_by(in_memory_file(TABLES["comma"]), "well", column=2)


def test_choices():
    assert list_choices(in_memory_file(TABLES["xlsx"])) == FileChoices(
        [*NAMES], ["time", "flux"], [], []
    )
    assert list_choices(in_memory_file("a,a,2,b\n1.5,2.5,3.5,x\n" + "1.5,2.5,3.5,x\n")).columns == [
        1,
        2,
        3,
        "b",
    ]
    assert list_choices(in_memory_file(modpath_7_text(MODPATH_PARTICLES))) == FileChoices(
        [], [], [1, 2], ["LANDFILL", "OLD TANK"]
    )
    assert list_choices(in_memory_file(prt_text(PRT_EVENTS))) == FileChoices([], [], [1, 2], [1, 2])


def test_real_wells(real_data):
    path = real_data / "mp7_recharge.endpoint7"
    cells = read_by(path, "end-cell")
    assert len(cells) == 22 and sum(cell.share for cell in cells.values()) == pytest.approx(1)
    assert [zone.arrived for zone in read_by(path, "zone").values()] == [1202, 478]
    assert read(path, zone=2).share == 478 / 1680
