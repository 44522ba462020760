"""The package works once installed, away from the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from configparser import ConfigParser
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement

ROOT = Path(__file__).parents[2]
SHIPPED = ("LICENSE", "MANIFEST.in", "README.md", "pyproject.toml", "settings.ini", "setup.py")


def run(*command, cwd):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def wheel(source):
    run(sys.executable, "-m", "build", cwd=source)  # by way of the source archive
    return next((source / "dist").glob("*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    identity = ("-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false")
    for command in (("init",), ("add", "."), (*identity, "commit", "-m", "Test")):
        run("git", *command, cwd=source)
    return f"git+{source.as_uri()}"


def borrow(requirements, folder):
    """Link in some packages of this environment, and what they need, to save fetching them."""
    for requirement in map(Requirement, requirements):
        if requirement.marker and not requirement.marker.evaluate({"extra": ""}):
            continue
        package = metadata.distribution(requirement.name)
        tops = {file.parts[0] for file in package.files} - {"..", "__pycache__"}
        if new := [top for top in tops if not (folder / top).exists()]:
            for top in new:
                source = Path(package.locate_file(top))
                (folder / top).symlink_to(source, source.is_dir())
            borrow(package.requires or [], folder)


FIT_INPUTS = """
from importlib.util import find_spec
import numpy as np, pandas as pd, xarray as xr
import datakde

assert not any(map(find_spec, ["dask", "openpyxl", "h5py", "voila", "gstools", "nbdev"]))
x = np.random.default_rng(0).lognormal(size=300)
for form in (list, tuple, pd.Series, pd.DataFrame, xr.DataArray):
    d = datakde.fit(form(x), weights=form(1 + x))
    assert np.array_equal(d.cdf(form(x)).ravel(), datakde.fit(x, weights=1 + x).cdf(x)), form
d.save("curve.json")
assert datakde.load("curve.json").mean() == d.mean()
"""


@pytest.mark.parametrize("package", [wheel, git_url])
def test_installed_command(package, tmp_path):
    source, home, work = tmp_path / "source", tmp_path / "venv", tmp_path / "work"
    caches = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "datakde", source / "datakde", ignore=caches)
    for name in (*SHIPPED, ".gitignore"):
        shutil.copy(ROOT / name, source)
    work.mkdir()

    venv.create(home, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": home, "platbase": home})
    python = shutil.which("python", path=paths["scripts"])
    pip = (sys.executable, "-m", "pip", "--python", python)
    run(*pip, "install", "--no-deps", package(source), cwd=work)
    site = Path(paths["purelib"])
    (installed,) = metadata.distributions(name="datakde", path=[str(site)])
    borrow(installed.requires, site)  # no extra, so an undeclared import fails
    shutil.rmtree(source / "datakde")

    assert str(home) in run(python, "-c", "import datakde; print(datakde.__file__)", cwd=work)
    command = shutil.which("datakde", path=paths["scripts"])
    assert "datakde-demo.png" in run(command, "demo", cwd=work)
    np.savetxt(work / "times", np.random.default_rng(0).lognormal(size=(500, 3)))
    run(command, "fit", "times", "--column", "1", "-o", "curve.csv", cwd=work)
    x, pdf, _ = np.loadtxt(work / "curve.csv", delimiter=",", skiprows=1, unpack=True)
    assert np.trapezoid(pdf, x) == pytest.approx(1, abs=0.005)

    borrow(["pandas", "xarray"], site)
    run(python, "-W", "error::UserWarning", "-c", FIT_INPUTS, cwd=work)


def test_the_oldest_versions_that_ci_tries_are_those_that_we_claim():
    settings = ConfigParser()
    settings.read(ROOT / "settings.ini", encoding="utf-8")
    claimed = settings.defaults()["requirements"].replace(">=", "==").split()
    claimed[claimed.index("ipywidgets==7.7.1")] = "ipywidgets==8.1"  # as the dev extra needs
    lines = (ROOT / ".ci" / "oldest.txt").read_text().splitlines()
    assert [line for line in lines if "==" in line] == claimed
