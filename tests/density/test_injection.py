"""`fit_curve` after a step, a long pulse or a measured inlet, and over a background."""

import pickle
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import datakde
from datakde import fit_curve
from datakde._density.measured.fit_curve import curve_and_diagnostics
from datakde._tracer.injection import Injection, response_matrix

pytestmark = pytest.mark.filterwarnings("error")
SHARED = Path(__file__).parents[3] / "shared" / "tracer"
LAW, RANKS = stats.gamma(4, scale=2), [0.1, 0.5, 0.9]
T = np.linspace(0, 60, 121)
INLET = stats.gamma(3, scale=2).pdf(T)
OUTLET = stats.gamma(7, scale=2).pdf(T)  # the shapes of gamma laws add
TESTS = {
    "step": (np.inf, LAW.cdf(T)),
    "long pulse": (20, LAW.cdf(T) - LAW.cdf(T - 20)),
    "inlet": ((T, INLET), OUTLET),
}


def noisy(clean, size=0.005, seed=0):
    return clean + size * clean.max() * np.random.default_rng(seed).normal(size=len(clean))


def codes(*columns, **options):
    return [diagnostic.code for diagnostic in curve_and_diagnostics(*columns, **options)[1]]


@pytest.fixture(scope="module")
def d():
    return fit_curve(T, noisy(0.8 * OUTLET) + 3, injection=(T, INLET + 3), background=3)


@settings(max_examples=20)
@given(seed=st.integers(0, 10**6))
def test_the_matrix_is_the_integral_of_the_inlet_over_each_cell(seed):
    rng = np.random.default_rng(seed)
    at, edges, times = (np.sort(rng.uniform(0, top, 4)) for top in (5, 6, 12))
    values = rng.random(4)

    def slow(t, low, high):
        def inlet(age):
            return np.interp(t - age, at, values, left=0)

        return integrate.quad(inlet, low, high, points=np.clip(t - at, low, high))[0]

    rows = np.array([[slow(t, *edges[j : j + 2]) for j in range(3)] for t in times])
    fast = response_matrix(Injection(at, values), times, np.array([0, 1, 1, 2]), edges)
    assert fast == pytest.approx(np.array([rows[0], rows[1:3].mean(axis=0), rows[3]]), abs=1e-9)


@pytest.mark.parametrize("name", TESTS)
def test_each_injection_gives_the_law_and_the_share_that_came_back(name):
    injection, clean = TESTS[name]
    found = fit_curve(T, noisy(0.8 * clean), injection=injection)
    assert found.ppf(RANKS) == pytest.approx(LAW.ppf(RANKS), rel=0.02)
    assert found.summary()["area"] == pytest.approx(0.8, rel=0.01)
    assert found.support() == (0, np.inf)


def test_convolve_gives_the_fitted_readings_back(d):
    fitted = d.convolve(T, T, INLET)
    assert fitted == pytest.approx(d._data.readings.fitted, abs=1e-3 * fitted.max())
    assert d.summary()["area"] * fitted == pytest.approx(0.8 * OUTLET, abs=0.01 * OUTLET.max())


def test_a_stored_fit_keeps_its_injection(d, tmp_path):
    d.save(tmp_path / "curve.json")
    for again in (datakde.load(tmp_path / "curve.json"), pickle.loads(pickle.dumps(d))):
        assert (again.summary(), repr(again)) == (d.summary(), repr(d))
        inlets = [fit._data.readings.injection.concentrations for fit in (again, d)]
        assert np.array_equal(*inlets)
        assert np.array_equal(again._data.readings.fitted, d._data.readings.fitted)


def test_bumps_are_found_from_a_few_readings_of_a_step():
    paths = stats.lognorm(0.15, scale=10), stats.lognorm(0.2, scale=18), stats.lognorm(0.2, 0, 35)
    t, fine = np.geomspace(5, 60, 30), np.linspace(0, 70, 700)
    clean, true = sum(p.cdf(t) for p in paths) / 3, sum(p.pdf(fine) for p in paths) / 3
    fits = [
        curve_and_diagnostics(t, noisy(clean, 0.015, seed), injection=np.inf) for seed in range(3)
    ]
    assert np.mean([np.trapezoid(abs(fit.pdf(fine) - true), fine) for fit, _ in fits]) < 0.16


def test_units_and_the_inlets_clock_do_not_matter(d):
    t, unit = 1e9 + 60 * T, 1e-30
    moved = fit_curve(t, unit * noisy(0.8 * OUTLET), injection=(t[::-1], unit * INLET[::-1]))
    assert moved.ppf(RANKS) == pytest.approx(60 * d.ppf(RANKS), rel=1e-3)


