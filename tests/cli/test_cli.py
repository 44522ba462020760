"""The command line, as a user meets it."""

import gzip
import io
import json
import os
import subprocess
import sys
import time
import types
import weakref
from pathlib import Path

import numpy as np
import pytest
from simulator_files import DFN_PARTIME, modpath_7_text

import datakde
from datakde import _progress
from datakde._files import intake
from datakde._files.read import read_file

TIMES = np.random.default_rng(0).lognormal(size=400)
COMMAND = [sys.executable, "-c", "import sys, datakde._cli.cli as c; sys.exit(c.main())"]


@pytest.fixture(autouse=True)
def times_file(run):
    np.savetxt("times.txt", TIMES)


def curve(path="curve.csv"):
    return np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)


@pytest.mark.parametrize("origin, unit", [(0, 1), (0, 1e-12), (1.7e9, 1), (-1e30, 1e25)])
def test_the_curve_loses_nothing_at_any_origin_or_unit(run, origin, unit):
    np.savetxt("times.txt", times := origin + unit * TIMES)
    status, out, err = run("fit times.txt -o curve.csv")
    assert (status, err) == (0, "")
    assert Path("curve.csv").read_text().startswith("x,pdf,cdf\n")
    x, pdf, cdf = curve()
    density = datakde.fit(times)
    assert (np.diff(x) > 0).all()
    assert (pdf == density.pdf(x)).all() and (cdf == density.cdf(x)).all()
    assert np.trapezoid(pdf, x) == pytest.approx(1, abs=0.005)
    printed = out.partition("5%, 50%, 95%")[2].splitlines()[0].split(",")
    assert np.abs(np.array(printed, float) - density.ppf([0.05, 0.5, 0.95])).max() < 0.01 * unit


@pytest.mark.parametrize(
    "flags, options",
    [
        ("--method fixed --bandwidth 0.25", {"method": "fixed", "bandwidth": 0.25}),
        ("--method adaptive --xi 0.3", {"method": "adaptive", "xi": 0.3}),
        (
            "--method fixed --bandwidth taylor --n 50",
            {"method": "fixed", "bandwidth": "taylor", "n": 50},
        ),
        ("--smooth 2", {"smooth": 2}),
        ("--support 0 none", {"support": (0, None)}),
        ("--support -1e-3 inf", {"support": (-1e-3, None)}),
        ("--support -inf 1e3", {"support": (None, 1e3)}),
    ],
)
def test_json_is_the_summary_of_the_same_fit_in_python(run, flags, options):
    facts = json.loads(run(f"fit times.txt --json {flags}")[1])
    assert facts.items() >= datakde.fit(TIMES, **options).summary().items()


def test_weights_and_censoring(run):
    weights, moving = np.arange(400.0), TIMES > 3
    table = np.column_stack([np.minimum(TIMES, 3), weights, moving])
    np.savetxt("table.csv", table, delimiter=",", header="t,w,open", comments="")
    command = "fit table.csv --weights W --censored 3"
    expected = datakde.fit(table[:, 0], weights=weights, censored=moving).summary()
    assert json.loads(run(command + " --json")[1]).items() >= expected.items()
    out = run(command)[1]
    assert f"{moving.sum()} lower limits" in out and "past 3 is an extrapolation" in out


def test_a_simulator_is_bounded_at_zero_unless_told(run):
    Path("run.mpend").write_text(modpath_7_text([(1, 2, 0, t, 1) for t in TIMES]))
    run("fit run.mpend --method fixed -o curve.csv")
    assert curve()[0][0] >= 0
    run("fit run.mpend --method fixed -o curve.csv --support -inf inf")
    assert curve()[0][0] < 0


@pytest.mark.parametrize("spacing, expected", [("linear", [1, 50.5, 100]), ("log", [1, 10, 100])])
def test_even_grids(run, spacing, expected):
    run(f"fit times.txt -o curve.csv --range 1 100 --points 3 --spacing {spacing}")
    assert curve()[0] == pytest.approx(expected)


def test_a_range_with_the_resolving_grid(run):
    run("fit times.txt -o curve.csv --range -5 1e3 --points 500")
    x, pdf, _ = curve()
    assert (x[0], x[-1], len(x)) == (-5, 1000, 500)
    assert np.trapezoid(pdf, x) == pytest.approx(1, abs=0.005)


