"""`--by`, `--table`, `--input` and `--divide`: from a file to a row for each well."""

import csv
import io
import json
import re
import warnings
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from simulator_files import modpath_7_text

import datakde
from datakde._cli import commands
from datakde._files.curve_tables import escape_text_cell
from datakde._wells.pictures import Picture

AGES = {"A": stats.gamma(4, scale=2).rvs(600, 0), "B": stats.lognorm(0.5, scale=30).rvs(399, 1)}


def write_wells(wells, path="ages.csv"):
    with open(path, "w", newline="", encoding="utf-8") as file:
        rows = [(label, age) for label, ages in wells.items() for age in ages]
        csv.writer(file).writerows([("well", "age"), *rows])


def rows_of(path="wells.csv"):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(rows, name):
    return np.array([row[name] or "nan" for row in rows], float)


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


def test_each_row_is_the_fit_of_that_well(run):
    write_wells(AGES | {"C": [5.0]})
    status, out, err = run("fit ages.csv --by well --table wells.csv -o curves.csv --points 50")
    assert status == 0 and "3 by well, 1 not fitted" in out and "'C': too small" in err
    *fitted, small = rows = rows_of()
    assert [row["part"] for row in rows] == ["A", "B", "C"]
    assert column(rows, "share") == pytest.approx([0.6, 0.399, 0.001])
    assert (small["count"], small["q50"]) == ("1", "") and "only value is 5" in small["note"]

    curves = rows_of("curves.csv")
    assert list(curves[0]) == ["part", "x", "pdf", "cdf"] and len(curves) == 100
    for row, (label, ages) in zip(fitted, AGES.items(), strict=True):
        d = datakde.fit(ages)
        names = [
            "q05",
            "q25",
            "q50",
            "q75",
            "q95",
            "mean",
            "tail_exponent",
            "tail_low",
            "tail_high",
        ]
        with warnings.catch_warnings(record=True) as diagnostics:
            expected = [*d.ppf([0.05, 0.25, 0.5, 0.75, 0.95]), d.mean(), *d.tail_exponent()]
        assert row["note"] == "; ".join(str(diagnostic.message) for diagnostic in diagnostics)
        assert [float(row[name]) for name in names] == pytest.approx(expected)
        assert float(row["mean"]) == pytest.approx(ages.mean(), rel=0.03)
        assert float(row["data_mean"]) == pytest.approx(ages.mean())
        own = [each for each in curves if each["part"] == label]
        assert np.array_equal(column(own, "pdf"), d.pdf(column(own, "x")))


def test_a_table_of_one_fit_and_an_infinite_mean(run):
    np.savetxt("times.txt", stats.levy.rvs(size=3000, random_state=0))
    facts = strict_json(run("fit times.txt --support 0 inf --table wells.csv --json")[1])
    (row,) = rows_of()
    assert (row["part"], row["count"], row["share"], row["mean"]) == ("all", "3000", "1.0", "inf")
    assert facts["mean"] is None and facts["tail_exponent"] == pytest.approx(0.5, abs=0.1)


def test_shares_count_weights_and_all_that_was_released(run):
    Path("ages.csv").write_text("well,age,flux\nA,1,1\nA,2,1\nB,3,2\nB,5,4\n")
    parts = strict_json(run("fit ages.csv --by well --weights flux --json")[1])["parts"]
    assert [part["share"] for part in parts] == [0.25, 0.75]

    ends = [(1, 2, 0, t, 1 + (i < 150)) for i, t in enumerate(AGES["A"][:500])]
    Path("run.mpend").write_text(modpath_7_text(ends + [(1, 1, 0, 99, 1)] * 100))
    parts = strict_json(run("fit run.mpend --by zone --json")[1])["parts"]
    assert [part["share"] for part in parts] == pytest.approx([350 / 600, 150 / 600])
    _, out, err = run("fit run.mpend --zone 2")
    assert "25.0% of all that was released" in out and (out + err).count("may yet reach") == 1
    assert "may yet reach" in strict_json(run("fit run.mpend --zone 2 --json")[1])["notes"][0]