def test_a_long_log_with_a_jagged_inlet():
    t = np.arange(20_000.0)
    inlet = (t > 1000) * (t < 9000) * (2 + np.sign(np.sin(t / 150)))
    law = stats.gamma(9, scale=10)
    outlet = np.convolve(inlet, law.pdf(t[:500]))[: len(t)]
    found = fit_curve(t, noisy(outlet, 0.01), injection=(t, inlet))
    assert found.ppf(RANKS) == pytest.approx(law.ppf(RANKS), rel=0.02)


def test_a_step_that_was_cut_short_says_how_much_is_a_guess():
    t = np.linspace(0, LAW.ppf(0.8), 40)
    with pytest.warns(datakde.DatakdeWarning, match="stopped before the tail ended"):
        cut = fit_curve(t, LAW.cdf(t), injection=np.inf)
    assert cut.summary()["recovered_share"] == pytest.approx(0.8, abs=0.03)


def test_a_support_bounds_the_travel_times_and_not_the_readings():
    law = stats.uniform(5, 10)
    found = fit_curve(T, law.cdf(T), injection=np.inf, support=(5, 15))
    assert found.pdf([4, 6, 14, 16]) == pytest.approx([0, 0.1, 0.1, 0], abs=0.002)


def test_an_inlet_much_smoother_than_the_travel_times_is_said_to_be_so():
    inlet = stats.norm(20, 5)
    found, diagnostics = curve_and_diagnostics(
        T, noisy(inlet.pdf(T - 8)), injection=(T, inlet.pdf(T))
    )
    assert [diagnostic.code for diagnostic in diagnostics] == ["unresolved"]
    assert found.median() == pytest.approx(8, rel=0.02)


def test_a_long_pulse_that_was_not_declared_names_injection():
    with pytest.warns(datakde.DatakdeWarning, match="flat top.*`injection`"):
        fit_curve(T[::2], noisy(LAW.cdf(T[::2]) - LAW.cdf(T[::2] - 30)))


@pytest.mark.parametrize("injection", [np.inf, 40])
def test_the_wrong_injection_is_a_misfit(injection):
    assert "injection-misfit" in codes(T, noisy(TESTS["long pulse"][1]), injection=injection)


def test_a_background_is_pointed_out_and_then_found():
    t = T[::2]
    readings = noisy(stats.gamma(12, scale=2).pdf(t)) + 0.02
    assert "background-left" in codes(t, readings)
    found = fit_curve(t, readings, background="auto")
    assert found.summary()["area"] == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize(("level", "background"), [(5, "auto"), (0, "auto"), (0, 3)])
def test_an_inlet_loses_the_background_that_it_has(level, background):
    t = np.arange(-10, 60, 0.5)
    inlet, outlet = stats.gamma(3, scale=2).pdf(t), stats.gamma(7, scale=2).pdf(t)
    found = fit_curve(t, noisy(outlet) + 3, injection=(t, inlet + level), background=background)
    assert found.ppf(RANKS) == pytest.approx(LAW.ppf(RANKS), rel=0.02)


def test_an_inlet_that_was_high_from_its_first_reading_is_not_its_own_background():
    inlet = 4 + 0.002 * np.r_[0, 0, 0, 1, np.sin(T[4:])]
    with pytest.warns(datakde.DatakdeWarning, match="no baseline.*subtract each yourself"):
        found = fit_curve(T, noisy(LAW.cdf(T)) + 3, injection=(T, inlet), background="auto")
    advised = fit_curve(T, noisy(LAW.cdf(T)), injection=(T, inlet - 3))
    for each in (found, advised):
        assert each.summary()["recovery"] == pytest.approx(1, rel=0.01)


MINUTES, REACH = np.arange(-30.0, 360, 2), stats.lognorm(0.3, scale=20)
PUMPED = np.interp(MINUTES, [0, 4, 120, 126], [0, 50, 50, 0])


def below(inlet):
    return 0.9 * np.convolve(inlet, 2 * REACH.pdf(MINUTES + 30))[: len(MINUTES)]


def assert_is_the_reach(found):
    assert found.ppf(RANKS) == pytest.approx(REACH.ppf(RANKS), rel=0.05)
    assert found.summary()["recovery"] == pytest.approx(0.9, abs=0.01)


