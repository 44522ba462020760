"""A heterogeneous model and its PRT runs, which are not shipped, against their known answers."""

import tarfile
from pathlib import Path

import pytest

import datakde

FIELD = Path(__file__).parents[3] / "shared" / "lattice" / "runs" / "field2"
pytestmark = pytest.mark.filterwarnings("error::datakde.DatakdeWarning")


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    pytest.importorskip("flopy", reason="flopy is not installed")
    if not FIELD.is_dir():
        pytest.skip("the lattice runs are not beside this checkout")
    folder = tmp_path_factory.mktemp("field")
    with tarfile.open(FIELD / "model.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return folder / "model"


@pytest.mark.parametrize("run", ["forward2", "backward10"])
def test_the_median_ages_need_no_table(model, run):
    wells = datakde.fit_by(FIELD / f"{run}.trk.csv.gz", "well", model=model, divide=365.25)
    medians = {name: ages.median() for name, ages in wells.items()}
    assert medians == pytest.approx({"A": 22.0, "B": 96.0, "C": 31.7}, rel=0.05)
    assert wells.table()["pumping"] == pytest.approx([490.2, 784.3, 588.2], rel=1e-4)
