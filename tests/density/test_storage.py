"""Saved files and pickles: of today, of every earlier format, and damaged."""

import copy
import dataclasses
import functools
import inspect
import json
import os
import pickle
import runpy
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import datakde
from datakde._curves.curve import Curve
from datakde._density.data import FittedData
from datakde._density.storage import STORED_FORMAT, to_stored
from datakde._methods import METHODS

STORED = Path(__file__).parent / "stored"
MAKE = runpy.run_path(str(STORED / "make.py"))
answers = MAKE["answers"]
X = np.random.default_rng(0).lognormal(size=200)
T = np.linspace(0, 6, 7)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "curve.json"
    datakde.fit(X).save(path)
    return path


def not_json(constant):
    raise AssertionError(f"{constant} is not JSON")


@pytest.mark.filterwarnings("ignore:the tail may not be a power law")
@pytest.mark.parametrize("path", sorted(STORED.glob("format-*")), ids=lambda path: path.name)
def test_a_stored_fit_gives_the_answers_that_it_gave_then(path, tmp_path):
    old = datakde.load(path) if path.suffix == ".json" else pickle.loads(path.read_bytes())
    then = json.loads((STORED / f"answers-{path.name.split('-')[1]}.json").read_text())[path.stem]
    old.save(tmp_path / "again.json")
    for now in (answers(old), answers(datakde.load(tmp_path / "again.json"))):
        for name, value in then.items():
            exact = name == "atoms" or isinstance(value, str | bool | None)
            expected = value if exact else pytest.approx(value, rel=1e-7, abs=0, nan_ok=True)
            assert now[name] == expected, name
    if "count" in then and old.method != "curve":
        low, high = old.band(1.0, random_state=0, of="cdf")
        assert old.cdf(1.0) - 0.2 < low < old.cdf(1.0) < high < old.cdf(1.0) + 0.2


