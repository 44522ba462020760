"""The simulator as its users meet it."""

import sys
from importlib.resources import files
from unittest.mock import Mock

import numpy as np
import pytest
from scipy import stats

from datakde._aquifer import run
from datakde._files.arrivals import example_arrivals
from datakde.aquifer import simulate


def test_the_seed_fixes_the_result():
    first, again, other = (simulate(50, seed=seed, cells=8).times for seed in (3, 3, 2**70))
    assert np.array_equal(first, again)
    assert not np.isin(first, other).any()


def test_the_field_does_not_depend_on_the_number_of_particles(monkeypatch):
    walk = Mock(wraps=run.RandomWalk)
    monkeypatch.setattr(run, "RandomWalk", walk)
    for particles in (1, 40):
        simulate(particles, seed=5, cells=8)
    first, second = (call.args[0] for call in walk.call_args_list)
    assert np.array_equal(first.vx, second.vx)


def test_without_dispersion_a_uniform_aquifer_follows_darcys_law():
    result = simulate(
        20,
        cells=2,
        cell_size=25,
        log_k_mean=np.log(4),
        log_k_variance=0,
        head_drop=2,
        porosity=0.3,
        diffusion=0,
        longitudinal_dispersivity=0,
        transverse_dispersivity=0,
    )
    assert result.times == pytest.approx(0.3 * 50**2 / (4 * 2), rel=1e-9)


def test_other_units_give_the_same_times():
    metre, day = 100, 86_400  # in centimetres and seconds
    expected = simulate(100, cells=8, log_k_variance=1).times
    converted = simulate(
        100,
        cells=8,
        log_k_variance=1,
        cell_size=metre,
        log_k_mean=1 + np.log(metre / day),
        correlation_length=5 * metre,
        head_drop=metre,
        diffusion=8e-5 * metre**2 / day,
        longitudinal_dispersivity=5e-3 * metre,
        transverse_dispersivity=1e-3 * metre,
        stop_time=1e7 * day,
    )
    assert converted.times / day == pytest.approx(expected, rel=1e-6)


def test_particles_that_do_not_arrive_are_kept_and_reported():
    stop = np.median(simulate(1000, cells=8).times)
    with pytest.warns(UserWarning, match="particles had not arrived") as caught:
        result = simulate(1000, cells=8, stop_time=stop)
    assert str(caught[0].message).startswith(f"{result.censored.sum()} of 1,000")
    assert result.censored.mean() == pytest.approx(0.5, abs=0.07)
    assert np.all(result.times[result.censored] == stop)
    assert np.all(result.times[~result.censored] <= stop)


def test_progress_is_brief_and_changes_nothing(capsys):
    quiet = simulate(2000, cells=8)
    assert capsys.readouterr() == ("", "")
    shown = simulate(2000, cells=8, progress=True)
    out, err = capsys.readouterr()
    assert out == ""
    assert err.endswith("\rTracked 2,000 of 2,000 particles\n")
    assert 10 < err.count("\r") < 200
    assert np.array_equal(quiet.times, shown.times)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("particles", [0, 2.5, True, "10", 10**9]),
        ("seed", [-1, None, 0.5]),
        ("cells", [1, 10_000]),
        ("cell_size", [0, np.inf]),
        ("log_k_mean", [np.nan, 1e4]),
        ("log_k_variance", [-1, 1e4]),
        ("correlation_length", [0, "5"]),
        ("head_drop", [0, -1]),
        ("porosity", [0, 30]),
        ("diffusion", [-1e-9, np.inf]),
        ("longitudinal_dispersivity", [-1]),
        ("transverse_dispersivity", [np.nan]),
        ("stop_time", [0, np.nan, np.inf]),
        ("step", [0, 2]),
    ],
)
def test_a_bad_option_is_refused_by_name(name, values):
    for value in values:
        with pytest.raises(ValueError, match=f"^{name} must be"):
            simulate(**{name: value})


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "gstools", None)
    with pytest.raises(ImportError, match=r"\[simulate\]"):
        simulate(1)


def test_the_shipped_times_come_from_the_default_aquifer():
    text = (files("datakde") / "data" / "arrivals.csv").read_text()
    header, *rows = text.splitlines()
    assert len(text) < 300_000
    assert header == "time,censored"
    assert all(row.endswith(",0") for row in rows)
    assert stats.ks_2samp(example_arrivals(), simulate(1000).times).pvalue > 0.001
