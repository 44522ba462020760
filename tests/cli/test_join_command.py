"""`--join` and `--source` on the example well field, beside the same calls in Python."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest

import datakde
from datakde._wells.example import example_files

COMMAND = "fit run.mpend --join start-cell cells.csv --join end-cell wells.csv --by well"
COMMAND += " --weights recharge --divide 365.25"
FILES = example_files()


@pytest.fixture(autouse=True)
def well_field(run):
    for name, content in FILES.items():
        Path(name).write_bytes(content)


def columns_of(path):
    with open(path, newline="", encoding="utf-8") as file:
        return {name: list(cells) for name, *cells in zip(*csv.reader(file), strict=True)}


def assert_same_table(path, table):
    saved = columns_of(path)
    for name, column in table.items():
        if column.dtype == object:
            assert [cell.removeprefix("'") for cell in saved[name]] == column.tolist()
        else:
            np.testing.assert_array_equal([float(cell or "nan") for cell in saved[name]], column)


def test_the_command_and_python_agree_and_neither_warns(run):
    more = "--input nitrate.csv --source land_use --hold --half-life 40 --range 2000 2050"
    status, out, err = run(f"{COMMAND} {more} --points 2 -o c.csv --table t.csv --plot p.svg")
    assert (status, err) == (0, "") and "in no well" in out

    join = {"start-cell": "cells.csv", "end-cell": "wells.csv"}
    wells = datakde.fit_by("run.mpend", "well", join=join, weights="recharge", divide=365.25)
    assert_same_table("t.csv", wells.table())
    assert any("not be a power law" in note for note in wells.table()["note"])
    nitrate = wells.forecast(
        [2000, 2050], "nitrate.csv", source="land_use", hold=True, half_life=40
    )
    saved = np.array(columns_of("c.csv")["concentration"], float)
    assert saved == pytest.approx(np.ravel([*nitrate.values()]))


@pytest.mark.filterwarnings("ignore")
def test_a_real_file_gives_one_table(run, real_data):
    path = real_data / "mp7_recharge.endpoint7"
    run("fit --by end-cell --table t.csv --divide 365.25", path)
    wells = datakde.fit_by(path, "end-cell", divide=365.25)
    assert_same_table("t.csv", wells.table())
    assert wells[220] is wells["220"] and np.isfinite(wells[220].mean())


def test_joined_labels_stay_text(run):
    names = {"Mill": "=1+1", "Orchard": "007", "School": r"$\nosuch{$<b>", "Spring": "1-2-3"}
    table = Path("wells.csv").read_text()
    for old, new in names.items():
        table = table.replace(old, new)
    Path("wells.csv").write_text(table)
    assert run(f"{COMMAND} --method fixed --table t.csv -o c.csv --points 2 --plot p.svg")[0] == 0
    for path in ("t.csv", "c.csv"):
        assert set(columns_of(path)["part"]) == {f"'{name}" for name in names.values()}
    assert r"$\nosuch{$&lt;b&gt;" in Path("p.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "flags, cause",
    [
        ("--join end-cell cells.csv", "the key end-cell twice"),
        ("--join cells.csv particle", "a KEY first"),
        ("--table wells.csv", "wells.csv is also an input"),
        ("--source land_use", "give --input too"),
        ("--hold", "give --input too"),
        ("--input nitrate.csv --input-column sf6", "no column 'sf6'"),
    ],
)
def test_bad_options(run, flags, cause):
    status, _, err = run(f"{COMMAND} {flags}")
    assert status and cause in err and Path("wells.csv").read_bytes() == FILES["wells.csv"]


def test_a_repeated_option_is_not_dropped_in_silence(run):
    status, _, err = run("fit run.mpend --zone 2 --zone 1 --method fixed --method fixed")
    assert status == 0 and err.count("\n") == 1 and "only 1 is used; --by zone" in err


def test_the_readmes_example_runs_on_the_files_of_the_demo(run, monkeypatch, capsys):
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    blocks = re.findall(r"``` \w+\n(.*?)```", readme.replace("\\\n", ""), re.DOTALL)
    run("demo")
    (python,) = [block for block in blocks if "fit_by(" in block]
    exec(python, {"datakde": datakde})
    assert "Mill" in capsys.readouterr().out

    (command,) = [line for block in blocks for line in block.splitlines() if "--join" in line]
    monkeypatch.chdir("datakde-wells")
    status, out, err = run(command.removeprefix("datakde"))
    assert (status, err) == (0, "") and "4 by well" in out
