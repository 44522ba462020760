"""Measured curves and laboratory tables give their right values, by one command and in Python."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import datakde

LEAD = stats.lognorm(1.3, scale=0.54).ppf((np.arange(300) + 0.5) / 300).round(3)  # 48% below 0.5
LAYOUTS = {  # the header, a non-detect, a detected value, and the options
    "flag": ("lead,censored", "0.500,TRUE", "{},FALSE", {"below": "censored"}),
    "remark": ("remark;lead", "<;0.500", ";{}", {"below": "remark"}),
    "limit": ("condition,lead,limit", "Not Detected,,0.5", ",{},0.5", {"limit": "limit"}),
    "words": ("lead", "ND", "{}", {"limit": 0.5}),
    "open ends": ("left,right", "NA,0.5", "{0},{0}", {"upper": "right"}),
    "USGS": (
        "# USGS\nsite\tday\tremark\tlead\n15s\t10d\t1s\t12n",
        "0100\t2020-01-01\t<\t0.500",
        "0100\t2020-01-01\t\t{}",
        {"column": "lead", "below": "remark"},
    ),
}
LAW = stats.invgauss(0.15, scale=800)  # a mean of 120, and a standard deviation of 46.5
HOURS = np.r_[2:141:2, 154:600:14]
NOISE = np.random.default_rng(0).normal(size=(2, len(HOURS)))
BROMIDE = (5000 * LAW.pdf(HOURS) * (1 + 0.03 * NOISE[0]) + 0.02 * NOISE[1]).round(3)
DYE = [0, 1.5, 6, 8, 6.5, 4, 2, 0.8, 0.2, 0]


def write(name, header, rows):
    lines = [row if isinstance(row, str) else ",".join(map(str, row)) for row in rows]
    Path(name).write_text("\n".join([header, *lines, ""]))


def write_lab(layout):
    header, below, detected, options = LAYOUTS[layout]
    write("lab.csv", header, [below if x < 0.5 else detected.format(x) for x in LEAD])
    return options


def saved_cdf(t):
    x, _, cdf = np.loadtxt("curve.csv", delimiter=",", skiprows=1).T
    return np.interp(t, x, cdf)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_laboratorys_table(run, layout):
    options = write_lab(layout)
    flags = [word for name, value in options.items() for word in (f"--{name}", value)]
    status, out, err = run("fit lab.csv -o curve.csv", *flags)
    assert (status, err) == (0, "") and "300 values (143 known only as a range), 0 left" in out
    assert not any(word in out for word in ("arrived", "moving", "particles", "recovered"))
    in_python = datakde.fit(datakde.read("lab.csv", **options)).cdf([0, 0.5, 2])
    for found in (saved_cdf([0, 0.5, 2]), in_python):
        assert found == pytest.approx([0, 0.48, 0.84], abs=0.03)


def test_mostly_non_detects_among_rounded_values(run):
    values = stats.lognorm(1.2, scale=0.048).ppf((np.arange(500) + 0.5) / 500)
    cells = ["<0.1" if x < 0.1 else f"{x:.{1 + i % 2}f}" for i, x in enumerate(values)]
    write("lab.csv", "phosphate", cells)
    assert run("fit lab.csv -o curve.csv")[0] == 0
    assert saved_cdf(0) < 1e-3 and saved_cdf(0.1) == pytest.approx(0.73, abs=0.04)


def test_lower_limits_that_are_the_smallest_point_to_below(run):
    write_lab("flag")
    _, out, err = run("fit lab.csv --censored censored")
    assert "157 values, 143 lower limits" in out
    assert "smallest" in err and "--below 'censored'" in err
    write("stopped.csv", "days,late", [(min(x, 2), int(x > 2)) for x in LEAD])
    assert "--below" not in "".join(run("fit stopped.csv --censored late")[1:])


def test_an_effective_size_that_is_not_the_count_is_explained(run):
    x = np.random.default_rng(0).lognormal(size=400)
    write("twice.csv", "days,flux", [(t, t) for t in np.tile(x, 2)])
    assert "(effective size 400, since some rows are copies" in run("fit twice.csv --column 1")[1]
    assert "number of unweighted observations" in run("fit twice.csv --weights flux")[1]
    assert "number of unweighted observations" in repr(datakde.fit(x, weights=x))
    assert "(effective size 400)" in repr(datakde.fit(x))


@pytest.mark.parametrize(
    "times, readings, right",
    [
        (HOURS, BROMIDE, {"mean": 120, "q50": 111.7, "std": 46.5}),
        (range(0, 100, 10), DYE, {"mean": 35.4, "std": 14.6}),
    ],
)
def test_a_measured_curve(run, times, readings, right):
    write("tracer.csv", "time,tracer", zip(times, readings, strict=True))
    status, out, err = run("fit tracer.csv --concentration tracer --json -o curve.csv")
    facts = json.loads(out)
    assert (status, err) == (0, "")
    assert {key: facts[key] for key in right} == pytest.approx(right, rel=0.03)
    assert saved_cdf(50) == pytest.approx(datakde.fit_curve(times, readings).cdf(50), abs=1e-4)


def test_from_a_tracer_test_to_a_forecast(run):
    cells = ["ND", *DYE[1:7], ""]
    write("tracer.csv", "minutes,dye", zip(range(0, 80, 10), cells, strict=True))
    write("leak.csv", "hours,solvent", [(0, 10), (1, 0)])
    command = "fit tracer.csv --concentration dye --divide 60 --input leak.csv --hold -o out.csv"
    assert "line 9: the reading is missing" in run(command)[2]
    status, out, err = run(command, "--nan-policy", "omit", "--plot", "out.png")
    assert status == 0 and "1 in all, are taken as upper limits" in out
    assert "is extrapolated" in out and "95% intervals mean" in out
    assert "extrapolated ages" in err and "same flow" not in err
    t, found = np.loadtxt("out.csv", delimiter=",", skiprows=1).T
    with pytest.warns(UserWarning, match="stopped before the tail ended"):
        d = datakde.fit_curve(np.arange(7) / 6, DYE[:7])
    assert found == pytest.approx(10 * (d.cdf(t) - d.cdf(t - 1)), abs=0.1)  # ND is not 0


def test_a_curve_for_each_spring(run):
    rows = [(f"S{i}", i * t, i * c) for i in range(1, 8) for t, c in enumerate(DYE)]
    write("springs.csv", "spring,days,dye", rows + [("dry", t, 0) for t in range(9)])
    command = "fit springs.csv --concentration dye --by spring --json --table t.csv --plot p.png"
    status, out, err = run(command)
    dry, first, second, *_ = json.loads(out)["parts"]
    assert status == 0 and "'dry': not fitted: no concentration is above 0" in err
    assert "q50" not in dry and first["share"] == pytest.approx(1 / 140)
    assert second["mean"] == pytest.approx(2 * first["mean"])


@pytest.mark.parametrize(
    "flags, cause",
    [
        ("--concentration dye --method fixed", "--method) does not apply"),
        ("--concentration dye --weights 1", "cannot be used together"),
        ("--concentration dye --support 1 9", "outside the support"),
        ("--weights dye", "--concentration"),
    ],
)
def test_options_that_do_not_suit_a_curve(run, flags, cause):
    write("tracer.csv", "days,dye", enumerate([-0.1, *DYE]))
    status, _, err = run(f"fit tracer.csv {flags}")
    assert status == 1 and cause in err


def test_a_tracer_test_takes_window_area_and_band(run):
    write("tracer.csv", "minutes,dye", [(-20, 99), *zip(range(0, 100, 10), DYE, strict=True)])
    flags = "--concentration dye --window 0 none --area 290 --band -o c.csv --json"
    status, out, err = run(f"fit tracer.csv {flags}")
    facts = json.loads(out)
    assert (status, err, facts["count"]) == (0, "", 10) and facts["area"] == pytest.approx(290)
    assert facts["mean_low"] < facts["mean"] < facts["mean_high"]


def test_a_forecast_keeps_the_panel_of_readings(run):
    write("step.csv", "minutes,dye", zip(range(0, 100, 10), np.cumsum(DYE), strict=True))
    write("leak.csv", "minutes,solvent", [(0, 10), (60, 0)])
    run("fit step.csv --concentration dye --injection inf --input leak.csv --plot p.svg")
    assert 'id="axes_3"' in Path("p.svg").read_text()
