"""Each simulator's layout, on small files written in its own format and on real ones."""

import gzip
import io

import numpy as np
import pytest
from simulator_files import (
    DFN_PARTIME,
    MODPATH_PARTICLES,
    PRT_EVENTS,
    modpath_6_text,
    modpath_7_text,
    prt_text,
)

from datakde import fit, read


def read_text(text, **options):
    return read(io.BytesIO(text.encode()), **options)


def test_every_status_of_modpath_7():
    text = modpath_7_text([(1, code, 100, 100 + code, 1) for code in (1, 2, 3, 4, 5, 6, 7, 9)], 3)
    arrivals = read_text(text)
    assert arrivals.times.tolist() == [1, 2, 3, 4, 5, 6]
    assert arrivals.censored.tolist() == [True] + [False] * 5
    assert arrivals.support == (0, np.inf) and arrivals.weights is None
    assert arrivals.left_out == {
        "never released": 3,
        "stranded in a dry or inactive cell": 1,
        "of unknown status": 1,
    }


@pytest.mark.parametrize("labels", [("",), ("PG1",), ("", "PG1", "two words")])
def test_every_status_of_modpath_6(labels):
    text = modpath_6_text([(1, code, 100, 100 + code, code) for code in (1, 2, 3, 5)], labels)
    arrivals = read_text(text)
    assert arrivals.times.tolist() == [1, 2, 3]
    assert arrivals.censored.tolist() == [True, False, False]
    assert arrivals.left_out == {"stranded in a dry or inactive cell": 1}
    with pytest.warns(UserWarning):
        assert read_text(text, zone=3).times.tolist() == [3]


def test_travel_time_is_a_difference_in_double_precision():
    assert read_text(modpath_7_text([(1, 2, 1e9, 1e9 + 0.5, 1)])).times.tolist() == [0.5]


def test_group_and_zone():
    text = modpath_7_text(MODPATH_PARTICLES)
    for group in (2, "2", "old tank"):
        assert read_text(text, group=group).times.tolist() == [30, 40]
    assert read_text(text, group=1, zone=2).left_out == {"in other groups": 2, "in other zones": 1}
    with pytest.warns(UserWarning, match="may yet reach zone 2"):
        arrivals = read_text(text, zone=2)
    assert arrivals.times.tolist() == [20, 30]
    assert arrivals.left_out["still moving, bound for an unknown zone"] == 1


def test_fields_that_run_together():
    text = modpath_7_text([(1, 2, 0, "0.9900000000-100", 12345), (1, 2, 0, 2, 54321)])
    text = text.replace(" -5.0000000000E-01", "*" * 18, 2)
    assert read_text(text, zone=12345).times.tolist() == [0.99e-100]
    assert read_text(text.replace("54321", "*****")).times.tolist() == [0.99e-100, 2]


@pytest.mark.parametrize(
    "text, options, message",
    [
        (modpath_7_text(MODPATH_PARTICLES)[:-40], {}, "line 11: .* cut off"),
        (modpath_6_text(MODPATH_PARTICLES)[:-40], {}, "line 10: .* cut off"),
        (prt_text(PRT_EVENTS)[:-12], {}, "line 12: .* cut off"),
        (DFN_PARTIME[:-20], {}, "line 3: .* cut off"),
        (modpath_7_text(MODPATH_PARTICLES)[:-338], {}, "counts 4 released particles, but 3 rows"),
        (modpath_7_text(MODPATH_PARTICLES)[:200], {}, "no line END HEADER"),
        (modpath_7_text([(1, 2, 0, "*" * 18, 1)]), {}, "line 8, column 6: .*Fortran"),
        (modpath_7_text([(1, 2, 5, 4, 1)]), {}, "line 8: the final time 4.0 is before"),
        (modpath_7_text(MODPATH_PARTICLES), {"zone": 3}, "no particle in zone 3; it has 1, 2"),
        (modpath_7_text(MODPATH_PARTICLES), {"group": "well"}, "1 'LANDFILL', 2 'OLD TANK'"),
        (modpath_7_text(MODPATH_PARTICLES), {"column": 6}, "column=.* does not apply"),
        (DFN_PARTIME, {"zone": 1}, "zone=.* does not apply"),
        ("MODPATH_PATHLINE_FILE 7 2\n1 0.0\n", {}, "only the endpoint file"),
        ("@ [ MODPATH 5.0 (TREF= 0.0 ) ]\n1 2 3\n", {}, "version 6 or 7"),
    ],
)
def test_faults(text, options, message):
    with pytest.raises(ValueError, match=message):
        read_text(text, **options)


@pytest.mark.filterwarnings("ignore:.*still moving when last seen")
def test_prt():
    arrivals = read_text(prt_text(PRT_EVENTS))
    assert arrivals.times.tolist() == [7, 11, 20, 13]
    assert arrivals.censored.tolist() == [False, False, True, True]
    assert arrivals.left_out == {"stranded in a dry or inactive cell": 1, "never released": 1}
    assert read_text(prt_text(PRT_EVENTS), group=2).times.tolist() == [13]
    resaved = prt_text(PRT_EVENTS[::-1]).upper().replace(",", ";").replace(".", ",")
    assert read_text(resaved).times.tolist() == [7, 11, 20, 13]


def test_partime_with_matrix_diffusion():
    arrivals = read_text(DFN_PARTIME)
    assert (arrivals.times.tolist(), arrivals.weights.tolist()) == ([11, 22], [0.25, 0.75])
    assert read_text(DFN_PARTIME, column=3).times.tolist() == [1, 2]
    with pytest.warns(UserWarning, match="all flux weights are 0"):
        assert (
            read_text(DFN_PARTIME.replace("2.5E-01", "0").replace("7.5E-01", "0")).weights is None
        )