def test_several_files_are_pooled_by_label(run):
    write_wells({"10": AGES["A"][:100], "9": AGES["B"]}, "rank0.csv")
    write_wells({"10": AGES["A"][100:], "x": [1]}, "rank1.csv")
    write_wells({"10": AGES["A"], "9": AGES["B"], "x": [1]})
    pooled, single = (
        strict_json(run(f"fit {files} --column age --by well --json")[1])["parts"]
        for files in ("rank1.csv rank0.csv", "ages.csv")
    )
    assert [part["part"] for part in pooled] == ["9", "10", "x"] and pooled == single


def test_warnings_of_many_parts_and_files_are_gathered(run):
    wells = {f"W{i}": [0] * (40 + i) + [*AGES["A"][: 50 + i]] for i in range(12)}
    write_wells(wells | {f"X{i}": [i + 0.5] for i in range(40)})
    status, out, err = run("fit ages.csv --by well --method fixed --table wells.csv")
    assert status == 0 and err.count("\n") <= 5 and "and 42 more" in out
    assert re.search("12 groups, such as 'W1[01]', the worst: .*point mass", err)
    assert "40 groups" in err
    assert all("point mass" in row["note"] for row in rows_of()[:12])

    for rank in range(5):
        ends = [(1, 2, 0, t, 1) for t in AGES["A"][rank::5]] + [(1, 1, 0, 99, 1)] * (rank + 2)
        Path(f"rank{rank}").write_text(modpath_7_text(ends))
    (line,) = run("fit --zone 1", *Path().glob("rank*"))[2].splitlines()
    assert "5 files, such as" in line and "still moving" in line


def test_a_bad_option_stops_the_command_but_a_bad_part_does_not(run):
    write_wells(AGES)
    for flags, cause in {
        "--method best": "'best'",
        "--support 0 1": "outside the support",
        "-o - --table -": "only one output",
    }.items():
        status, _, err = run(f"fit ages.csv --column age --by well --table wells.csv {flags}")
        assert status == 1 and cause in err.splitlines()[-1] and not Path("wells.csv").exists()
    assert run("fit ages.csv --by well --support 0 40 --table wells.csv")[0] == 0
    assert [row["note"].startswith("not fitted") for row in rows_of()] == [False, True]


def test_parts_that_are_all_too_small_or_too_many(run):
    write_wells({f"W{i}": [i + 0.5] for i in range(20)})
    assert run("fit ages.csv --by well --table wells.csv")[0] == 0 and len(rows_of()) == 20
    assert "none of the 20 groups" in run("fit ages.csv --by well --plot wells.png")[2]
    assert "--points 250000 or fewer" in run("fit ages.csv --by well --points 1000000 -o c.csv")[2]


def test_progress_counts_the_parts(run, monkeypatch):
    write_wells(AGES)
    stages = []
    monkeypatch.setattr(commands, "progress", lambda: nullcontext(stages.append))
    run("fit ages.csv --by well --method fixed")
    assert stages[-2:] == ["fitting group 1 of 2", "fitting group 2 of 2"]


RISKY = ["=1+1", "+A1", "-A1", "@SUM(A1)", "007", "1-2-3", "3/4", "1E5", "1.50", "MAR1", "Sep-2"]
RISKY += ["TRUE", "12:30", "5%", "(4)", "#N/A", "123456789012345678", "'a", "-0"]
SAFE = ["W-1", "17", "-3", "2.5", "L1 R2 C3", "Marsh 1", "Süd", 'a,"b"', "a;=b"]


def test_labels_stay_text_in_a_spreadsheet(run):
    write_wells({label: [1, 2, 4] for label in RISKY + SAFE})
    run("fit ages.csv --by well --column age --method fixed --table wells.csv -o curves.csv")
    expected = {"'" + label for label in RISKY} | set(SAFE)
    for path in ("wells.csv", "curves.csv"):
        assert {row["part"] for row in rows_of(path)} == expected


