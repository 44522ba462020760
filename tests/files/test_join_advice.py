"""With tables and no model, a faulty run draws a warning, and its advice leads to the answer."""

import io

import numpy as np
import pytest

import datakde

pytestmark = pytest.mark.filterwarnings("error::datakde.DatakdeWarning")
ARRIVED, STRANDED, UNRELEASED = 5, 7, 8
CELLS = {"cell": [1, 2], "recharge": [1.0, 9.0]}  # the top layer, above the cells 3 and 4
WELLS = {"cell": [6], "well": ["Mill"]}


def track(*particles):
    """A PRT file, from each particle's first cell, last cell, status and release time."""
    lines = ["kper,kstp,imdl,iprp,irpt,ilay,icell,izone,istatus,ireason,trelease,t"]
    for n, (start, end, status, released) in enumerate(particles, 1):
        if status != UNRELEASED:
            lines.append(f"1,1,1,1,{n},1,{start},0,1,0,{released},{released}")
        lines.append(f"1,1,1,1,{n},1,{end},0,{status},3,{released},{released + 10 * n}")
    return io.StringIO("\n".join(lines))


def wells(run, cells=CELLS):
    join = {"start-cell": cells, "end-cell": WELLS}
    return datakde.read_by(run, "well", join=join, weights="recharge")


def forecast(run, cells=CELLS):
    join = {"start-cell": cells, "end-cell": WELLS}
    fits = datakde.fit_by(run, "well", join=join, weights="recharge")
    return fits.forecast(2020, {"year": [1000], "nitrate": [1]})


def test_particles_that_were_never_released_point_to_drape():
    with pytest.warns(datakde.DatakdeWarning, match="90% of the joined weight.*DRAPE"):
        wells(track((1, 6, ARRIVED, 0), (2, 2, UNRELEASED, 0)))


@pytest.mark.parametrize("others", [[], [(2, 2, STRANDED, 0)]], ids=["none", "stranded"])
def test_a_forecast_warns_of_water_with_no_particle(others):
    with pytest.warns(datakde.DatakdeWarning, match="90% of the joined weight") as caught:
        forecast(track(*[(1, 6, ARRIVED, 0)] * 3, *others))
    assert [each.message.code for each in caught] == ["water-left-out"]


def test_a_trifle_is_only_noted():
    run, cells = [(1, 6, ARRIVED, 0)] * 3, {"cell": [1, 2], "recharge": [999, 1]}
    assert "0.1% of 'recharge'" in wells(track(*run), cells)["Mill"].notes[0]
    assert forecast(track(*run), cells)["Mill"] == pytest.approx(1, abs=0.01)


def test_the_advice_for_draped_particles_gives_them_their_water():
    draped = (1, 6, ARRIVED, 0), (1, 6, ARRIVED, 0), (4, 6, ARRIVED, 0)
    with pytest.raises(ValueError, match="move the row of the dry cell above it"):
        wells(track(*draped))
    with pytest.warns(datakde.DatakdeWarning, match="move the row"):
        forecast(track(*draped), {"cell": [1, 2, 4], "recharge": [1, 9, 0]})
    assert wells(track(*draped), CELLS | {"cell": [1, 4]})["Mill"].weights.tolist() == [0.5, 0.5, 9]


def test_particles_that_passed_the_wells_point_to_weak_sinks():
    with pytest.raises(ValueError, match="weak sinks"):
        wells(track((1, 5, ARRIVED, 0), (2, 5, ARRIVED, 0)))


def test_releases_can_be_fitted_apart():
    run = track((1, 6, ARRIVED, 0), (2, 6, ARRIVED, 0), (1, 6, ARRIVED, 365))
    parts = datakde.read_by(run, "release-time")
    assert {time: part.times.tolist() for time, part in parts.items()} == {0: [10, 20], 365: [30]}
    assert np.array_equal(parts[365].particles["release-time"], [365])