def test_our_own_simulator():
    arrivals = read_text("time,censored\n1.5,0\n9.0,1\n")
    assert arrivals.censored.tolist() == [False, True] and arrivals.support == (0, np.inf)


def test_kind_is_told_by_content(tmp_path):
    path = tmp_path / "results.xlsx"
    path.write_bytes(gzip.compress(modpath_7_text(MODPATH_PARTICLES).encode("utf-16")))
    assert read(path).format == "MODPATH 7 endpoint file"


@pytest.mark.parametrize(
    "name, count, median",
    [
        ("mp7_recharge.endpoint7", 1680, 3408.5),
        ("mp6_EXAMPLE-2.endpoint", 500, 25541.4),
        ("mp6_EXAMPLE-7.endpoint", 48, 17072.2),
    ],
)
def test_real_endpoint_files(real_data, name, count, median):
    arrivals = read(real_data / name)
    assert (arrivals.arrived, round(np.median(arrivals.times), 1)) == (count, median)


def test_details_of_real_files(real_data):
    recharge = real_data / "mp7_recharge.endpoint7"
    assert (read(recharge).times == 0).sum() == 84
    assert read(recharge, zone=2).arrived == 478
    staggered = real_data / "mp6_EXAMPLE-7.endpoint"
    assert len(np.unique(read(staggered).times)) == 24
    assert read(staggered, group="PG01").arrived + read(staggered, group=2).arrived == 48
    tracks = read(real_data / "prt001.trk.csv").times
    assert (len(tracks), tracks.min().round(2), tracks.max().round(2)) == (9, 21.75, 42.73)


def test_real_partime_is_weighted(real_data):
    arrivals = read(real_data / "dfn_100fractures_partime")
    median = np.quantile(arrivals.times, 0.5, weights=arrivals.weights, method="inverted_cdf")
    assert arrivals.arrived == 1890 and median == pytest.approx(2.28e-10, rel=0.005, abs=0)


@pytest.mark.parametrize("size, count", [(500, 494), (5000, 4990), (50000, 49999)])
def test_real_tables(real_data, size, count):
    times = read(real_data / f"BTC_{size}", column=1).times
    assert len(times) == count
    assert (times == np.loadtxt(real_data / f"BTC_{size}", usecols=0)).all()


@pytest.mark.filterwarnings("ignore:.*point mass")
def test_a_stopped_run_gives_the_curve_of_the_full_run(real_data):
    stopped = read(real_data / "mp7_recharge_stopped.endpoint7")
    assert stopped.still_moving == 44
    days = np.linspace(0, 30_000, 3001)
    full = fit(read(real_data / "mp7_recharge.endpoint7"))
    assert np.abs(fit(stopped).cdf(days) - full.cdf(days)).max() < 0.01


def test_prt_particles_that_stay_in_dry_cells_while_the_others_are_tracked_on():
    arrived = [(1, point, 0, 100 * point, 5, 3, 0) for point in (1, 2)]
    stuck = [(1, 3, 0, 1, 1, 2, 0), (1, 3, 0, 1, 5, 3, 0)]
    with pytest.warns(UserWarning, match="1 particle ended with the last time step"):
        arrivals = read(io.StringIO(prt_text(arrived + stuck)))
    assert (arrivals.times.tolist(), arrivals.share) == ([100, 200], 2 / 3)
    # If another saw that step end too, the run went on, and a well may have been switched on.
    assert read(io.StringIO(prt_text([*arrived, *stuck, (1, 2, 0, 1, 1, 2, 0)]))).arrived == 3


def test_a_prt_name_may_hold_commas_but_not_a_second_row():
    header, *rows = prt_text([(1, point, 0, 10.0 / 3, 5, 3, 0) for point in (1, 2, 3)]).splitlines()
    names = ["FARM, NORTH", "MILL", "1,2, A"]
    text = "\n".join([header, *map(str.__add__, rows, names)])
    assert read(io.StringIO(text)).particles["name"].tolist() == names
    with pytest.raises(ValueError, match="line 2: the number of cells"):
        read(io.StringIO(text.replace("FARM, NORTH", "1,2")))
    with pytest.raises(ValueError, match="line 2: the number of cells"):
        read(io.StringIO(text.replace("NORTH\n", "")))


def test_a_later_package_is_joined_only_to_its_own_points():
    text = prt_text([(2, point, 0, 10, 5, 3, 0) for point in (1, 2)])
    own, everyone = {"particle": [1, 2], "q": [5, 6]}, {"particle": [1, 2, 3], "q": [4, 5, 6]}
    assert read(io.StringIO(text), join={"particle": own}, weights="q").weights.tolist() == [5, 6]
    with pytest.raises(ValueError, match="lacks an earlier release package"):
        read(io.StringIO(text), join={"particle": everyone}, weights="q")


def test_a_faulty_key_costs_only_itself():
    text = modpath_7_text([(1, 2, 0, 10, "*****"), (1, 2, 0, 20, 1)])
    assert {"zone", "end-cell"} & read(io.StringIO(text)).particles.keys() == {"end-cell"}


@pytest.mark.parametrize("names", [["Time [d]", "Dye [M] (1.0 0.5)"], ["t", "a, b", "c (7)"]])
def test_pflotrans_quoted_names(names):
    header = " " + ",".join(f'"{name}"' for name in names)
    rows = ["".join(f"{t + i:14.6E}" for i in range(len(names))) for t in (1, 2, 3)]
    for i, name in enumerate(names):
        assert read(io.StringIO("\n".join([header, *rows])), column=name).times[0] == 1 + i
