"""Wells and weights from a flow model, on runs of MODFLOW 6 itself."""

import pickle
import shutil
import sys
import warnings

import numpy as np
import pytest
from modflow_models import HISTORY, WELLS, YEAR, Aquifer, as_modpath, flopy, solve

import datakde
from datakde._cli.cli import main

pytestmark = [
    pytest.mark.filterwarnings("error::datakde.DatakdeWarning"),
    pytest.mark.filterwarnings("ignore::DeprecationWarning:flopy"),
]
PUMPING = {name: well[-1] for name, well in WELLS.items()}


def doubted(function, *arguments, **options):
    """The result, and the message of each warning by its code."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    ours = [each.message for each in caught if each.category is datakde.DatakdeWarning]
    return result, {each.code: str(each) for each in ours}


def diagnostics(aquifer, run):
    return doubted(datakde.read, run, model=aquifer.path)[1]


def water(parts):
    return {name: part.amount for name, part in parts.items()}


def typical_ages(parts):
    return {
        name: float(np.exp(np.average(np.log(part.times), weights=part.weights)))
        for name, part in parts.items()
    }


def assert_both_ways_agree(aquifer, pumping=PUMPING, **options):
    """The two directions share no weights, so each checks the other. Neither may warn."""
    forward = aquifer.track("forward", aquifer.on_land(3), **options)
    backward = aquifer.track("backward", aquifer.on_faces(8), backward=True)
    there, back = (datakde.read_by(run, "well", model=aquifer.path) for run in (forward, backward))
    assert water(back) == pytest.approx(pumping, rel=1e-4)
    assert water(there) == pytest.approx(pumping, rel=0.06)
    assert typical_ages(there) == pytest.approx(typical_ages(back), rel=0.05)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return Aquifer(tmp_path_factory.mktemp("plain"))


@pytest.fixture(scope="module")
def run(plain):
    return plain.track("run", plain.on_land())


@pytest.mark.parametrize("vertex", [False, True], ids=["structured", "vertex"])
def test_the_forecast_is_that_of_modflows_transport_model(tmp_path, vertex):
    deep = {"Mill": ([5], 4, 9, 150.0), "Old Orchard": ([9], 9, 13, 200.0)}
    aquifer = Aquifer(tmp_path, layers=12, vertex=vertex, turned=True, wells=deep)
    years, truth = aquifer.transport()
    runs = {
        "start-cell": aquifer.track("forward", aquifer.on_land()),
        "end-cell": aquifer.track("backward", aquifer.on_faces(), backward=True),
    }
    for key, run in runs.items():
        join = {key: aquifer.land_uses}
        wells = datakde.fit_by(run, "well", model=aquifer.gwf, join=join, divide=YEAR)
        for name, nitrate in wells.forecast(years, HISTORY, source="land_use").items():
            assert np.abs(nitrate - truth[name]).max() < 0.1 * truth[name].max()
        assert wells.table()["pumping"] == pytest.approx([150, 200])
        assert wells.table()["flow"] == pytest.approx([150, 200], rel=0.05)


def test_a_forward_weight_is_rate_times_area_over_the_particles(tmp_path):
    aquifer = Aquifer(tmp_path, split_recharge=True, turned=True)
    arrivals = datakde.read(aquifer.track("run", aquifer.on_land()), model=aquifer.path)
    places = arrivals.particles["start-cell"] - 1
    areas = 80 * np.diff(aquifer.points[0].real)[aquifer.column[places]]
    rates = np.where(aquifer.land[places] == "farm", 7e-4, 3e-4)
    rates[aquifer.column[places] == aquifer.column.max()] = 0  # the lake takes no recharge
    assert arrivals.weights == pytest.approx(rates * areas / 4)
    assert np.array_equal(arrivals.particles["flow"], arrivals.weights)


def test_a_multi_aquifer_well_on_a_vertex_grid_is_one_well(tmp_path):
    wells = {"Mill": ([1, 2, 3], 4, 9, 150.0), "Old Orchard": ([4, 5], 9, 13, 200.0)}
    aquifer = Aquifer(tmp_path, vertex=True, multi_aquifer=True, wells=wells)
    assert_both_ways_agree(aquifer, stop_at_weak_sink=True)


@pytest.mark.parametrize("multi_aquifer", [False, True])
def test_a_well_with_no_name_is_called_after_its_cell(tmp_path, multi_aquifer):
    wells = {"": ([2, 3], 4, 9, 200.0)}
    aquifer = Aquifer(tmp_path, named=False, multi_aquifer=multi_aquifer, wells=wells)
    run = aquifer.track("run", aquifer.on_faces(2), backward=True)
    expected = {650: 200} if multi_aquifer else {650: 100, 930: 100}
    assert water(datakde.read_by(run, "well", model=aquifer.path)) == pytest.approx(expected)


def test_two_wells_in_one_cell_are_one_part(tmp_path):
    aquifer = Aquifer(tmp_path, wells={"B": ([2], 4, 9, 50.0), "a": ([2], 4, 9, 100.0)})
    run = aquifer.track("run", aquifer.on_faces(2), backward=True)
    assert water(datakde.read_by(run, "well", model=aquifer.path)) == pytest.approx({"B + a": 150})


def test_names_follow_their_rows_from_period_to_period(tmp_path):
    aquifer = Aquifer(tmp_path, pumping=(1, 1, 1))
    rows = aquifer.gwf.wel.stress_period_data
    rows.set_data({0: rows.get_data(0), 1: rows.get_data(0)[::-1]})
    solve(aquifer.gwf.simulation)
    run = aquifer.track("run", aquifer.on_faces(2), backward=True)
    assert water(datakde.read_by(run, "well", model=aquifer.path)) == pytest.approx(PUMPING)


def test_without_flopy_the_extra_is_named(plain, run, monkeypatch):
    monkeypatch.setitem(sys.modules, "flopy.utils", None)
    with pytest.raises(ValueError, match=r"\[modflow\]"):
        datakde.read(run, model=plain.path)


def test_evapotranspiration_is_taken_off_the_recharge(tmp_path):
    aquifer = Aquifer(tmp_path)
    flopy.mf6.ModflowGwfevta(
        aquifer.gwf, surface=0.0, rate=2e-4, depth=1.0, auxiliary="iflowface", aux=[-1.0]
    )
    solve(aquifer.gwf.simulation)
    parts = datakde.read_by(aquifer.track("run", aquifer.on_land()), "well", model=aquifer.path)
    assert water(parts) == pytest.approx(PUMPING, rel=0.05)


def test_evapotranspiration_needs_the_top_face_too(tmp_path):
    aquifer = Aquifer(tmp_path)
    flopy.mf6.ModflowGwfevta(aquifer.gwf, surface=0.0, rate=2e-4, depth=1.0)
    solve(aquifer.gwf.simulation)
    run = aquifer.track("run", aquifer.on_faces(), backward=True)
    assert "EVT" in diagnostics(aquifer, run)["no-top-face"]


def test_a_backward_run_has_only_the_wells_that_it_starts_from(plain):
    mill = [point for point in plain.on_faces(3) if point[0] == 2]
    run = plain.track("mill", mill, backward=True)
    assert list(datakde.read_by(run, "well", model=plain.path)) == ["Mill"]


def test_modpath_7_gets_the_same_weights(plain, run, tmp_path):
    for backward, track in enumerate([run, plain.track("back", plain.on_faces(), backward=True)]):
        endpoints = as_modpath(track, tmp_path / "run.mpend", backward)
        ours, theirs = (datakde.read(path, model=plain.path) for path in (track, endpoints))
        assert theirs.weights == pytest.approx(ours.weights)
        assert theirs.particles["well"].tolist() == ours.particles["well"].tolist()


def test_every_way_to_give_the_model_finds_the_names_as_they_were_spelt(plain, run, tmp_path):
    loaded = flopy.mf6.MFSimulation.load(sim_ws=plain.path, verbosity_level=0)
    for model in str(plain.path), loaded, loaded.get_model():
        assert list(datakde.read_by(run, "well", model=model)) == ["Mill", "Old Orchard"]

    copy = shutil.copytree(plain.path, tmp_path / "external")
    head, rows, tail = (
        (copy / "gwf.wel").read_text().replace("END period", "period  1").split("period  1")
    )
    (copy / "rows.txt").write_text(rows)
    (copy / "gwf.wel").write_text(f"{head}period 1\nOPEN/CLOSE 'rows.txt'\nEND period{tail}")
    assert list(datakde.read_by(run, "well", model=copy)) == ["Mill", "Old Orchard"]


def test_other_weights_win_over_the_models(plain, run):
    join = {"start-cell": {"cell": np.arange(plain.size) + 1, "load": np.full(plain.size, 4.0)}}
    assert set(datakde.read(run, model=plain.path, join=join, weights="load").weights) == {1}
    named, default = (datakde.read(run, model=plain.path, weights=w) for w in ("flow", None))
    assert np.array_equal(named.weights, default.weights)


def test_the_command_gives_the_balance(plain, run, tmp_path, capsys):
    table = tmp_path / "wells.csv"
    command = ["fit", run, "--model", plain.path, "--by", "well", "--table", table]
    assert not main(list(map(str, command)))
    printed, warned = capsys.readouterr()
    assert "warning" not in warned
    assert "flow  pumping" in printed and ",flow,pumping," in table.read_text()


def test_a_stored_result_keeps_its_balance_and_needs_no_model(plain, run):
    wells = datakde.fit_by(run, "well", model=plain.gwf)
    stored = pickle.dumps(wells)
    assert b"flopy" not in stored
    assert pickle.loads(stored).table()["pumping"] == pytest.approx([150, 200])


def test_land_with_no_particles(plain):
    found = diagnostics(plain, plain.track("half", plain.on_land(where=plain.column > 5)))
    assert list(found) == ["land-without-particles"]
    assert "the worst of 2" in found["land-without-particles"]
    # Land that feeds no well needs none.
    assert not diagnostics(plain, plain.track("west", plain.on_land(where=plain.column < 14)))


def test_dry_cells_need_drape(tmp_path):
    aquifer = Aquifer(tmp_path, dry="standard")
    run = aquifer.track("lost", [*aquifer.on_land(), (1, 100, aquifer.outline(100).mean(), 21.0)])
    assert "DRAPE" in diagnostics(aquifer, run)["dry-cells"]
    assert "dry-cells" in diagnostics(aquifer, as_modpath(run, tmp_path / "run.mpend"))
    with pytest.raises(ValueError, match="DRAPE"):
        datakde.read(aquifer.track("none", aquifer.on_land(1)), model=aquifer.path)
    half = aquifer.track("half", aquifer.on_land(where=aquifer.column > 5), drape=True)
    assert "on all the land" in diagnostics(aquifer, half)["dry-cells"]
    assert_both_ways_agree(aquifer, drape=True)
    # A table of the top layer serves for the draped particles.
    join = {"start-cell": {"cell": np.arange(aquifer.size) + 1, "land_use": aquifer.land}}
    draped = datakde.read(tmp_path / "forward" / "run.trk", model=aquifer.path, join=join).particles
    assert np.array_equal(draped["land_use"], aquifer.land[draped["start-cell"] - 1 - aquifer.size])


def test_newtons_recharge_falls_through_dry_cells(tmp_path):
    aquifer = Aquifer(tmp_path, dry="newton")
    dropped = aquifer.track("dropped", aquifer.on_land())
    placed = [(1, place, xy, aquifer.heads[1, place]) for _, place, xy, _ in aquifer.on_land()]
    for run in dropped, aquifer.track("placed", placed):
        assert water(datakde.read_by(run, "well", model=aquifer.path)) == pytest.approx(
            PUMPING, rel=0.05
        )
    # PRT cannot go back up through a dry cell, and gives ages of centuries.
    assert list(diagnostics(aquifer, aquifer.track("b", aquifer.on_faces(), True))) == ["no-entry"]


def test_weak_sinks_whether_the_particles_stop_or_pass(tmp_path):
    aquifer = Aquifer(tmp_path, wells={"Weak": ([2], 7, 16, 12.0)})
    for stop in True, False:
        run = aquifer.track(f"stop{stop}", aquifer.on_land(3), stop_at_weak_sink=stop)
        assert list(diagnostics(aquifer, run)) == ["weak-sinks"]
    with pytest.raises(ValueError, match="weak sinks"):
        datakde.fit_by(run, "well", model=aquifer.path)
    run = aquifer.track("advised", aquifer.on_faces(), backward=True)
    assert water(datakde.read_by(run, "well", model=aquifer.path)) == pytest.approx({"Weak": 12})


def test_a_well_that_takes_nearly_all_lets_particles_pass_too(tmp_path):
    aquifer = Aquifer(tmp_path, wells={"Nearly": ([2], 7, 16, 115.0)})
    assert list(diagnostics(aquifer, aquifer.track("pass", aquifer.on_land()))) == ["weak-sinks"]
    assert not diagnostics(
        aquifer, aquifer.track("stop", aquifer.on_land(), stop_at_weak_sink=True)
    )


@pytest.mark.parametrize("multi_aquifer", [False, True])
def test_particles_that_pass_some_cells_of_a_well(tmp_path, multi_aquifer):
    wells = {"Deep": (range(6), 7, 9, 400.0)}
    aquifer = Aquifer(tmp_path, wells=wells, multi_aquifer=multi_aquifer)
    run = aquifer.track("pass", aquifer.on_land())
    parts, found = doubted(datakde.read_by, run, "well", model=aquifer.path)
    assert water(parts) == pytest.approx({"Deep": 400}, rel=0.05)
    assert list(found) == ["weak-sinks"] and "none to some of its cells" in found["weak-sinks"]
    stopped = aquifer.track("stop", aquifer.on_land(), stop_at_weak_sink=True)
    backward = aquifer.track("back", aquifer.on_faces(), backward=True)
    right = [datakde.read_by(each, "well", model=aquifer.path) for each in (stopped, backward)]
    late, there, back = (
        np.average(each["Deep"].times, weights=each["Deep"].weights) for each in (parts, *right)
    )
    assert there == pytest.approx(back, rel=0.05) and late > 1.2 * back


def balance(aquifer, run, **options):
    """The table of the wells, and the codes of the doubts about its balance."""
    wells, found = doubted(datakde.fit_by, run, "well", model=aquifer.path, **options)
    return wells.table(), [code for code, words in found.items() if " pumps " in words]


def test_the_flow_is_that_of_the_group_that_is_kept(plain, run):
    west, east = (plain.on_land(where=side) for side in (plain.column < 5, plain.column >= 5))
    table, codes = balance(plain, plain.track("halves", west, more=[east]), group=2)
    assert codes == ["particles-left-out"]
    whole = datakde.read_by(run, "well", model=plain.path).values()
    in_east = [w.weights[plain.column[w.particles["start-cell"] - 1] >= 5].sum() for w in whole]
    assert table["flow"] == pytest.approx(in_east)
    assert table["share"] == pytest.approx(np.divide(in_east, [w.released for w in whole]))


def test_groups_that_repeat_the_cells_each_stand_for_all_the_water(plain, run):
    twice = plain.track("twice", plain.on_land(1), more=[plain.on_land()])
    (table, codes), (alone, _) = balance(plain, twice, group=2), balance(plain, run)
    assert not codes
    for column in "flow", "share", "q50":
        assert table[column] == pytest.approx(alone[column])
    with pytest.raises(ValueError, match="no particle in group 3"):
        balance(plain, twice, group=3)


def test_a_backward_well_with_no_particle_kept_has_no_flow(plain):
    mill, orchard = ([p for p in plain.on_faces(3) if p[0] == layer] for layer in (2, 4))
    run = plain.track("apart", mill, backward=True, more=[orchard])
    table, codes = balance(plain, run, group=2)
    assert not codes and table["flow"] == pytest.approx([0, 200])


def test_the_flow_is_that_of_the_zone_that_is_kept(plain, tmp_path):
    run = as_modpath(plain.track("zoned", plain.on_faces(), True), tmp_path / "run.mpend", True)
    lines = run.read_text().splitlines()
    lines[6::2] = [line.removesuffix("1 0") + "2 0" for line in lines[6::2]]
    run.write_text("\n".join(lines) + "\n")
    (first, codes), (second, _) = (balance(plain, run, zone=zone) for zone in (1, 2))
    assert codes == ["particles-left-out"]
    assert np.add(first["flow"], second["flow"]) == pytest.approx([150, 200])


@pytest.mark.parametrize("name", ["flow", "Well", "boundary"])
def test_a_joined_column_may_not_hide_one_of_the_models(plain, run, name):
    join = {"start-cell": {"cell": [1], name: [1]}}
    with pytest.raises(ValueError, match=rf"'{name}'.* from model= \(--model\); rename it"):
        datakde.read(run, model=plain.path, join=join, weights="flow")


def test_a_land_use_at_the_wrong_end_names_the_right_one(plain):
    run = plain.track("wrong", plain.on_faces(3), backward=True)
    join = {"start-cell": {"cell": np.arange(plain.size) + 1, "land_use": plain.land}}
    wells = datakde.fit_by(run, "well", model=plain.path, join=join, divide=YEAR)
    with pytest.raises(ValueError, match="end-cell in a backward"):
        wells.forecast(2020, HISTORY, source="land_use")


def test_one_part_tells_of_its_streamtubes(plain, run):
    assert "with streamtubes" in repr(doubted(datakde.fit_by, run, None, model=plain.path)[0])


@pytest.mark.parametrize("face", [0, -1])
def test_a_losing_river_needs_a_face_too(tmp_path, face):
    aquifer = Aquifer(tmp_path)
    aquifer.gwf.npf.k33 = 5.0
    beds = [((0, row, 11), 36.0, 10.0, 29.0, face) for row in range(aquifer.row.max() + 1)]
    flopy.mf6.ModflowGwfriv(aquifer.gwf, auxiliary=["iflowface"], stress_period_data=beds)
    solve(aquifer.gwf.simulation)
    run = aquifer.track("back", aquifer.on_faces(), backward=True)
    parts, found = doubted(datakde.read_by, run, "well", model=aquifer.path)
    assert list(found) == ([] if face else ["no-top-face"])
    well = parts["Old Orchard"]
    from_river = np.average(well.particles["boundary"] == "RIV", weights=well.weights)
    assert from_river == pytest.approx(0.48 if face else 0.25, abs=0.03)


SHALLOW = {name: ([0], *well[1:]) for name, well in WELLS.items()}


def test_an_inflow_at_the_edge_needs_a_face_too(tmp_path):
    faulty, advised = (
        Aquifer(tmp_path / str(face), layers=1, wells=SHALLOW, inflow_face=face) for face in (0, 1)
    )
    runs = [each.track("run", each.on_faces(), backward=True) for each in (faulty, advised)]
    too_old, said = doubted(datakde.read, runs[0], model=faulty.path)
    assert "(GHB)" in said["no-face"]
    right = datakde.read(runs[1], model=advised.path)
    assert typical_ages({"": too_old})[""] > 1.1 * typical_ages({"": right})[""]


@pytest.mark.parametrize("heights", [[0.5], [0.25, 0.75], [0.001, 0.25, 0.5, 0.75, 0.999]])
def test_backward_particles_at_too_few_heights(tmp_path, heights):
    aquifer = Aquifer(tmp_path, layers=1, wells=SHALLOW)
    coarse = aquifer.track("coarse", aquifer.on_faces(heights=heights), backward=True)
    assert "few-heights" in diagnostics(aquifer, coarse)
    assert not diagnostics(aquifer, aquifer.track("advised", aquifer.on_faces(5), backward=True))


def test_one_ring_is_enough_where_no_water_moves_up_or_down(tmp_path, monkeypatch):
    monkeypatch.setattr("modflow_models.RATES", {"farm": 0.0, "forest": 0.0})
    aquifer = Aquifer(tmp_path, layers=1, wells=SHALLOW, inflow_face=1)
    ring = aquifer.track("ring", aquifer.on_faces(heights=[0.5]), backward=True)
    assert "few-heights" not in diagnostics(aquifer, ring)


def test_one_ring_in_each_layer_of_a_long_screen_is_enough(tmp_path):
    aquifer = Aquifer(tmp_path, wells={"Mill": (range(6), 4, 9, 150.0)})
    rings = aquifer.track("rings", aquifer.on_faces(heights=[0.5]), backward=True)
    assert "few-heights" not in diagnostics(aquifer, rings)


def test_recharge_that_is_not_on_the_top_face(tmp_path):
    aquifer = Aquifer(tmp_path, top_face=False)
    assert (
        "IFLOWFACE" in diagnostics(aquifer, aquifer.track("run", aquifer.on_land()))["no-top-face"]
    )
    run = aquifer.track("back", aquifer.on_faces(), backward=True)
    assert "no-top-face" in diagnostics(aquifer, run)
    assert list(diagnostics(aquifer, as_modpath(run, tmp_path / "run.mpend", True))) == ["no-entry"]


def test_a_river_that_feeds_the_wells(tmp_path):
    aquifer = Aquifer(tmp_path, river=True)
    run = aquifer.track("land", aquifer.on_land(3, where=aquifer.column != 6))
    assert list(found := diagnostics(aquifer, run)) == ["boundary-without-particles"]
    assert "river or other boundary (RIV)" in found["boundary-without-particles"]

    # With particles on the river the water is all there, but it carries no farm's nitrate.
    join = {"start-cell": aquifer.land_uses}
    run = aquifer.track("all", aquifer.on_land(3))
    wells = datakde.fit_by(run, "well", model=aquifer.path, join=join, divide=YEAR)
    assert list(doubted(wells.forecast, 2020, HISTORY, source="land_use")[1]) == ["not-recharge"]
    history = {"year": [1000], "recharge": [0], "RIV": [1]}
    assert all(0.1 < c < 0.9 for c in wells.forecast(2020, history, source="boundary").values())


def test_flow_that_is_not_steady(tmp_path):
    changed = Aquifer(tmp_path / "changed", pumping=(0.5, 1, 1))
    assert list(diagnostics(changed, changed.track("run", changed.on_land(1)))) == ["unsteady-flow"]
    # The earlier flow does not matter to particles that are released after it.
    late = changed.track("late", changed.on_land(), perioddata={1: ["first"], 2: []})
    assert water(datakde.read_by(late, "well", model=changed.path)) == pytest.approx(
        PUMPING, rel=0.05
    )
    stored = Aquifer(tmp_path / "stored", pumping=(8, 1), storage=True)
    late = stored.track("late", stored.on_land(1), perioddata={1: ["first"]})
    assert list(diagnostics(stored, late)) == ["unsteady-flow"]


def test_particles_that_do_not_start_where_the_water_enters(plain):
    assert "below-water-table" in diagnostics(plain, plain.track("deep", plain.on_land(depth=2.5)))
    sides = plain.track("sides", plain.on_faces(flat=False), backward=True)
    assert list(diagnostics(plain, sides)) == ["faces-without-particles"]
    inside = [
        (k, place, plain.outline(place).mean(), 27.5 - 5 * k) for _, k, place, _ in plain.screens()
    ]
    assert list(diagnostics(plain, plain.track("inside", inside, backward=True))) == ["inside-cell"]
    unreversed = plain.track("unreversed", plain.on_faces(2))
    assert "the flow was reversed" in diagnostics(plain, unreversed)["no-entry"]


def test_a_run_that_stopped_early(plain):
    run = plain.track("short", plain.on_land(), stoptraveltime=15 * YEAR)
    assert list(diagnostics(plain, run)) == ["unbalanced"]


def test_what_cannot_be_weighed_is_refused(plain, run, tmp_path):
    def refused(words, model, path=run):
        with pytest.raises(ValueError, match=words):
            datakde.fit_by(path, "well", model=model)

    refused("not a folder with an mfsim.nam", tmp_path)
    refused("flopy's MODFLOW 6 flow model or its folder", {})
    refused("one flow model", run.parent)
    refused("one file", plain.path, [run, run])
    (table := tmp_path / "ages.csv").write_text("well,age\nA,1\nA,2\n")
    refused("MODPATH and PRT", plain.path, table)
    text = as_modpath(run, tmp_path / "run.mpend").read_text()
    (tmp_path / "run.mpend").write_text(text.replace(" 650 3 0.5", " 65000 3 0.5"))
    refused("cells that this model lacks", plain.path, tmp_path / "run.mpend")

    copy = shutil.copytree(plain.path, tmp_path / "copy")
    simulation = flopy.mf6.MFSimulation.load(sim_ws=copy, verbosity_level=0)
    gwf = simulation.get_model()
    gwf.name_file.save_flows = False
    gwf.npf.save_flows = gwf.wel.save_flows = gwf.chd.save_flows = True  # all but the recharge
    solve(simulation)
    refused("lacks some of the model's flows; give SAVE_FLOWS", copy)
    (copy / "gwf.cbc").write_bytes((plain.path / "gwf.cbc").read_bytes()[:-100])
    refused("cut off", copy)
    (copy / "gwf.cbc").write_bytes(b"")
    refused("saved no budget", copy)
    (copy / "gwf.dis.grb").unlink()
    refused("without NOGRB", copy)