@given(st.text(min_size=1).filter(lambda text: "\0" not in text))
def test_any_label_can_be_read_back_and_is_no_formula(label):
    ((cell, _),) = csv.reader(io.StringIO(escape_text_cell(label) + ",1", newline=""))
    assert cell.removeprefix("'") == label
    assert cell[0] not in "=+@\t\r" and (cell[0] != "-" or float(cell) < 0)


@pytest.mark.parametrize("others", [0, 8])
def test_labels_stay_text_in_a_plot(run, others):
    labels = [r"$\nosuch{$", "_under", "<b>&", *map(str, range(others))]
    write_wells({label: AGES["A"][i::11] for i, label in enumerate(labels)})
    assert run("fit ages.csv --by well --column age --method fixed --plot wells.svg")[0] == 0
    drawn = Path("wells.svg").read_text(encoding="utf-8")
    assert all(text in drawn for text in (r"$\nosuch{$", "_under", "&lt;b&gt;&amp;"))


def test_two_hundred_parts_each_have_a_label_that_touches_no_other():
    fits = [datakde.fit(AGES["A"] * scale, method="fixed") for scale in (1, 30)]
    figure = Picture({f"MW-{i}": fits[i % 2] for i in range(200)}, "age", title="By well").figure()
    figure.draw_without_rendering()
    labels = [text for ax in figure.axes[2:] for text in ax.get_yticklabels()]
    assert len({text.get_text() for text in labels}) == 200
    boxes = [text.get_window_extent() for text in labels]
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_other_options_are_in_the_divided_unit(run):
    days = np.append(AGES["A"], np.full(5, 10.0)) * 365.25 + 1
    np.savetxt("days.txt", days)
    atom = f"{days[-1] / 365.25:.12g}"
    command = f"fit days.txt --divide 365.25 --support 0 50 --bandwidth 2 --json --atoms {atom}"
    d = datakde.fit(days / 365.25, support=(0, 50), bandwidth=2, atoms=[days[-1] / 365.25])
    facts = strict_json(run(command)[1])
    assert [facts[key] for key in ("q50", "bandwidth")] == pytest.approx([d.median(), d.bandwidth])
    assert facts["atoms"] == [[float(atom), pytest.approx(5 / 605)]]
    assert "divided by 365.25" in facts["input"]
    assert "--atoms names 10, but the data" in run(command + " 10")[2]


@pytest.mark.parametrize("words, count", [("auto", 1), ("none", 0), ("0 3", 2), ("0,3", 2)])
def test_atoms(run, words, count):
    np.savetxt("times.txt", np.append(AGES["A"], [0] * 200 + [3] * 2))
    assert len(strict_json(run(f"fit times.txt --json --atoms {words}")[1])["atoms"]) == count


@pytest.mark.parametrize("half_life", [None, 10])
def test_a_step_through_exponential_ages(run, half_life):
    write_wells(
        {mean: stats.expon.ppf((np.arange(3000) + 0.5) / 3000) * mean * 12 for mean in (5, 20)}
    )
    Path("step.csv").write_text("year,c\n2000,3\n2050,3\n")
    command = "fit ages.csv --by well --column age --support 0 inf --divide 12 --input step.csv"
    command += f" --half-life {half_life}" * bool(half_life)
    assert run(command + " -o c.csv --table wells.csv --points 60")[0] == 0
    rows = rows_of("c.csv")
    assert list(rows[0]) == ["part", "time", "concentration"]
    mean, t = column(rows, "part"), column(rows, "time") - 2000
    rate = 1 / mean + (np.log(2) / half_life if half_life else 0)
    exact = 3 * -np.expm1(-rate * t) / (rate * mean)
    assert t[0] == 0 and t[-1] > 70 and np.array_equal(t[:60], t[60:])
    assert column(rows, "concentration") == pytest.approx(exact, abs=0.03)
    assert column(rows_of(), "highest_concentration") == pytest.approx(exact[[59, -1]], abs=0.03)