@pytest.mark.parametrize("first", [-30, 0], ids=["read before", "read only after"])
@pytest.mark.parametrize(
    ("up", "down", "background"),
    [(208, 212, 212), (220, 212, 212), (100, 212, 212), (208, 212, "auto"), (2, 0, 0)],
)
def test_two_probes_that_disagree(first, up, down, background):
    kept = first <= MINUTES
    t, inlet, outlet = MINUTES[kept], noisy(PUMPED, seed=1)[kept], noisy(below(PUMPED))[kept]
    assert_is_the_reach(
        fit_curve(t, down + outlet, injection=(t, up + inlet), background=background)
    )


@pytest.mark.parametrize(
    "inlet",
    [
        np.interp(MINUTES, [-2, 0, 120, 126], [0, 50, 50, 30]),
        np.interp(MINUTES, [-2, 0, 60, 62, 120, 122], [0, 15, 15, 50, 50, 0]),
        np.interp(MINUTES, [-2, 0], [0, 50]) * np.exp(-MINUTES / 50),
    ],
    ids=["a last stage", "a first stage", "a tail"],
)
def test_tracer_at_the_inlet_is_not_its_baseline(inlet):
    given = np.r_[-1, MINUTES[15:]], np.r_[inlet[15], inlet[15:]]
    found = fit_curve(MINUTES, noisy(below(inlet)), injection=given)
    kept = found._data.readings.injection
    assert np.interp(given[0], kept.times, kept.concentrations) == pytest.approx(given[1], abs=0.1)
    assert_is_the_reach(found)


@pytest.mark.parametrize("rows", [[0, 1, 2], [90, 91], [-3, -2, -1]])
@pytest.mark.parametrize(("station", "dry"), [(0, 0), (0, 1.5), (1, 0)])
def test_a_logger_out_of_the_water_is_refused_by_its_times(rows, station, dry):
    both = np.array([212 + noisy(below(PUMPED)), 210 + noisy(PUMPED, seed=1)])
    both[station, rows] = dry
    with pytest.raises(ValueError, match="times.* out of the water; remove those rows"):
        fit_curve(MINUTES, both[0], injection=(MINUTES, both[1]), background="auto")
    t, outlet, inlet = np.delete([MINUTES, *both], rows, axis=1)
    assert_is_the_reach(fit_curve(t, outlet, injection=(t, inlet), background="auto"))


@pytest.mark.parametrize("blank", [[0], [0, 1, 1, 1]], ids=["exact", "flickering"])
def test_a_true_blank_of_zero_is_not_refused(blank):
    readings = np.round(20 * below(PUMPED)) + np.resize(blank, len(MINUTES))
    found = fit_curve(MINUTES, readings, injection=(MINUTES, 20 * PUMPED), background="auto")
    assert_is_the_reach(found)


def test_a_duration_in_the_wrong_unit_leaves_a_flat_top():
    with pytest.warns(datakde.DatakdeWarning, match="flat top.*unit of the times"):
        fit_curve(MINUTES, noisy(below(PUMPED)), injection=2)
    found = fit_curve(MINUTES, noisy(below(PUMPED)), injection=121)
    assert found.median() == pytest.approx(22, rel=0.02)  # the pump takes 2 minutes to start


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        *[({"injection": bad}, "injection must be") for bad in (0, -1, np.nan, "a", True, (0, 5))],
        *[({"injection": np.timedelta64(9, unit)}, "as a number") for unit in ("m", "ns")],
        ({"injection": INLET}, "the pair"),
        ({"injection": (T, INLET[1:])}, "one length"),
        ({"injection": (T, 0 * T)}, "no inlet concentration is above 0"),
        ({"injection": (T, np.where(T == 9, -9999, INLET))}, "missing reading"),
        ({"injection": (T + 100, INLET)}, "could have arrived"),
        ({"injection": 5, "support": (70, None)}, "could have arrived"),
        ({"background": "yes"}, "a number or 'auto'"),
        ({"background": np.nan}, "a number or 'auto'"),
        ({"background": 9}, "no rise over background"),
    ],
)
def test_a_bad_option_names_its_fault(options, cause):
    with pytest.raises(ValueError, match=cause):
        fit_curve(T, OUTLET, **options)


def test_the_foot_of_the_front_is_not_taken_for_a_background():
    t = np.geomspace(1, 40, 60)
    with pytest.raises(ValueError, match="give it as a number"):
        fit_curve(t[t < 15], LAW.pdf(t[t < 15]), background="auto")
    from_the_end = fit_curve(t, LAW.pdf(t) + 3, background="auto")
    assert from_the_end.ppf(RANKS) == pytest.approx(LAW.ppf(RANKS), rel=0.05)


