import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from datakde._experiments import running

ROOT = Path(__file__).parents[2]
README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_its_links_and_its_picture_lead_to_files():
    targets = re.findall(r"\]\((?!https:)([^)#]+)", README)
    assert len(targets) > 20
    assert [target for target in targets if not (ROOT / target).is_file()] == []


def test_its_evidence_is_what_the_pages_have_saved():
    pages = ROOT / "nbs" / "experiments"
    for row in running.saved_table(pages / "00_particles.ipynb", "## Main results"):
        assert "{particles} particles | {whole} | {front} | {tail} |".format(**row) in README
    needed = running.saved_table(pages / "00_particles.ipynb", "## How many particles")[1][
        "particles that it needs"
    ]
    assert f"needs about {needed} particles" in README
    columns = running.saved_table(pages / "02_real_data.ipynb", "## The ratios")[0]
    assert f"500 values | {columns['mean ratio']} |" in README
    distributions = running.saved_table(
        pages / "01_accuracy.ipynb", "## Including two libraries from R"
    )[-1]
    assert "1,000 values | {L1} | not measured | {tail} |".format(**distributions) in README
    tubes = ROOT / "nbs/method/streamtubes/01_streamtubes.ipynb"
    cdf = running.saved_table(tubes, "## How many particles it saves")[0]
    assert "Error of 300 with streamtubes" in cdf and "300 particles then give" in README
    needed = cdf["Particles needed by the empirical cdf"]
    assert f"the empirical distribution of {needed} particles" in README


def blocks(language):
    return re.findall(rf"``` {language}\n(.*?)```", README, flags=re.DOTALL)


def test_every_example_runs_as_written_and_prints_what_is_shown(tmp_path):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])

    def run(*command):
        environment = os.environ | {"PATH": path}
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    run("datakde", "demo")
    assert run(sys.executable, "-c", "".join(blocks("python"))) == "".join(blocks("text"))

    # The lines that install are run by test_install.py, test_browser.py and CI itself.
    (commands,) = [block for block in blocks("sh") if "pip install" not in block]
    if not shutil.which("sh"):
        pytest.skip("there is no POSIX shell")
    run("sh", "-ec", commands)
    for name in re.findall(r"(?:-o|--plot|--table) (\S+)", commands):
        assert (tmp_path / "datakde-wells" / name).stat().st_size > 100


def test_ci_runs_its_test_command():
    (command,) = [line for line in README.splitlines() if line.endswith("/pytest")]
    assert command in (ROOT / ".ci" / "run").read_text()
