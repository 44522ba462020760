"""MODPATH 3 to 5 and RW, PRT's records and doubtful ends, dfnWorks, and edited files."""

import gzip
import sys
import warnings

import h5py
import numpy as np
import pytest
from simulator_files import (
    DFN_GRAPH,
    DFN_OLD_GRAPH,
    DFN_PARTIME,
    MODPATH_5_PARTICLES,
    MODPATH_PARTICLES,
    MODPATH_RW_PARTICLES,
    PRT_EVENTS,
    modpath_5_text,
    modpath_7_text,
    modpath_rw_text,
    prt_records,
    prt_text,
)
from table_files import hdf5_bytes, in_memory_file, npy_bytes

from datakde import fit, read, read_by

pytestmark = pytest.mark.filterwarnings("error")


GRAPH_HDF5 = hdf5_bytes({"Advective time [s]": [1.0, 2], "Total travel time [s]": [11.0, 22]})
TRACK = prt_records(PRT_EVENTS).tobytes()


@pytest.mark.parametrize("version", ["5.0", "Version 3.00 (V3, Release 2, 6-2000)"])
@pytest.mark.parametrize("compact, cells", [(False, ["L1 R14 C3", "L2 R11 C13"]), (True, [55, 77])])
def test_modpath_5(version, compact, cells):
    text = modpath_5_text(MODPATH_5_PARTICLES, compact, version)
    arrivals = read(in_memory_file(text))
    assert arrivals.times.tolist() == [10, 20, 40]
    assert arrivals.censored.tolist() == [False, False, True]
    assert arrivals.left_out == {"stranded in a dry or inactive cell": 1, "never released": 1}
    with pytest.warns(UserWarning, match="still moving"):
        assert read(in_memory_file(text), zone=2).share == 1 / 4
        assert [
            *read_by(in_memory_file(text), "start-cell"),
            *read_by(in_memory_file(text), "end-cell"),
        ] == cells


def test_modpath_rw_weighs_by_mass():
    arrivals = read(in_memory_file(modpath_rw_text(MODPATH_RW_PARTICLES)))
    assert (arrivals.times.tolist(), arrivals.weights.tolist()) == ([10, 25, 40], [1, 2, 4])
    assert (arrivals.still_moving, arrivals.share) == (1, 7 / 8)
    with pytest.warns(UserWarning, match="still moving"):
        wells = read_by(in_memory_file(modpath_rw_text(MODPATH_RW_PARTICLES)), "zone")
    assert {zone: well.share for zone, well in wells.items()} == {1: 1 / 8, 12345: 2 / 8}
    assert list(read_by(in_memory_file(modpath_rw_text(MODPATH_RW_PARTICLES)), "start-cell")) == [
        55
    ]


def test_modpath_rw_with_two_solutes_or_no_mass():
    text = modpath_rw_text([(1, 2, 1, 0, 5, 1), (2, 2, 1, 0, 7, 1)])
    with pytest.warns(UserWarning, match="2 solutes are pooled"):
        read(in_memory_file(text))
    assert read(in_memory_file(text), group=2).times.tolist() == [7]
    with pytest.warns(UserWarning, match="all masses are 0"):
        assert read(in_memory_file(modpath_rw_text([(1, 2, 0, 0, 5, 1)]))).weights is None


@pytest.mark.parametrize(
    "data", [TRACK, gzip.compress(TRACK), npy_bytes(prt_records(PRT_EVENTS))], ids=len
)
@pytest.mark.parametrize("by", ["zone", "group", "end-cell"])
def test_prt_records_read_as_its_csv_does(data, by):
    warnings.filterwarnings("ignore", ".*still moving")
    ours, theirs = (
        read_by(in_memory_file(data), by),
        read_by(in_memory_file(prt_text(PRT_EVENTS)), by),
    )
    assert repr(ours) == repr(theirs)
    assert all(ours[label].times.tolist() == theirs[label].times.tolist() for label in theirs)


def releases(count, start=0):
    return [(1, point, start, start, 1, 0, 0) for point in range(1, count + 1)]


def test_prt_particles_with_no_end_moved_until_the_run_stopped():
    times = np.random.default_rng(0).lognormal(np.log(100), 0.6, 400)
    ends = [(1, point, 20, 20 + t, 5, 3, 0) for point, t in enumerate(times, 1) if t < 100]
    with pytest.warns(UserWarning, match="assumed to be at 119"):
        arrivals = read(in_memory_file(prt_text(releases(400, start=20) + ends)))
    assert arrivals.times[arrivals.censored] == pytest.approx(times[times < 100].max())
    assert "assumed to be at 119" in arrivals.notes[0]
    assert fit(arrivals).cdf(100) == pytest.approx(np.mean(times < 100), abs=0.02)