def test_a_short_pulse_is_resolved_beside_a_long_tail(run):
    ages = stats.lognorm(2).rvs(4000, 0)
    np.savetxt("ages.txt", ages)
    Path("pulse.csv").write_text("0,0\n0.01,100\n0.02,0\n")
    status, out, _ = run("fit ages.txt --support 0 inf --input pulse.csv -o c.csv --plot c.png")
    t, c = np.loadtxt("c.csv", delimiter=",", skiprows=1).T
    assert status == 0 and "concentration at most" in out
    assert "give --support 0 inf" in run("fit ages.txt --method fixed --input pulse.csv")[2]
    assert np.trapezoid(c, t) == pytest.approx(np.mean(ages < t[-1]), abs=0.01)


def test_a_forecast_past_the_end_of_the_run_says_so(run):
    ends = [(1, 1 + (t < 30), 0, min(t, 30), 1) for t in AGES["B"]]
    Path("run.mpend").write_text(modpath_7_text(ends))
    Path("step.csv").write_text("year,c\n2000,1\n")
    assert "extrapolated" not in run("fit run.mpend --input step.csv --range 2000 2030")[2]
    assert "ages after time 2030" in run("fit run.mpend --input step.csv --range 2000 2100")[2]


@pytest.mark.parametrize(
    "history, cause",
    [
        ("t,c\n1,1\n3,1\n2,1\n", "out of order at time 2"),
        ("t,c\n1,<1\n3,1\n", "exact numbers"),
        ("t,c\n1,1\n2,\n3,1\n", "history.csv, line 3"),
        ("date,c\n01/02/2001,1\n01/02/2002,2\n", "its day or its month first"),
    ],
)
def test_a_bad_history_is_refused_before_the_particles_are_read(run, history, cause):
    Path("history.csv").write_text(history)
    status, _, err = run("fit absent.mpend --input history.csv")
    assert status == 1 and cause in err and err.count("\n") == 1


def test_particles_that_never_arrive_do_not_stretch_the_curve(run):
    ends = [(1, 2, 0, t, 1) for t in AGES["B"][:190]] + [(1, 1, 0, 1e30, 1)] * 10
    Path("run.mpend").write_text(modpath_7_text(ends))
    assert "never arrive" in run("fit run.mpend -o curve.csv --spacing linear")[1]
    x, pdf, cdf = np.loadtxt("curve.csv", delimiter=",", skiprows=1).T
    assert x[-1] < 1000 and (np.trapezoid(pdf, x), cdf[-1]) == pytest.approx((0.95, 0.95), abs=0.01)


def test_the_real_wells(run, real_data):
    path = real_data / "mp7_recharge.endpoint7"
    assert run("fit --by end-cell --table wells.csv --plot wells.png", path)[0] == 0
    rows = rows_of()
    assert len(rows) == 22 and column(rows, "share").sum() == pytest.approx(1)
    assert np.isfinite(column(rows, "q50")).all()
    run("fit --by zone --table wells.csv", path)
    assert column(rows_of(), "count").tolist() == [1202, 478]
    assert "28.5% of all that was released" in run("fit --zone 2", path)[1]


def test_ranges_from_cells_or_from_a_column(run):
    ages = AGES["A"]
    low, high = np.where(ages < 5, -np.inf, np.minimum(ages, 15)), np.maximum(ages, 5)
    high[ages > 15] = np.inf
    cells = ["<5" if age < 5 else "> 15" if age > 15 else age for age in ages]
    write_wells({"A": cells, "B": AGES["B"]})
    np.savetxt("ends.txt", np.column_stack([low, high]))
    vague = np.count_nonzero(low != high)
    expected = datakde.fit(low / 2, upper=high / 2, support=(0, None)).ppf(0.05)

    options = "--divide 2 --support 0 inf"
    command = f"fit ends.txt --column 1 --upper 2 {options}"
    assert f"({vague} known only as a range)" in run(command + " --plot ends.svg")[1]
    assert "spread by the fit" in Path("ends.svg").read_text(encoding="utf-8")
    whole = strict_json(run(command + " --json")[1])
    part, other = strict_json(run(f"fit ages.csv --by well {options} --json")[1])["parts"]
    assert [each["ranges"] for each in (whole, part, other)] == [vague, vague, 0]
    assert [whole["q05"], part["q05"]] == pytest.approx([expected] * 2)


