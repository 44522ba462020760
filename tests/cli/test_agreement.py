"""The command gives the same results and warnings as Python, and works on Windows."""

import json
import os
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from simulator_files import modpath_7_text

import datakde

TIMES = np.random.default_rng(0).lognormal(size=200)
COMMAND = [sys.executable, "-c", "import sys, datakde._cli.cli as c; sys.exit(c.main())"]


def saved_columns(path):
    """The columns of a CSV that the command saved, with every digit of its numbers."""
    table = pd.read_csv(path, dtype=str)
    for name in table.columns.difference(["part", "note"]):
        table[name] = [float(cell) for cell in table[name]]
    return table


def test_the_command_and_python_give_the_same_fit(run):
    np.savetxt("t.csv", TIMES)
    density = datakde.fit(datakde.read("t.csv"))
    printed = json.loads(run("fit t.csv --json -o curve.csv")[1])
    assert printed.items() >= density.summary().items()
    curve = saved_columns("curve.csv")
    np.testing.assert_array_equal(curve["pdf"], density.pdf(curve["x"].to_numpy()))
    np.testing.assert_array_equal(curve["cdf"], density.cdf(curve["x"].to_numpy()))


@pytest.mark.filterwarnings("ignore::datakde.DatakdeWarning")
@pytest.mark.parametrize(
    "flags, options",
    [
        ("--weights q --support 0 inf", {"weights": "q", "support": (0, None)}),
        ("--method fixed --smooth 2 --divide 2", {"method": "fixed", "smooth": 2, "divide": 2}),
        ("--concentration q --background 0.01", {"concentration": "q", "background": 0.01}),
    ],
)
def test_the_command_and_python_give_the_same_table_and_forecast(run, flags, options):
    rows = [f"W{i % 2},{t},{0.01 + t * np.exp(-2 * t)}" for i, t in enumerate(TIMES)]
    Path("t.csv").write_text("\n".join(["well,age,q", *rows, ""]))
    Path("in.csv").write_text("year,c\n1950,1\n1970,2\n")
    outputs = "--table wells.csv --input in.csv --half-life 9 -o forecast.csv"
    assert run(f"fit t.csv --by well --column age {flags} {outputs}")[0] == 0
    wells = datakde.fit_by("t.csv", "well", column="age", **options)

    table = saved_columns("wells.csv").fillna({"note": ""})
    for name, column in wells.table().items():
        np.testing.assert_array_equal(table[name], column)
    forecasts = saved_columns("forecast.csv").groupby("part")
    assert list(forecasts.groups) == list(wells)
    for label, saved in forecasts:
        expected = wells.forecast(saved["time"].to_numpy(), "in.csv", half_life=9)[label]
        np.testing.assert_allclose(saved["concentration"], expected, rtol=1e-12)


def test_the_command_prints_and_lists_the_warnings_that_python_issues(run):
    rows = [f"A,{t}" for t in [*TIMES, *[0] * 80]] + ["B,3"]
    Path("t.csv").write_text("\n".join(["well,age", *rows, ""]))
    Path("in.csv").write_text("year,c\n1950,1\n1960,-9999\n1970,2\n")
    _, out, err = run("fit t.csv --by well --support 0 inf --input in.csv --json")
    with pytest.warns(datakde.DatakdeWarning) as told:
        datakde.fit_by("t.csv", "well", support=(0, None)).forecast(1960, "in.csv")

    facts = json.loads(out)
    assert facts["warnings"] == [{"code": w.message.code, "message": str(w.message)} for w in told]
    assert err.splitlines() == [f"datakde: warning: {w.message}" for w in told]
    assert {"point-mass", "one-value", "equal-flows"} < {w.message.code for w in told}
    assert [part["codes"][0] for part in facts["parts"]] == ["point-mass", "one-value"]


def test_no_output_garbles_a_name_under_a_code_page(run):
    rows = [f"Łódź,{t}" for t in TIMES] + ["Świnoujście,3"]
    Path("t.csv").write_text("\n".join(["well,age", *rows, ""]), encoding="utf-8")
    command = [*COMMAND, *["fit", "t.csv", "--by", "well", "--table", "-"]]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(command, env=environment, capture_output=True, check=True)
    assert "\nŁódź,200," in done.stdout.decode()
    assert "Łódź" in done.stderr.decode() and "'Świnoujście': too small" in done.stderr.decode()


def test_wildcards_are_expanded_where_no_shell_did(run):
    Path("run[1]").mkdir()
    for rank, part in zip((1, 2, 10), np.array_split(TIMES, 3), strict=True):
        np.savetxt(f"run[1]/rank{rank}.txt", part)
    assert "3 files" in run("fit run[1]/rank*.txt")[1]
    assert "2 files" in run("fit run[1]/rank?.txt")[1]
    assert datakde.fit_by(Path("run[1]/*.txt"), None).table()["count"] == [200]
    assert "cannot read absent*.txt" in run("fit absent*.txt")[2]
    assert "also an input" in run("fit run[1]/*.txt -o run[1]/rank2.txt")[2]
    assert "given twice" in run("fit run[1]/*.txt run[1]/rank2.txt")[2]


@pytest.mark.skipif(os.name == "nt", reason="Windows allows no star in a name")
def test_a_file_with_a_star_in_its_name_is_only_that_file(run):
    np.savetxt("a*.txt", TIMES[:50])
    np.savetxt("ab.txt", TIMES[50:])
    assert "50 values" in run("fit a*.txt")[1]


def test_the_limit_is_in_the_unit_that_the_help_says(run):
    assert "in the file's own unit" in " ".join(run("fit --help")[1].split())
    Path("t.csv").write_text("\n".join(["lead", *("ND" if t < 1 else str(t) for t in TIMES), ""]))
    plain, divided = (
        json.loads(run(f"fit t.csv --limit 1 --divide {divisor} --json")[1]) for divisor in (1, 10)
    )
    assert divided["q05"] == pytest.approx(plain["q05"] / 10, rel=1e-3)


def test_the_notes_of_many_files_are_shown_once_and_only_a_screenful(run):
    for rank in range(12):
        ends = [(1, 2, 0, t, 1) for t in TIMES[rank::12]] + [(1, 1, 0, 1e30, 1)] * (rank + 1)
        Path(f"rank{rank}").write_text(modpath_7_text(ends))
    command = "fit rank* --group 1 --method fixed"
    notes = json.loads(run(command + " --json")[1])["notes"]
    assert len(set(notes)) == len(notes) == 13 and sum("never arrive" in n for n in notes) == 12
    assert "and 3 more notes" in run(command)[1]


def test_bands_that_a_crowd_cannot_have_are_told_of(run):
    Path("t.csv").write_text("well,age\n" + "".join(f"W{i % 7},{t}\n" for i, t in enumerate(TIMES)))
    out = run("fit t.csv --by well --method fixed --band --plot p.svg --json")[1]
    assert "no-bands" in [each["code"] for each in json.loads(out)["warnings"]]
    with pytest.warns(datakde.DatakdeWarning, match="bands only for up to 6"):
        datakde.fit_by("t.csv", "well", method="fixed").plot(band=True)
    plt.close("all")


@pytest.mark.filterwarnings("error")
def test_a_letter_that_the_font_lacks_is_drawn_as_its_escape(run):
    rows = "".join(f"井{i % 2},{t}\n" for i, t in enumerate(TIMES))
    Path("t.csv").write_text("well,年\n" + rows, encoding="utf-8")
    assert run("fit t.csv --by well --method fixed --plot p.svg")[0] == 0
    assert r"\u4e950" in Path("p.svg").read_text(encoding="utf-8")