@pytest.mark.parametrize("count", [20, 60, 300])
@pytest.mark.parametrize("first", [45, 55, 70])
def test_a_step_first_read_on_its_front_shows_no_background(first, count):
    law, t = stats.lognorm(0.4, scale=60), np.linspace(first, 250, count)
    readings = 10 + 5 * law.cdf(t) + np.random.default_rng(0).normal(0, 0.03, count)
    with pytest.raises(ValueError, match="give it as a number"):
        fit_curve(t, readings, injection=np.inf, background="auto")
    with pytest.warns(datakde.DatakdeWarning, match="there at the first reading"):
        advised = fit_curve(t, readings, injection=np.inf, background=10)
    assert advised.cdf(t[1]) == pytest.approx(law.cdf(t[1]), abs=0.02)


def codes_of(*arguments, **options):
    return [diagnostic.code for diagnostic in curve_and_diagnostics(*arguments, **options)[1]]


@pytest.mark.parametrize(("row", "error"), [(0, -0.4), (150, 2.3)])
def test_one_wild_reading_does_not_move_the_background(row, error):
    readings = 200 + noisy(REACH.pdf(MINUTES))
    readings[row] += error * REACH.pdf(MINUTES).max()
    found, diagnostics = curve_and_diagnostics(MINUTES, readings, background="auto")
    assert found.summary()["background"] == pytest.approx(200, abs=5e-4)
    assert (
        f"at {MINUTES[row]:g}," in {each.code: each.message for each in diagnostics}["wild-reading"]
    )
    assert_is_the_reach_alone(*np.delete([MINUTES, readings], row, axis=1), background="auto")


def assert_is_the_reach_alone(times, readings, **options):
    found = fit_curve(times, readings, **options)
    assert found.ppf(RANKS) == pytest.approx(REACH.ppf(RANKS), rel=0.03)


def test_a_flush_is_not_taken_for_a_pulse_in_silence():
    t = MINUTES[MINUTES >= 0]
    readings = noisy(100 * REACH.sf(t))
    assert "flush" in codes_of(t, readings)
    assert "flush" in codes_of(t, readings, support=(0, None))
    assert_is_the_reach_alone(t, 100 - readings, injection=np.inf)
    assert not codes_of(T, noisy(np.exp(-T / 5)))  # a stirred tank starts at its peak too
    late = T[T > 20]
    assert "flush" not in codes_of(late, LAW.cdf(late) - LAW.cdf(late - 30), injection=30)


def test_the_foot_of_a_steep_front_is_no_wild_reading():
    t = np.arange(0, 300, 5.0)
    assert "wild-reading" not in codes_of(t, stats.lognorm(1, scale=20).pdf(t))


@pytest.mark.parametrize("background", ["auto", 400])
def test_a_tracer_that_lowers_the_readings(background):
    readings = 400 - noisy(2000 * REACH.pdf(MINUTES))
    with pytest.raises(ValueError, match="fit their first level minus the readings"):
        fit_curve(MINUTES, readings, background=background)
    assert_is_the_reach_alone(MINUTES, 400 - readings)


def test_a_curve_that_arrives_before_its_injection():
    readings = noisy(REACH.pdf(MINUTES))
    assert codes_of(MINUTES - 60, readings) == ["before-injection"]
    assert not codes_of(MINUTES - 60, readings, support=(None, None))


@settings(max_examples=6)
@given(seed=st.integers(0, 10**6), n=st.integers(5, 20), length=st.sampled_from([0.01, 3, np.inf]))
def test_any_readings_give_a_density(seed, n, length):
    rng = np.random.default_rng(seed)
    t, c = 10 ** rng.uniform(-1, 2, n), rng.lognormal(0, 2, n) * (rng.random(n) < 0.8)
    c[0] += 1
    quantiles = curve_and_diagnostics(t, c, injection=length)[0].ppf(np.linspace(0.001, 0.999, 50))
    assert np.isfinite(quantiles).all() and np.all(np.diff(quantiles) >= 0)


@pytest.mark.skipif(not SHARED.exists(), reason="the real tests are not here")
@pytest.mark.parametrize(
    ("name", "injection", "right", "within"),
    [
        ("sand_step", np.inf, [3.94, 4.48, 5.17], 0.03),
        ("loam_pulse", 3.102, [0.70, 0.93, 1.49], 0.03),
        ("stream", "upstream", [0.21, 0.265, 0.39], 0.08),
    ],
)
def test_real_tests(name, injection, right, within):
    times, *inlet, outlet = np.loadtxt(SHARED / f"{name}.csv", delimiter=",", skiprows=1).T
    found = fit_curve(times, outlet, injection=(times, *inlet) if inlet else injection)
    assert found.ppf(RANKS) == pytest.approx(right, rel=within)