def leaves(stored, prefix=""):
    """Each value of nested dictionaries, under a key such as "readings.injection.times"."""
    flat = {}
    for key, value in stored.items():
        flat |= (
            leaves(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat


@pytest.mark.parametrize("path", sorted(STORED.glob("format-2-*.json")), ids=lambda path: path.stem)
def test_every_value_of_a_released_file_survives_opening_and_saving(path, tmp_path):
    then = leaves(json.loads(path.read_text()))
    del then["checksum"]
    assert not any(then.pop("observations.ranges", []))  # a retired table, always empty
    for opened in (datakde.load(path), pickle.loads(path.with_suffix(".pickle").read_bytes())):
        opened.save(tmp_path / "again.json")
        now = leaves(json.loads((tmp_path / "again.json").read_text()))
        assert {key: now[key] for key in then} == then


@pytest.mark.filterwarnings("ignore::datakde.DatakdeWarning")
def test_the_stored_keys_are_those_of_the_release():
    counts = ["x", "weight", "row_weight", "rows", "distinct"]
    curve = ["knots", "log_density", "support"]
    tables = ["observations." + name for name in ("arrived", "censored", "atoms", "recorded")]
    readings = [
        "times",
        "heights",
        "noise",
        "count",
        "area",
        "before",
        "after",
        "background",
        "fitted",
        "recovery",
    ]
    expected = {
        *("format", "atoms", "recipe.method", "recipe.bandwidth"),
        *(f"recipe.options.{key}" for key in ("xi", "center", "shrink", "max_iter", "smooth")),
        *(f"estimate.{key}" for key in ("bandwidth", "history", "converged")),
        *(f"estimate.{name}.{key}" for name in ("curve", "kernel") for key in curve),
        *(f"observations.{key}" for key in ("support", "resolution", "range_count")),
        *(f"{name}.{key}" for name in [*tables, "tubes.points", "tubes.noise"] for key in counts),
        "tubes.worth",
        *(f"dependence.{name}_size" for name in ("smoothing", "cdf", "tail")),
        *(f"dependence.{key}" for key in ("count", "edges", "block_weights", "concentration")),
        *(f"readings.{key}" for key in [*readings, "injection.times", "injection.values"]),
        "readings.baseline",
        *(f"readings.problem.{key}" for key in ("values", "counts", "limit_counts", "limits")),
        *(f"readings.problem.{key}" for key in ("support", "fits_baseline", "rounding_step")),
        *(f"readings.problem.{key}" for key in ("area", "ends_at_total", "inlet_noise")),
    }
    stored = [leaves(to_stored(density)) for _, density in MAKE["fits"]()]
    filled = {key for each in stored for key, value in each.items() if value is not None}
    assert filled == expected


def private_fields(value):
    """Every field of a fit, however deep, found without the help of the storage code."""
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
    elif hasattr(value, "_fields"):  # a named tuple
        names = value._fields
    elif isinstance(value, Curve):
        names = inspect.signature(Curve).parameters
    else:
        return type(value) if type(value) is FittedData else value
    return {name: private_fields(getattr(value, name)) for name in names}


@pytest.mark.filterwarnings("ignore::datakde.DatakdeWarning")
def test_no_private_field_is_left_out_of_the_stored_form(tmp_path):
    for name, density in MAKE["fits"]():
        density.save(tmp_path / "fit.json")
        for again in (datakde.load(tmp_path / "fit.json"), pickle.loads(pickle.dumps(density))):
            np.testing.assert_equal(private_fields(again), private_fields(density), err_msg=name)


@pytest.mark.parametrize("where", [(), ("readings",), ("readings", "injection"), ("recipe",)])
def test_an_unknown_key_is_refused_and_not_dropped(where):
    stored = to_stored(datakde.load(STORED / "format-2-step.json"))
    functools.reduce(dict.get, where, stored)["drift"] = 1.0
    with pytest.raises(ValueError, match="'drift'.*upgrade"):
        object.__new__(datakde.Density).__setstate__(stored)


@pytest.mark.parametrize("name", ["pulse", "step", "inlet"])
def test_a_released_tracer_fit_still_draws_its_injection(name):
    figure = datakde.load(STORED / f"format-2-{name}.json").plot().figure
    _, labels = figure.axes[1].get_legend_handles_labels()
    plt.close(figure)
    assert labels[0].startswith("injection × area") and labels[1:] == ["readings", "fit"]


@pytest.mark.parametrize("name", ["table", "run"])
def test_pickled_arrivals_open_whole(name):
    path = STORED / f"arrivals-0.3-{name}.pickle"
    arrivals = pickle.loads(path.read_bytes())
    expected = json.loads(path.with_suffix(".json").read_text())
    for opened in (arrivals, pickle.loads(pickle.dumps(arrivals))):
        np.testing.assert_equal(MAKE["arrivals_answers"](opened), expected)


def test_each_format_has_its_files():
    for number in range(1, STORED_FORMAT + 1):
        assert list(STORED.glob(f"format-{number}-*.pickle"))
        assert number == 1 or list(STORED.glob(f"format-{number}-*.json"))


MIXED = np.r_[np.zeros(50), X]
FITS = [{"x": X, "method": method} for method in METHODS] + [
    {"x": MIXED.clip(max=3), "censored": MIXED > 3, "weights": 1 + MIXED, "atoms": [0]},
    {"x": X.round(1), "support": (0, 99), "smooth": 2, "method": "fixed", "bandwidth": "taylor"},
    {"x": X, "bandwidth": Fraction(1, 2), "xi": np.float32(0.25), "max_iter": np.int8(99)},
    {"x": np.where(X < 0.5, -np.inf, X), "upper": X.clip(min=0.5), "support": (0, None)},
    {"x": 1e140 * X},
]


@pytest.mark.filterwarnings("ignore:the default method ignores")
@pytest.mark.filterwarnings("ignore:uab-iterated did not converge")
@pytest.mark.parametrize("options", FITS, ids=lambda options: "-".join(options))
def test_a_fit_comes_back_whole(options, tmp_path):
    d, path = datakde.fit(**options), tmp_path / "curve.json"
    d.save(path)
    assert json.loads(path.read_text(), parse_constant=not_json)["format"] == STORED_FORMAT
    for again in (datakde.load(str(path)), pickle.loads(pickle.dumps(d)), copy.deepcopy(d)):
        np.testing.assert_equal(to_stored(again), to_stored(d))
        assert (answers(again), repr(again)) == (answers(d), repr(d))
    if len(options) > 2:
        band = datakde.load(path).band(T, random_state=0)
        assert np.array_equal(band, d.band(T, random_state=0))


def test_a_new_layout_is_no_damage(saved, tmp_path):
    def as_javascript(text):
        return int(float(text)) if text.endswith(".0") and text != "-0.0" else float(text)

    content = json.loads(saved.read_text(), parse_float=as_javascript)
    (tmp_path / "tidy.json").write_text(json.dumps(content, indent=2, sort_keys=True), "utf-8-sig")
    assert answers(datakde.load(tmp_path / "tidy.json")) == answers(datakde.load(saved))


@given(place=st.floats(0, 0.999), patch=st.sampled_from([b"", b"7", b"\xff", b'"', b"]", None]))
def test_damage_is_never_read_as_another_curve(saved, place, patch):
    text, path = saved.read_bytes(), saved.with_name("damaged.json")
    at = int(place * len(text))
    path.write_bytes(text[:at] if patch is None else text[:at] + patch + text[at + 1 :])
    try:
        opened = datakde.load(path)
    except ValueError as error:
        assert "damaged.json" in str(error)
    else:  # the patch left every number as it was
        np.testing.assert_equal(to_stored(opened), to_stored(datakde.load(saved)))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a saved Density"),
        (b"x,pdf\n1,2\n", "not a saved Density"),
        (b"[1, 2]", "not a saved Density"),
        (b'{"method": "refined", "q50": 1}', "not a saved Density"),
        (b'{"kind": "datakde.Density"}', "damaged"),
        (b'{"kind": "datakde.Density", "format": "two"}', "damaged"),
        (b'{"kind": "datakde.Density", "format": 99}', "newer datakde, in format 99"),
        (pickle.dumps(1), "pickle.load"),
    ],
)
def test_another_file_names_its_fault(content, cause, tmp_path):
    (tmp_path / "other").write_bytes(content)
    with pytest.raises(ValueError, match=cause):
        datakde.load(tmp_path / "other")