def test_band(run):
    assert run("fit times.txt --method fixed --band -o curve.csv --plot band.svg")[0] == 0
    assert Path("curve.csv").read_text().startswith("x,pdf,cdf,pdf_low,pdf_high\n")
    x, _, _, low, high = curve()
    assert np.array_equal((low, high), datakde.fit(TIMES, method="fixed").band(x, random_state=0))
    assert "opacity" in Path("band.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name, mark", [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_plots_take_any_label_as_plain_text(run, name, mark):
    np.savetxt("times.txt", TIMES, header=r"$\nosuch{$ <b>&", comments="")
    status, _, err = run(f"fit times.txt --plot {name}")
    assert (status, err) == (0, "")
    content = Path(name).read_bytes()
    assert content.startswith(mark) and (mark != b"<?xml" or b"{$ &lt;b&gt;&amp;" in content)


def test_warnings_take_one_line_each(run):
    np.savetxt("times.txt", np.append(TIMES, np.zeros(100)))
    status, out, err = run("fit times.txt --method data-kernel --max-iter 2")
    atom, convergence = err.splitlines()
    assert status == 0 and "did not converge" in out
    assert atom.startswith("datakde: warning: ") and "point mass" in atom
    assert convergence.startswith("datakde: warning: ") and "did not converge" in convergence


@pytest.mark.parametrize(
    "content, flags, cause",
    [
        ("", "", "is empty"),
        ("2\n2\n2\n", "", "constant"),
        ("1\nnan\n3\n", "", "bad.txt, line 2"),
        ("1\ninf\n3\n", "", "infinite"),
        ("1 2\n3 4\n", "", "several columns"),
        ("1 2\n3 -4\n", "--weights 2", "negative weight"),
        ("time,censored\n1,1\n2,1\n", "", "nothing to fit: 0 arrived, 2 still moving"),
        ("\0\1\2", "", "binary"),
        (DFN_PARTIME, "times.txt", "only one of bad.txt and times.txt has weights"),
        *(
            ("1\n2\n4\n", flags, cause)
            for flags, cause in {
                "absent.txt": "cannot read absent.txt",
                "./bad.txt": "given twice",
                "--method best": "'best'",
                "--bandwidth -1": "bandwidth",
                "--support 2 inf": "outside the support",
                "--support 0 far": "invalid bound",
                "--points 1": "--points",
                "--points 99999999999": "--points",
                "--range 2 nan": "--range",
                "--range -1 1 --spacing log": "positive",
                "--plot curve.jpg": ".png, .svg or .pdf",
                "--plot absent/curve.png": "folder does not exist",
                "--plot curve.csv": "also another output",
                "--plot .": "is a folder",
                "--colum 1": "unrecognized",
                "--divide 0": "positive number",
                "--divide inf": "positive number",
                "--smooth wide": "positive number",
                "--atoms 1 none": "numbers, none or auto",
                "--half-life 3": "give --input",
                "--table wells.xlsx": "writes CSV",
                "--table bad.txt": "also an input",
                "--input curve.csv": "also an input",
                "--input absent.csv": "cannot read absent.csv",
                "--input times.txt": "two columns",
                "--input times.txt --band": "no band",
                "--by well": "well",
            }.items()
        ),
        ("-1\n-2\n-4\n", "--support none 0 --plot a.png --scale loglog", "positive"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_the_old_output(run, content, flags, cause):
    Path("bad.txt").write_text(content)
    Path("curve.csv").write_text("old")
    status, out, err = run(f"fit bad.txt {flags} -o curve.csv")
    assert status != 0 and out == ""
    assert err.startswith("datakde: error: ") and err.count("\n") == 1 and cause in err
    assert Path("curve.csv").read_text() == "old"
    assert sorted(os.listdir()) == ["bad.txt", "curve.csv", "times.txt"]


def symlink_or_skip(target, link):
    try:
        os.symlink(target, link)
    except OSError:
        pytest.skip("this account may not make symbolic links, as is usual on Windows")


def test_never_over_the_input_through_a_symbolic_link(run):
    symlink_or_skip("times.txt", "soft.csv")
    assert "also an input" in run("fit times.txt -o soft.csv")[2]
    assert (np.loadtxt("times.txt") == TIMES).all()


def test_never_over_the_input(run):
    os.link("times.txt", "hard.csv")
    for output in ("times.txt", "./times.txt", "hard.csv"):
        assert "also an input" in run(f"fit times.txt -o {output}")[2]
    with open("times.txt") as redirected:
        done = subprocess.run(
            [*COMMAND, "fit", "-", "-o", "times.txt"], stdin=redirected, capture_output=True
        )
    assert done.returncode == 1 and b"also an input" in done.stderr
    assert (np.loadtxt("times.txt") == TIMES).all()


def test_a_full_disk_leaves_the_old_output(run, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    Path("curve.csv").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    assert "cannot write curve.csv: No space" in run("fit times.txt -o curve.csv")[2]
    assert Path("curve.csv").read_text() == "old" and len(os.listdir()) == 2


def test_an_output_keeps_its_link_and_its_permissions(run):
    Path("private.csv").touch(mode=0o600)
    mode = Path("private.csv").stat().st_mode  # Windows keeps only the read-only bit of 0o600
    symlink_or_skip("private.csv", "curve.csv")
    run("fit times.txt -o curve.csv")
    assert Path("curve.csv").is_symlink() and curve("private.csv").shape[0] == 3
    assert Path("private.csv").stat().st_mode == mode


def test_in_a_pipeline(run):
    packed = gzip.compress(Path("times.txt").read_bytes())
    done = subprocess.run([*COMMAND, "fit", "-", "-o", "-"], input=packed, capture_output=True)
    x, pdf, _ = curve(io.BytesIO(done.stdout))
    assert (pdf == datakde.fit(TIMES).pdf(x)).all() and b"400 values" in done.stderr


def test_several_files_are_one_sample_held_one_at_a_time(run, monkeypatch):
    for rank, part in enumerate(np.array_split(TIMES, 3)):
        np.save(f"rank{rank}.npy", part)
    held = []

    def watched_read(path, by, **options):
        assert not any(reference() is not None for reference in held)
        reading = read_file(path, by, **options)
        held.append(weakref.ref(reading.whole.times))
        return reading

    monkeypatch.setattr(intake, "read_file", watched_read)
    facts = json.loads(run("fit rank2.npy rank0.npy rank1.npy --json")[1])
    assert facts["count"] == facts["arrived"] == 400 and len(held) == 3
    assert facts["q95"] == pytest.approx(datakde.fit(TIMES).ppf(0.95), rel=1e-6)


def test_a_rank_may_have_no_particle_in_the_zone(run):
    for zone in (1, 2):
        Path(f"rank{zone}").write_text(modpath_7_text([(1, 2, 0, t, zone) for t in TIMES]))
    facts = json.loads(run("fit rank1 rank2 --zone 2 --json")[1])
    assert (facts["count"], facts["left_out"]) == (400, {"in other zones": 400})
    assert "800 in other zones" in run("fit rank1 rank2 --zone 3")[2]


def test_a_long_job_shows_progress(run, monkeypatch):
    log = io.StringIO()

    def slow_read(path, by, **options):
        for _ in range(3000):
            if log.getvalue():
                break
            time.sleep(0.01)
        return read_file(path, by, **options)

    np.savetxt("more.txt", TIMES + 1)
    monkeypatch.setattr(intake, "read_file", slow_read)
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0.2)
    monkeypatch.setattr(sys, "stderr", log)
    assert json.loads(run("fit times.txt more.txt --json")[1])["count"] == 800
    assert "reading file 1 of 2, times.txt" in log.getvalue()


def test_demo(run):
    status, out, err = run("demo")
    assert (status, err) == (0, "")
    assert all(os.path.abspath(f"datakde-demo.{kind}") in out for kind in ("csv", "png"))
    x, pdf, _ = curve("datakde-demo.csv")
    assert np.trapezoid(pdf, x) == pytest.approx(1, abs=0.005)
    assert Path("datakde-demo.png").read_bytes().startswith(b"\x89PNG")


def test_fit_reads_what_simulate_writes(run):
    status, _, err = run("simulate --particles 60 --seed 3 --stop-time 2000 -o arrivals.csv")
    assert status == 0 and "datakde: warning: " in err and "had not arrived" in err
    with pytest.warns(UserWarning):
        expected = datakde.aquifer.simulate(60, seed=3, stop_time=2000)
    arrivals = datakde.read("arrivals.csv")
    assert Path("arrivals.csv").read_text().startswith("time,censored\n")
    assert (arrivals.times == expected.times).all() and arrivals.support == (0, np.inf)
    facts = json.loads(run("fit arrivals.csv --json")[1])
    assert facts["still_moving"] == expected.censored.sum() > 0
    assert run("simulate --particles 0")[0] == 1


def test_explore_hands_its_options_to_the_server(run, monkeypatch):
    calls = []
    server = types.SimpleNamespace(serve=lambda path, **options: calls.append((path, options)))
    monkeypatch.setitem(sys.modules, "datakde._cli.serve", server)
    run("explore")
    run("explore times.txt --port 8867 --no-browser")
    assert calls == [
        (None, {"port": None, "open_browser": True}),
        ("times.txt", {"port": 8867, "open_browser": False}),
    ]


def test_help_and_version(run):
    assert run("--version")[:2] == (0, f"datakde {datakde.__version__}\n")
    for command in ("", "--help", "fit --help", "simulate --help", "explore --help"):
        status, out, _ = run(command)
        assert status == 0 and "example" in out


def test_the_papers_particles(run, real_data):
    path = str(real_data / "BTC_50000")
    assert run("fit --column 1 -o curve.csv --plot curve.png", path)[0] == 0
    x, pdf, cdf = curve()
    assert np.trapezoid(pdf, x) == pytest.approx(1, abs=0.005)
    assert np.interp([0.25, 0.5, 0.75], cdf, x) == pytest.approx([682.4, 1430.6, 2526.1], rel=0.03)
    assert (pdf[(x >= 277.4) & (x <= 842_713)] > 0).all()