@pytest.mark.parametrize("grid", ["", "--points 4", "--points 3 --spacing log"])
def test_the_highest_concentration_does_not_depend_on_the_saved_rows(run, monkeypatch, grid):
    ages = np.append(np.zeros(100), AGES["A"])
    np.savetxt("ages.txt", ages)
    Path("in.csv").write_text("year,c\n1950,0\n1980,10\n2000,11\n2001,2\n")
    drawn = []
    monkeypatch.setattr(
        Picture, "to_bytes", lambda picture, _: drawn.append(picture.forecast) or b""
    )
    command = f"fit ages.txt --support 0 inf --input in.csv -o o.csv --plot p.png --json {grid}"
    facts = strict_json(run(command)[1])
    highest = np.interp(2000 - ages, [1950, 1980, 2000], [0, 10, 11]).mean()
    assert facts["highest_concentration"] == pytest.approx(highest, rel=0.002)
    assert facts["time_of_highest"] == 2000
    assert drawn[0].plot_concentrations["all"].max() == pytest.approx(highest, rel=0.005)
    assert not grid or len(rows_of("o.csv")) == int(grid.split()[1])


@pytest.mark.parametrize("never, more", [(10, ""), (10, "--divide 365.25"), (300, "--by zone")])
def test_particles_that_never_arrive_give_no_number(run, never, more):
    ages = AGES["B"][:190]
    rows = "".join(f"1,{t},{int(t == 1e30)}\n" for t in [*ages, *[1e30] * never])
    Path("ages.csv").write_text("zone,age,moving\n" + rows)
    status, out, _ = run(f"fit ages.csv --column age --censored moving --table wells.csv {more}")
    (row,) = rows_of()
    assert status == 0 and " inf" in out and "never arrive" in row["note"]
    assert row["q95"] == row["mean"] == "inf"
    q25 = np.quantile([*ages, *[1e30] * never], 0.25) / (365.25 if "divide" in more else 1)
    assert float(row["q25"]) == pytest.approx(q25, rel=0.05)
    assert (row["q50"] == row["q75"] == "inf") == (never > len(ages))
    with warnings.catch_warnings(record=True):
        alone = datakde.fit(ages).tail_exponent()
    assert float(row["tail_exponent"]) == pytest.approx(alone[0], rel=0.01)


def test_a_part_takes_the_point_masses_of_the_whole_and_keeps_its_own(run):
    few = np.r_[np.zeros(2), AGES["B"][:20]]
    assert not datakde.fit(few).atoms  # alone, its two zeros are no point mass
    wells = {"A": np.r_[np.zeros(200), AGES["A"]], "B": few, "C": [*few, *[30.0] * 20], "D": [0, 3]}
    write_wells(wells | {"E": stats.expon.rvs(size=20_000, random_state=0)})

    def atoms(more=""):
        parts = strict_json(run(f"fit ages.csv --by well --json {more}")[1])["parts"]
        return [[value for value, _ in part["atoms"]] for part in parts], parts

    found, parts = atoms()
    assert found == [[0], [0], [0, 30], [], []]
    assert parts[1]["q05"] == 0 and "point mass" in parts[1]["note"]
    assert atoms("--atoms 30")[0] == [[], [], [30], [], []]


def test_a_well_below_the_detection_limit_says_so(run):
    write_wells({"A": AGES["A"], "B": ["<0.5"] * 5})
    assert run("fit ages.csv --by well --table wells.csv")[0] == 0
    assert rows_of()[1]["note"] == "not fitted, since all its values are below 0.5"


def test_a_doubt_about_a_small_tail_agrees_with_its_interval(run):
    write_wells({seed: stats.pareto(1).rvs(30, seed) for seed in range(6)})
    run("fit ages.csv --by well --table wells.csv")
    doubted = [row for row in rows_of() if "exponential" in row["note"]]
    assert any(float(row["tail_high"]) < 5 for row in doubted)
    assert all("the interval assumes one" in row["note"] for row in doubted)
