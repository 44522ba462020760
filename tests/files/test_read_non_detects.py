"""Non-detects as laboratories mark them, and tables that are not what they seem."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simulator_files import MODPATH_PARTICLES, modpath_7_text
from table_files import censoring_intervals, in_memory_file, npy_bytes, xlsx_bytes

from datakde import read, read_by

pytestmark = pytest.mark.filterwarnings("error")
INF = np.inf
THREE = [(-INF, 0.5), (0.7, 0.7), (-INF, 0.5)]
RDB = "# USGS\nsite\tremark\tlead\n15s\t1s\t12n\n"


@pytest.mark.parametrize(
    "data, options",
    [
        ("0.5 U\n0.7 J\n0.5U\n", {}),
        ("lead\n0,5 U\n0,7\n0,5 UJ\n", {}),
        ("lead\nND (0.5)\n0.7\nND<0.5\n", {}),
        ("id,lead\n1,0.5 U\n2,0.7\n3,<0.5 U\n", {"column": 2}),
        ("lead\nND\n0.7\nBDL\n", {"limit": 0.5}),
        ("n.d.\n0.7\nnot detected\n", {"limit": "0.5"}),
        ("well;lead\nA;<LOD\nB;0,7\nC;Non-detect\n", {"limit": "0,5"}),
        ("lead\n<0.5\n0.7\n<0.5\n", {"limit": 9}),
        ("lead,nd\n0.5,1\n0.7,0\n0.5,1\n", {"below": "nd"}),
        ("lead;nd\n0,5;WAHR\n0,7;FALSCH\n0,5 ND;FALSCH\n", {"below": "nd"}),
        ("lead,detect_flag\n0.5,N\n0.7,Y\n0.5,N\n", {"below": 2}),
        ("lead,qual\n0.5,U\n0.7,J\n0.5,UJ\n", {"below": "qual"}),
        ("lead,qual,MDL\n0,U,0.5\n0.7,,\n0.25,U,0.5\n", {"below": "qual", "limit": "mdl"}),
        ("lead,MDL\nND,0.5\n0.7,0.9\n,<0.5\n", {"limit": "MDL"}),
        ("why,lead\nPresent Below Quantification Limit,\n,0.7\n<,NA\n", {"below": 1, "limit": 0.5}),
        (f"{RDB}1\t<\t0.5\n1\t\t0.7\n{RDB}2\t<\t0.5\n", {"column": 3, "below": "remark"}),
        (
            xlsx_bytes(lab=[["lead", "low"], [0.5, True], [0.7, False], [0.5, True]]),
            {"below": "low"},
        ),
        (npy_bytes(np.array([[0.5, 1], [0.7, 0], [0.5, 1]])), {"below": 2}),
    ],
    ids=range(18),
)
def test_ways_to_mark_a_non_detect(data, options):
    arrivals = read(in_memory_file(data), **options)
    assert censoring_intervals(arrivals) == THREE and not arrivals.left_out


def test_a_remark_may_also_say_above():
    assert censoring_intervals(read(in_memory_file("r,x\n>,9\nE,2\n<,1\n"), below="r")) == [
        (9, INF),
        (2, 2),
        (-INF, 1),
    ]


@pytest.mark.parametrize(
    "text, options",
    [
        ("w,r,x\nA,<,1\nB,,\nC,,2\n", {"below": "r"}),
        ("w,x,limit\nA,,1\nB,,\nC,2,1\n", {"limit": "limit"}),
        ("x\nND\nNA\n2\n", {"limit": 1}),
        ("a,b\nNA,1\nNA,NA\n2,2\n", {"upper": "b"}),
    ],
)
def test_omitting_missing_values_keeps_the_non_detects(text, options):
    with pytest.raises(ValueError, match="line 3: .* is missing"):
        read(in_memory_file(text), **options)
    arrivals = read(in_memory_file(text), nan_policy="omit", **options)
    assert censoring_intervals(arrivals) == [(-INF, 1), (2, 2)]
    assert arrivals.left_out == {"with a missing value": 1}


@pytest.mark.parametrize(
    "text, options, way_out",
    [
        ("lead\nND\nND\n0.7\n", {}, "line 2, .*--limit"),
        ("well,lead\nA,BDL\nB,0.7\n", {"nan_policy": "omit"}, "line 2, .*--limit"),
        ("lead,MDL\n,0.5\n0.7,0.5\n", {"column": 1}, "line 2, .*--limit"),
        ("why,lead\nNot Detected,\n,0.7\n", {}, "line 2, .*--limit"),
        ("r,lead\n<,\n,0.7\n", {"below": "r", "nan_policy": "omit"}, "line 2: .*--limit"),
        ("r,lead\n<,0\n,0.7\n", {"below": "r"}, "line 2: .*--limit"),
        ("left,right\nNA,0.5\n1,1\n", {"column": 1}, "line 2, .*--upper"),
        ("left,right\n,0.5\n1,1\n", {"upper": 2}, "line 2, .*-inf"),
        ("r,lead\n<,0.5\n,0.7\n", {"censored": "r"}, "line 2, column 1"),
    ],
)
def test_no_message_advises_dropping_a_non_detect(text, options, way_out):
    with pytest.raises(ValueError, match=way_out) as caught:
        read(in_memory_file(text), **options)
    assert "omit" not in str(caught.value)


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("x,MDL\n,1\n2,1\n", {"column": 1, "nan_policy": "omit"}, "seem to be non-detects"),
        ("x,qualifier\n1,U\n2,\n", {}, "'U' in a cell .*--below 'qualifier'"),
        ("x,x_censored\n1,TRUE\n2,FALSE\n", {}, "--below 'x_censored'"),
        ("x,r\n1,<\n2,B\n3,B\n", {"below": "r"}, "such as 'B', are on 2 of the rows"),
        ("x,r\n1,0\n2,0\n9,1\n", {"below": "r"}, "are the largest"),
        ("x\n1\n2\n", {"limit": 1}, "no value is marked"),
        ("w,x\nA,\nB,2\n", {"limit": 1}, "1 in all, are treated as non-detects"),
        ("t,conc\n1,2\n2,5\n4,1\n", {"weights": "conc"}, "--concentration"),
    ],
)
def test_a_doubt_is_a_warning(text, options, message):
    with pytest.warns(UserWarning, match=message):
        read(in_memory_file(text), **options)


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("x,y\n1,2\n", {"upper": 2, "limit": 1}, "cannot be used together"),
        ("x\n1\n", {"limit": np.nan}, "finite"),
        ("x\n1\n", {"limit": [1]}, "not a list"),
        ("x\n1\n", {"limit": "MDL"}, "no column 'MDL'"),
        (modpath_7_text(MODPATH_PARTICLES), {"limit": 1}, "limit=.* does not apply"),
    ],
    ids=range(5),
)
def test_bad_options(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(in_memory_file(text), **options)


def test_look_alikes_keep_their_meaning():
    assert not read(in_memory_file("state,days\nND,1.5\nSD,2.5\nMN,4\n")).notes
    with pytest.raises(ValueError, match="line 3, column 1: '5s' is not a number"):
        read(in_memory_file("a,b\n1,2\n5s,3d\n2,3\n"), column=1)
    assert read(in_memory_file("Nd\n1.5\n2.5\n")).name == "Nd"
    assert read(in_memory_file("days aquifer\n1.5 U\n2.5 L\n3.5 L\n")).upper is None
    assert read(in_memory_file("id,x\n1,5 U\n2,7\n"), column="x").upper.tolist() == [5, 7]


@pytest.mark.parametrize("header", ["", "lead\n", "Site 4\n\nlead\n"])
def test_hundreds_of_non_detects_at_the_top_are_all_read(header):
    arrivals = read(in_memory_file(header + "ND\n" * 400 + "0.7\n2.5\n"), limit=0.5)
    assert (len(arrivals.times), arrivals.ranges) == (402, 400)


def test_serial_numbers_are_not_fitted_in_place_of_non_detects():
    text = "no,lead\n" + "".join(f"{i},ND\n" for i in range(400)) + "400,0.7\n"
    with pytest.raises(ValueError, match="several columns"):
        read(in_memory_file(text), limit=0.5)


def test_rows_taken_for_a_title_or_a_header_are_counted():
    with pytest.raises(ValueError, match="line 2, column 1: 'trace' is not a number"):
        read(in_memory_file("lead\ntrace\ntrace\n0.7\n2.5\n"))
    with pytest.warns(UserWarning, match="line 3 is read as the header, and lines 1 to 2"):
        arrivals = read(in_memory_file("lead\nlost\ntrace\n0.7\ntrace\n2.5\n"))
    assert arrivals.left_out == {"taken for a title": 2}
    assert "repeats of the header, 1 in all" in arrivals.notes[-1]
    titled = read(in_memory_file("Site 4\nSampled in May\n\nwell,lead\n,(mg/L)\nA,0.7\nB,2.5\n"))
    assert titled.notes == ("rows above the table, 3 in all, are read as a title or units",)
    assert "1 in all" in read(in_memory_file("lead\n-\n0.7\n2.5\n")).notes[0]
    assert not read(in_memory_file("# Site 4\nwell,lead\n---,---\nA,0.7\nB,2.5\n")).notes


@settings(max_examples=30)
@given(st.lists(st.tuples(st.sampled_from("AB"), st.booleans(), st.integers(1, 99)), min_size=1))
def test_every_layout_gives_each_well_the_same_ranges(rows):
    rows = [("A", False, 100), ("B", True, 1), *rows]
    layouts = [
        ("x", lambda low, x: f"<{x}" if low else x, {}),
        ("x", lambda low, x: f"{x} U" if low else x, {}),
        ("x;r", lambda low, x: f"{x};{'<' * low}", {"below": "r"}),
        ("x;dl", lambda low, x: f";{x}" if low else f"{x};1", {"limit": "dl"}),
        ("x;hi", lambda low, x: f"{'NA' if low else x};{x}", {"upper": "hi"}),
    ]
    for header, cells, options in layouts:
        text = f"well;{header}\n" + "".join(f"{w};{cells(low, x)}\n" for w, low, x in rows)
        for well, part in read_by(in_memory_file(text), "well", **options).items():
            assert censoring_intervals(part) == [
                (-INF if low else x, x) for w, low, x in rows if w == well
            ]


def steps(order):
    ids, times = np.repeat(np.arange(20), 5), np.tile(np.arange(5.0), 20)
    rows = {"by id": np.arange(100), "by time": np.argsort(times, kind="stable")}[order]
    return ids[rows], times[rows]


@pytest.mark.parametrize("order", ["by id", "by time"])
def test_trajectories_warn(order):
    ids, times = steps(order)
    text = "particle,t\n" + "".join(f"P{i},{t}\n" for i, t in zip(ids, times, strict=True))
    for data in (text, npy_bytes(np.rec.fromarrays([ids, times], names="particle,t"))):
        with pytest.warns(UserWarning, match="each 'particle' has several rows"):
            read(in_memory_file(data), column="t")


def test_trajectories_in_hdf5_warn():
    h5py, file = pytest.importorskip("h5py"), io.BytesIO()
    with h5py.File(file, "w") as content:
        content["obs/trajectory"], content["obs/time"] = steps("by id")
    with pytest.warns(UserWarning, match="trajectories"):
        read(in_memory_file(file.getvalue()), column="obs/time")


def test_ids_that_do_not_repeat_along_time_are_quiet():
    times = np.random.default_rng(0).lognormal(size=100)
    for ids, values in [(range(100), np.sort(times)), (np.arange(100) % 5, times)]:
        text = "id,t\n" + "".join(f"{i},{t}\n" for i, t in zip(ids, values, strict=True))
        assert not read(in_memory_file(text), column="t").notes


@pytest.mark.parametrize("limit", [0.5 / 24, 0.5 / 1000, 500])
def test_a_limit_in_another_unit_is_doubted(limit):
    with pytest.warns(UserWarning, match="the file's own unit") as told:
        read(in_memory_file("lead\nND\n0.55\n0.9\n2.5\nND\n14\n"), limit=limit)
    assert [each.message.code for each in told] == ["far-limit"]
