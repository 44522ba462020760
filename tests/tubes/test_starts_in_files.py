"""Start positions come from a simulator's file by themselves, and can be left out."""

import io
import json
import runpy

import numpy as np
import pytest

import datakde
from datakde._cli.cli import main
from datakde._files.simulators.prt import TRACK_RECORD_DTYPE
from datakde._widgets.datasets import DataFile, from_file
from datakde._widgets.entries import caption_html, fit_sample

PLACES = np.column_stack([50.0 * np.indices((12, 9)).reshape(2, -1).T, np.full(108, 7.5)])
DAYS = np.exp(PLACES[:, 0] / 200 + np.sin(PLACES[:, 1] / 150))


def records():
    """A PRT run: each particle's release and its end, in one of two zones."""
    rows = np.zeros((108, 2), TRACK_RECORD_DTYPE)
    for name in ("kper", "kstp", "imdl", "iprp", "ilay", "icell"):
        rows[name] = 1
    rows["irpt"] = np.arange(1, 109)[:, None]
    rows["istatus"], rows["ireason"], rows["t"][:, 1] = (1, 5), (0, 3), DAYS
    rows["izone"][:, 1] = 1 + (PLACES[:, 0] > 260)
    rows["x"][:, 0], rows["y"][:, 0], rows["z"][:, 0] = PLACES.T
    rows["name"] = b" " * 40
    return rows.ravel()


def as_csv(rows):
    lines = (",".join(map(str, row[:-1])) + "," for row in rows.tolist())
    return "\n".join([",".join(TRACK_RECORD_DTYPE.names), *lines, ""]).encode()


@pytest.fixture(params=[as_csv, np.ndarray.tobytes])
def track(request, tmp_path):
    path = tmp_path / "run.trk"
    path.write_bytes(request.param(records()))
    return path


def test_reading_gives_the_positions_unless_told_not_to(track):
    arrivals, unplaced = datakde.read(track), datakde.read(track, streamtubes=False)
    assert np.array_equal(arrivals.positions, PLACES) and unplaced.positions is None
    for read, positions in [(arrivals, PLACES), (unplaced, None)]:
        direct = datakde.fit(DAYS, positions=positions, support=(0, None))
        assert datakde.fit(read).summary() == direct.summary()
    assert np.array_equal(datakde.read_by(track, "zone")[2].positions, PLACES[54:])


def test_each_well_has_its_tubes(track):
    on, off = (datakde.fit_by(track, "zone", streamtubes=flag) for flag in (True, False))
    assert all("streamtubes" in d.summary() for d in on.values())
    assert "2 with streamtubes" in repr(on) and "streamtubes" not in repr(off)


def test_the_command_says_when_it_used_them(track, capsys):
    def printed(*flags):
        assert not main(["fit", str(track), *flags])
        return capsys.readouterr().out

    assert "\nstreamtubes " in printed() and "\nstreamtubes " not in printed("--no-streamtubes")
    assert json.loads(printed("--json"))["streamtubes"] > 10


def test_the_explorer_uses_them_and_says_so(track):
    dataset = from_file(DataFile(str(track)), {})
    assert "streamtubes" in caption_html(dataset, [fit_sample(dataset)], None)


def test_a_file_that_lacks_some_positions_is_fitted_without():
    no_releases, damaged = records()[1::2], records()
    damaged["x"][4] = np.nan
    for rows in (no_releases, damaged):
        arrivals = datakde.read(io.BytesIO(as_csv(rows)))
        assert arrivals.positions is None and np.array_equal(arrivals.times, DAYS)


@pytest.mark.parametrize(
    ("name", "kind"),
    [("mp5_m.ept", ("x0", "y0", "zloc0")), ("mp6_EXAMPLE-2.endpoint", ("x0", "y0", "z0"))]
    + [("mp7_recharge.endpoint7", ("x0", "y0", "z0"))],
)
def test_modpaths_positions_are_those_that_flopy_reads(real_data, name, kind):
    flopy = pytest.importorskip("flopy")
    theirs = flopy.utils.EndpointFile(real_data / name).get_alldata()
    positions = datakde.read(real_data / name).positions
    assert np.allclose(positions, np.column_stack([theirs[column] for column in kind]))


@pytest.mark.filterwarnings("error::datakde.DatakdeWarning")
def test_real_runs_gain_and_draw_no_warning(real_data):
    folder = real_data.parent / "lattice"
    score = runpy.run_path(str(folder / "score.py"))
    field, ratios = folder / "runs" / "field2", []
    for direction, side in [("forward", 1), ("backward", 5)]:
        arguments, options = score["call"](field, direction, side)
        truths = json.loads((field / "truth.json").read_text())[direction]
        for name, part in datakde.read_by(*arguments, **options).items():
            truth = 365.25 * np.array(truths[name])
            fits = datakde.fit(part), datakde.fit(part.times, weights=part.weights)
            tubes, bare = (score["errors"](d.cdf, truth)[0] for d in fits)
            ratios.append(tubes / bare)
    assert np.exp(np.log(ratios).mean()) < 0.8
