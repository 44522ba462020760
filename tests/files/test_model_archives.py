"""Real runs of MODFLOW 6 and MODPATH 7, which are not shipped, against their known answers."""

import json
import tarfile
import warnings
from pathlib import Path

import pytest

import datakde

ARCHIVES = Path(__file__).parents[3] / "shared" / "models"
pytestmark = pytest.mark.filterwarnings("error::datakde.DatakdeWarning")


@pytest.fixture
def fit_run(tmp_path):
    """A function that fits a run, given as "archive/file", with ages in years."""
    pytest.importorskip("flopy", reason="flopy is not installed")
    if not ARCHIVES.is_dir():
        pytest.skip("the model archives are not beside this checkout")

    def fit(path, by="well"):
        name, run = path.split("/")
        with tarfile.open(ARCHIVES / f"{name}.tar.gz") as archive:
            archive.extractall(tmp_path, filter="data")
        return datakde.fit_by(tmp_path / run, by, model=tmp_path / "model", divide=365.25)

    return fit


@pytest.mark.parametrize("run", ["forward.trk", "backward.trk"])
def test_a_valley_without_wells(fit_run, tmp_path, run):
    outlets = fit_run(f"valley/{run}", "outlet")
    flows = dict(zip(outlets.table()["part"], outlets.table()["flow"], strict=True))
    for name, truth in json.loads((tmp_path / "truth.json").read_text()).items():
        assert flows[name] == pytest.approx(truth["flow"], rel=0.03)
        assert outlets[name].ppf(0.9) == pytest.approx(truth["90%"], rel=0.08)
    with pytest.raises(ValueError, match="by='outlet'"):
        fit_run(f"valley/{run}")


@pytest.mark.parametrize(
    ("path", "medians"),
    [
        ("modpath/backward.mpend", {"Mill": 36, "Orchard": 47}),
        ("second_period/run.mpend", {"Mill": 36, "Orchard": 47}),
        ("hash_names/run.trk", {"PW#1": 36, "PW#2": 47}),
        ("drains/forward.trk", {"Mill": 51.6, "Orchard": 70.9}),
    ],
)
def test_sound_runs_balance_without_a_warning(fit_run, path, medians):
    wells = fit_run(path)
    assert {name: well.median() for name, well in wells.items()} == pytest.approx(medians, rel=0.03)
    assert wells.table()["flow"] == pytest.approx([150, 200], rel=0.03)


def test_an_outlet_that_takes_only_recharge_has_a_note_and_no_warning(fit_run):
    table = fit_run("drains/forward.trk", "outlet").table()
    assert "age 0" in table["note"][table["part"].tolist().index("drn_0")]


def test_a_stop_at_weak_sources_names_both_settings(fit_run):
    with pytest.warns(datakde.DatakdeWarning, match="weaksourceoption.*defaultiface.*RCHA"):
        fit_run("modpath/weak_sources.mpend")


def test_a_well_whose_particles_were_not_released_keeps_its_row(fit_run):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        wells = fit_run("dry_backward/run.trk")
    assert wells.table()["part"].tolist() == ["Mill", "Orchard"]
    messages = [str(each.message) for each in caught]
    assert any("'Orchard'" in message and "head file" in message for message in messages)
