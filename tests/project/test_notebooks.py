"""Every notebook runs from top to bottom, at the small sizes."""

import multiprocessing
import os
import shutil
import sys
from pathlib import Path

import pytest

NBS = Path(__file__).parents[2] / "nbs"
# The examples of the API reference run as doctests.
NOT_RUN = {".ipynb_checkpoints", "api"}
NOTEBOOKS = sorted(p for p in NBS.rglob("*.ipynb") if not NOT_RUN & set(p.relative_to(NBS).parts))

# A process each, so that no page leans on a style or a patch left by another. Where it can, each
# begins as a copy of one that has imported the slowest libraries, which saves minutes in all.
if "forkserver" in multiprocessing.get_all_start_methods():
    PROCESSES = multiprocessing.get_context("forkserver")
    PROCESSES.set_forkserver_preload(["pytest", "nbdev.test", "scipy.stats", "scipy.signal"])
else:
    PROCESSES = multiprocessing.get_context("spawn")


def run(notebook, log):
    import nbdev.test

    for name in ("DATAKDE_FULL", "MPLBACKEND"):
        os.environ.pop(name, None)
    # nbdev writes errors to the process's own stream, whatever sys.stderr is.
    with open(log, "wb") as errors:
        os.dup2(errors.fileno(), sys.__stderr__.fileno())
    missing = [] if shutil.which("mf6") else ["modflow"]  # the cells flagged so need the program
    passed, *_ = nbdev.test.test_nb(notebook, skip_flags=missing)
    sys.exit(not passed)


def failure_of(notebook, folder):
    """What the notebook's error said, or None if it ran."""
    log = folder / "errors.txt"
    process = PROCESSES.Process(target=run, args=(notebook, log))
    process.start()
    process.join()
    return log.read_text(errors="replace") if process.exitcode else None


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda p: p.relative_to(NBS).as_posix())
def test_notebook_runs(notebook, tmp_path):
    failure = failure_of(notebook, tmp_path)
    assert failure is None, failure


def test_a_failing_notebook_is_seen(tmp_path):
    import nbformat

    cell = nbformat.v4.new_code_cell("assert 1 + 1 == 3, 'a wrong sum'")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "wrong.ipynb")
    assert "a wrong sum" in failure_of(tmp_path / "wrong.ipynb", tmp_path)