def test_prt_ends_at_the_last_time():
    arrived = [(1, point, 0, point, 5, 3, 0) for point in range(1, 9)]
    stuck = [(1, point, 0, 50, 5, 3, 0) for point in range(9, 15)]
    with pytest.warns(
        UserWarning, match="6 particles ended at the file's last time, 50:.*arrivals"
    ):
        assert read(in_memory_file(prt_text(arrived + stuck))).arrived == 14
    with pytest.warns(UserWarning, match="treated as still moving"):
        assert (
            read(in_memory_file(prt_text([*arrived, (1, 9, 0, 50, 1, 2, 0), *stuck]))).still_moving
            == 6
        )
    symmetric = [(1, point, 0, 1 + point // 8, 5, 3, 0) for point in range(32)]
    assert read(in_memory_file(prt_text(symmetric))).notes == ()


@pytest.mark.parametrize("group", [2, "2"])
def test_a_name_wins_over_a_position(group):
    text = modpath_7_text(MODPATH_PARTICLES).replace("LANDFILL", "2").replace("OLD TANK", "7")
    arrivals = read(in_memory_file(text), group=group)
    assert arrivals.times.tolist() == [10, 20]
    assert arrivals.notes == ("group '2', which is number 1 of 2",)


@pytest.mark.parametrize(
    "first, labels", [("", ["(1)", "OLD TANK"]), ("OLD TANK", ["OLD TANK (1)", "OLD TANK (2)"])]
)
def test_groups_with_no_name_or_the_same_name_stay_apart(first, labels):
    text = modpath_7_text(MODPATH_PARTICLES).replace("LANDFILL", first)
    assert list(read_by(in_memory_file(text), "group")) == labels
    assert read(in_memory_file(text), group=labels[1]).times.tolist() == [30, 40]


def test_particles_that_never_arrive():
    times = np.random.default_rng(0).lognormal(5, 0.5, 190)
    text = modpath_7_text([(1, 2, 0, t, 1) for t in times] + [(1, 1, 0, 1e30, 1)] * 10)
    arrivals = read(in_memory_file(text))
    assert arrivals.still_moving == 10 and "10 particles will never arrive" in arrivals.notes[0]
    assert fit(arrivals).cdf(1e6) == pytest.approx(0.95, abs=0.01)
    assert read(in_memory_file(text), zone=1).share == 0.95


def test_flux_that_is_not_in_the_file():
    with pytest.warns(UserWarning, match="30% of the flux is not in the file"):
        assert read(
            in_memory_file(DFN_PARTIME.replace("7.5E-01", "4.5E-01"))
        ).share == pytest.approx(0.7)
    assert (
        read(in_memory_file(DFN_PARTIME)).share == read(in_memory_file(DFN_PARTIME * 2)).share == 1
    )


@pytest.mark.parametrize(
    "data",
    [DFN_GRAPH, DFN_OLD_GRAPH, GRAPH_HDF5, gzip.compress(GRAPH_HDF5), "Run A\n" + DFN_GRAPH]
    + [
        DFN_GRAPH[2:].replace("[s]", "(s)"),
        DFN_GRAPH.replace("# Advective time [s]", '"# Advective time [s]"'),
    ],
    ids=len,
)
def test_graph_transport(data):
    arrivals = read(in_memory_file(data))
    assert (arrivals.times.tolist(), arrivals.support) == ([11, 22], (0, np.inf))
    assert read(in_memory_file(data), column=1).times.tolist() == [1, 2]


def test_hdf5_reads_nothing_outside_the_file(tmp_path):
    (tmp_path / "raw").write_bytes(np.ones(2).tobytes())
    (tmp_path / "other.h5").write_bytes(GRAPH_HDF5)
    with h5py.File(tmp_path / "run.h5", "w") as file:
        file["linked"] = h5py.ExternalLink(str(tmp_path / "other.h5"), "Advective time [s]")
        file.create_dataset("outside", (2,), "f8", external=str(tmp_path / "raw"))
        file["own"] = [3.0, 4.0]
    assert read(tmp_path / "run.h5").times.tolist() == [3, 4]


def test_hdf5_past_the_limit_or_without_h5py(tmp_path, monkeypatch):
    with h5py.File(tmp_path / "vast.h5", "w") as file:
        file.create_dataset("time", (10**12,), "f8", chunks=True)
    with pytest.raises(ValueError, match="which is the limit"):
        read(tmp_path / "vast.h5")
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ValueError, match=r"\[hdf5\]"):
        read(in_memory_file(GRAPH_HDF5))


PATHLINES_5 = "@ [ MODPATH 5.0 (TREF= 0.0 ) ]\n" + "1 0.5 0.5 0.5 9.0 12.5 3 13 1 1\n" * 2
DAMAGED = [
    (modpath_5_text(MODPATH_5_PARTICLES)[:-30], {}, "line 6: .* cut off"),
    (modpath_5_text(MODPATH_5_PARTICLES, compact=True)[:-6], {}, "line 6: .* cut off"),
    (modpath_5_text([]), {}, "no particles"),
    (
        modpath_5_text(MODPATH_5_PARTICLES).replace(" 2.50000E+01", "*" * 12),
        {},
        "line 3, column 9: .*Fortran",
    ),
    (modpath_5_text(MODPATH_5_PARTICLES), {"group": 1}, "has no groups"),
    (PATHLINES_5, {"column": 6}, "rows of 10 cells, .* only the endpoint file"),
    (modpath_5_text(MODPATH_5_PARTICLES, version="7.2.001"), {}, "only the endpoint file"),
    ("MODPATH_TIMESERIES_FILE 7 2\n1 0.0\n", {"column": 1}, "only the endpoint file"),
    ("MODPATH_ENDPOINT_FILE 8 0\n1 0.0\n", {"column": 1}, "only the endpoint file"),
    ("MODPATHRW_ENDPOINT_FILE 2 0\n1 0.0\n", {}, "only the endpoint file"),
    (modpath_rw_text(MODPATH_RW_PARTICLES)[:-30], {}, "line 11: .* cut off"),
    (modpath_rw_text(MODPATH_RW_PARTICLES)[:-248], {}, "counts 4 released particles, but 3 rows"),
    (modpath_rw_text([(1, 2, -1, 0, 5, 1)]), {}, "line 8, column 6: .* negative weight"),
    (TRACK[:-7], {}, "row 11: .* 113 of its 120 bytes"),
    (TRACK[:200] + TRACK[207:], {}, r"row \d: .* damaged"),
    (TRACK[:240] + bytes(120), {}, "row 3: .* damaged"),
    (prt_records([(1, 1, 0, np.nan, 5, 3, 0)]).tobytes(), {}, "row 1, column 12: .* missing"),
    (prt_records([(1, 1, 9, 4, 5, 3, 0)]).tobytes(), {}, "row 1: the final time 4.0 is before"),
    (npy_bytes(prt_records(PRT_EVENTS))[:-7], {}, "cannot be read as a NumPy array"),
    (prt_text(releases(3)), {}, "TRACK_TERMINATE"),
    (DFN_GRAPH[:-12], {}, "line 3: .* cut off"),
    (GRAPH_HDF5[:-7], {}, "cannot be read as an HDF5 file"),
    (GRAPH_HDF5, {"zone": 1}, "zone=.* does not apply"),
    (hdf5_bytes({"field": np.ones((2, 2))}), {}, "no column of numbers"),
    (hdf5_bytes({"a": [1.0], "b": [1.0, 2]}), {"column": "a", "weights": "b"}, "differ in length"),
]


@pytest.mark.parametrize("data, options, message", DAMAGED, ids=[case[2] for case in DAMAGED])
def test_damaged_or_foreign_files(data, options, message):
    with pytest.raises(ValueError, match=message):
        read(in_memory_file(data), **options)


@pytest.mark.parametrize(
    "data, column, program",
    [
        (modpath_rw_text(MODPATH_RW_PARTICLES[:1] * 9), 8, "MODPATH"),
        ("# run A\n" + modpath_7_text(MODPATH_PARTICLES * 3), 6, "MODPATH"),
        ("# " + PATHLINES_5, 6, "MODPATH"),
        ("particleid,particlegroup,time\n1,1,2.5\n", "time", "MODPATH"),
        (npy_bytes(prt_records(PRT_EVENTS)), "t", "MODFLOW 6 PRT"),
        (prt_text(PRT_EVENTS).replace("ireason", "why"), "t", "MODFLOW 6 PRT"),
        ("# run A\n" + DFN_PARTIME, 4, "dfnWorks"),
    ],
    ids=range(7),
)
def test_a_simulators_file_is_no_plain_table_without_a_warning(data, column, program):
    with pytest.warns(UserWarning, match=f"seems to come from {program}, but is read as a plain"):
        assert read(in_memory_file(data), column=column).support is None


@pytest.mark.parametrize("text", ["MODPATH results\ntime\n1.5\n", "modpath_file,time\na.ept,1.5\n"])
def test_a_table_may_mention_a_simulator(text):
    assert read(in_memory_file(text)).times.tolist() == [1.5]


@pytest.mark.parametrize(
    "name, options, arrived, moving, median, note",
    [
        ("mp5_m.ept", {}, 64, 0, 75251.7, ""),
        ("prt_p01.npy", {}, 3801, 0, 3531.844, ""),
        ("faults/rw.mpend", {}, 124, 76, 107.66, ""),
        ("faults/graph_partime.dat", {}, 300, 0, 1.502, ""),
        ("faults/numbered_groups.mpend", {"group": "2"}, 30, 0, 96.17, "group '2'"),
        ("faults/partime_lost", {}, 70, 0, 102.17, "30% of the flux"),
        ("faults/forever.mpend", {}, 95, 5, 102.52, "never arrive"),
        ("faults/prt660_release_terminate.trk.csv", {}, 107, 93, 89.75, "assumed to be at 99.6"),
        ("faults/prt_stay.trk.csv", {}, 160, 40, 124.31, "last time, 5000"),
    ],
)
def test_real_files(real_data, name, options, arrived, moving, median, note):
    warnings.filterwarnings("ignore", f".*{note}")
    arrivals = read(real_data / name, **options)
    assert (arrivals.arrived, arrivals.still_moving) == (arrived, moving)
    assert np.median(arrivals.times) == pytest.approx(median, rel=3e-4)
    assert note in arrivals.notes[0] if note else not arrivals.notes