def test_a_newer_pickle_asks_for_an_upgrade(saved):
    stored = to_stored(datakde.load(saved)) | {"format": STORED_FORMAT + 1}
    with pytest.raises(ValueError, match="upgrade"):
        object.__new__(datakde.Density).__setstate__(stored)


def test_a_failed_save_leaves_the_old_file(saved, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    d, path = datakde.load(saved), tmp_path / "curve.json"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(ValueError, match="cannot write .*curve.json: No space"):
        d.save(path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]


def test_a_dash_is_a_file_and_a_folder_is_not(saved, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    datakde.load(saved).save("-")
    assert (tmp_path / "-").read_bytes() == saved.read_bytes()
    with pytest.raises(ValueError, match="cannot write"):
        datakde.load(saved).save(tmp_path)


def test_pickled_arrivals_of_the_first_release_open():
    arrivals = pickle.loads((STORED / "arrivals-0.1.pickle").read_bytes())
    assert (list(arrivals.times), arrivals.share, arrivals.notes) == ([1, 2, 4, 8], 1, ())
    assert datakde.fit(arrivals).summary()["count"] == 4
    script = "import pickle, sys; pickle.load(sys.stdin.buffer)"  # with nothing imported yet
    with (STORED / "arrivals-0.1.pickle").open("rb") as file:
        subprocess.run([sys.executable, "-c", script], stdin=file, check=True)
