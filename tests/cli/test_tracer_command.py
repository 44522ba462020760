"""Tracer tests from files, by one command and by `fit_by`."""

import csv
import json
import pickle
from datetime import datetime, timedelta
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import datakde

MINUTES = np.arange(-10, 80, 2.0)
INLET = stats.gamma(3, scale=2).pdf(MINUTES)
OUTLET = 0.8 * stats.gamma(9, scale=2).pdf(MINUTES)
MEDIAN = stats.gamma(6, scale=2).median()  # the shapes of gamma laws add
STREAM = "--concentration down --injection up --background auto --divide 60"


def write_stream(name="stream.csv", rows=slice(None)):
    stamps = [datetime(2020, 6, 1, 23, 50) + timedelta(minutes=each) for each in MINUTES]
    lines = [f"{t},{2 + a:.5f},{3 + b:.5f}" for t, a, b in zip(stamps, INLET, OUTLET, strict=True)]
    Path(name).write_text("\n".join(["stamp,up,down", *lines[rows]]))


def write_columns(count):
    curves = {i: 5 * stats.gamma(6, scale=i).cdf(MINUTES[::3]) for i in np.linspace(1, 2, count)}
    lines = [f"{i},{t},{c}" for i in curves for t, c in zip(MINUTES[::3], curves[i], strict=True)]
    Path("columns.csv").write_text("\n".join(["column,minutes,c", *lines]))


def test_two_stations_with_clock_times(run):
    write_stream()
    status, out, err = run(f"fit stream.csv {STREAM} --json --table table.csv --plot a.png")
    facts = json.loads(out)
    assert (status, err) == (0, "") and facts["q50"] == pytest.approx(MEDIAN, rel=0.01)
    assert (facts["recovery"], facts["background"]) == pytest.approx((0.8, 3), rel=0.01)
    (row,) = csv.DictReader(Path("table.csv").read_text().splitlines())
    assert float(row["recovery"]) == facts["recovery"] and not row["note"]
    assert "recovery      80." in run(f"fit stream.csv {STREAM} --start 23:50")[1]


def test_the_plot_shows_the_readings_and_their_fit_beside_the_density(run):
    write_stream()
    options = {"injection": "up", "background": "auto", "start": "23:50", "divide": 60}
    stored = pickle.dumps(datakde.fit_by("stream.csv", None, concentration="down", **options))
    reach = pickle.loads(stored)
    for figure in (reach.plot().figure, reach["all"].plot().figure):
        density, test = figure.axes
        lines = {line.get_label(): line.get_xydata().T for line in test.lines}
        assert lines["readings"] == pytest.approx(np.array([MINUTES, 3 + OUTLET]), abs=1e-4)
        assert lines["fit"][1] == pytest.approx(3 + OUTLET, abs=1e-3)
        assert lines["baseline"][1] == pytest.approx(3, abs=1e-3)
        assert "readings" not in [line.get_label() for line in density.lines]
        plt.close(figure)


def test_several_files_need_one_start(run):
    write_stream("a.csv", slice(20))
    write_stream("b.csv", slice(20, None))
    assert "give the moment of injection" in run(f"fit a.csv b.csv {STREAM}")[2]
    out = run(f"fit a.csv b.csv {STREAM} --json --start", "2020-06-01 23:50")[1]
    assert json.loads(out)["q50"] == pytest.approx(MEDIAN, rel=0.01)


@pytest.mark.parametrize("count", [2, 8], ids=["a few", "a crowd"])
def test_a_step_through_each_column(run, count):
    write_columns(count)
    command = "fit columns.csv --by column --concentration c --table table.csv --plot a.png"
    assert "give `injection` as inf" in run(command)[2]
    assert run(f"{command} --injection inf")[0] == 0
    *_, row = csv.DictReader(Path("table.csv").read_text().splitlines())
    assert (float(row["q50"]), float(row["area"])) == pytest.approx((MEDIAN, 5), rel=0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--injection 3", "is for the readings in concentration="),
        ("--start 9:00", "is for the readings in concentration="),
        ("--concentration down --injection inlet", "has no column 'inlet'"),
        ("--concentration down --injection down", "need different columns"),
        ("--concentration down --injection up --background x", "a number or 'auto'"),
        ("--concentration down --injection up --start 2020-06-03", "after the last reading"),
    ],
)
def test_a_wrong_option_is_named(run, options, cause):
    write_stream()
    status, _, err = run(f"fit stream.csv {options}")
    assert status == 1 and cause in err
