"""The methods of a frozen scipy distribution, against scipy and against quadrature of our pdf."""

import datetime
import math
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import datakde
from datakde._curves.curve import Curve
from datakde._curves.estimate import Estimate
from datakde._density import data as fitted_data
from datakde._density.density import Density
from datakde._density.grid import resolving_grid
from datakde._theory.distributions import DISTRIBUTIONS

pytestmark = pytest.mark.filterwarnings("error")
GAMMA = stats.gamma(3)


@pytest.fixture(scope="module")
def d():
    return datakde.fit(GAMMA.rvs(100_000, random_state=0))


@pytest.fixture(scope="module")
def rain():
    """Half is 0, a tenth is 9, and the rest is gamma."""
    x = np.r_[np.zeros(5000), np.full(1000, 9.0), GAMMA.rvs(4000, random_state=0)]
    return datakde.fit(x, atoms=[0, 9], support=(0, None))


def quadrature(d, func, low=-np.inf, high=np.inf):
    """∫ func pdf by Simpson's rule, on a grid that knows nothing of the knots."""
    ends = np.clip([low, high], *d.ppf([1e-15, 1 - 1e-15]))
    t = np.sinh(np.linspace(*np.arcsinh(ends), 400_001))
    return integrate.simpson(func(t) * d.pdf(t), x=t)


def test_each_method_is_close_to_scipys(d):
    t = GAMMA.ppf([0.05, 0.3, 0.7, 0.95])
    calls = [("logcdf", t), ("logsf", t), ("interval", 0.9), ("expect", lambda t: abs(t) ** 1.5)]
    for name, *arguments in calls + [(n,) for n in ("median", "mean", "var", "std", "entropy")]:
        ours, theirs = (getattr(distribution, name)(*arguments) for distribution in (d, GAMMA))
        assert ours == pytest.approx(theirs, rel=0.03), name
    assert d(t) == pytest.approx(GAMMA.pdf(t), rel=0.03)
    assert d.mode() == pytest.approx(2, rel=0.03)
    shortest = optimize.minimize_scalar(
        lambda q: GAMMA.ppf(q + 0.8) - GAMMA.ppf(q), bounds=(0, 0.2)
    )
    assert d.hdr(0.8) == [pytest.approx(GAMMA.ppf(shortest.x + np.array([0, 0.8])), rel=0.03)]


def test_each_method_agrees_with_quadrature(d):
    def mass(low, high):
        return quadrature(d, np.ones_like, low, high)

    mean = quadrature(d, lambda t: t)
    variance = quadrature(d, lambda t: (t - mean) ** 2)
    for ours, theirs in [
        (d.mean(), mean),
        (d.var(), variance),
        (d.std(), variance**0.5),
        (d.entropy(), -quadrature(d, d.logpdf)),
        (d.expect(np.cos), quadrature(d, np.cos)),
        (d.logcdf(1), np.log(mass(-np.inf, 1))),
        (d.logsf(9), np.log(mass(9, np.inf))),
        (0.5, mass(-np.inf, d.median())),
        (0.9, mass(*d.interval(0.9))),
        (0.9, mass(*d.hdr(0.9)[0])),
    ]:
        assert ours == pytest.approx(theirs, rel=1e-6)
    assert d.pdf(d.mode()) == pytest.approx(d.pdf(np.linspace(0, 9, 10**5)).max(), rel=1e-6)


def test_atoms_count(rain):
    assert rain.mean() == pytest.approx(0.9 + quadrature(rain, lambda t: t), rel=1e-6)
    assert rain.var() == pytest.approx(8.1 + 0.4 * 12 - 2.1**2, rel=0.03)
    assert rain.expect(lambda t: t == 0) == pytest.approx(0.5)
    assert rain.entropy() == pytest.approx(
        stats.entropy([5, 1, 4]) + 0.4 * GAMMA.entropy(), rel=0.02
    )
    assert (rain.mode(), rain.median(), rain.interval(0.9)) == (0, 0, (0, 9))
    assert np.exp([rain.logcdf(0), rain.logsf(0)]) == pytest.approx(0.5)
    assert rain.hdr(0.4) == [(0, 0)] and rain.hdr(0.55) == [(0, 0), (9, 9)]
    zero, (low, high), nine = rain.hdr(0.8)
    assert (zero, nine) == ((0, 0), (9, 9)) and rain.cdf(high) - rain.cdf(low) == pytest.approx(0.2)
    assert rain.hdr(0.999)[-1][0] < 9 < rain.hdr(0.999)[-1][1]


@pytest.mark.parametrize("n", [200, 3000])
@pytest.mark.parametrize(
    "distribution", [GAMMA, stats.norm(5), stats.expon(), stats.lognorm(0.7), stats.uniform()]
)
def test_light_tails_have_the_samples_moments(distribution, n):
    if (
        n == 200
    ):  # so few lognormal values may pass for a power distribution, and then it rightly warns
        warnings.filterwarnings("ignore", "the variance comes mostly from beyond")
    for seed in range(3):
        x = distribution.rvs(n, random_state=seed)
        fitted = datakde.fit(x)
        assert fitted.mean() == pytest.approx(x.mean(), abs=2 * x.std() / n**0.5)
        assert fitted.std() == pytest.approx(x.std(), rel=4 / n**0.5)


@pytest.mark.parametrize("support", [None, (0, None)])
@pytest.mark.parametrize("n", [1000, 30_000])
def test_a_levy_fit_has_no_mean(n, support):
    x = stats.levy.rvs(size=n, random_state=n)
    fitted = datakde.fit(x, support=support)
    assert fitted.mean() == fitted.var() == fitted.std() == fitted.expect(abs) == np.inf
    assert fitted.entropy() == pytest.approx(stats.levy.entropy(), rel=0.05)
    assert datakde.fit(-x).mean() == -np.inf


def test_moments_that_a_tail_lacks_are_as_in_scipy():
    both_ways = datakde.fit(stats.t(0.6).rvs(5000, random_state=0))
    assert np.isnan([both_ways.mean(), both_ways.var(), both_ways.std()]).all()
    pareto = datakde.fit(stats.pareto(1.5).rvs(30_000, random_state=0))
    assert pareto.mean() == pytest.approx(3, rel=0.15) and pareto.var() == np.inf


@pytest.mark.parametrize("name", ["mean", "var", "std"])
def test_a_moment_from_beyond_the_data_warns_at_the_callers_line(name):
    x = GAMMA.rvs(3000, random_state=0)
    stopped = datakde.fit(np.minimum(x, 3), censored=x > 3, support=(0, 30))
    with pytest.warns(UserWarning, match="beyond the data") as caught:
        getattr(stopped, name)()
    assert [warning.filename for warning in caught] == [__file__]


def test_a_function_that_starts_beyond_the_data_is_finite():
    fitted = datakde.fit(stats.pareto(1.5).rvs(1000, random_state=0))
    with pytest.warns(UserWarning, match="beyond the data"):
        assert fitted.expect(lambda t: t > 1e7) == pytest.approx(fitted.sf(1e7), rel=1e-4, abs=0)


def test_expect_takes_any_real_function(rain, d):
    assert d.expect(math.cos) == pytest.approx(d.expect(np.cos), rel=1e-12)
    assert d.expect(lambda t: 1) == pytest.approx(1, rel=1e-7)
    assert d.expect(lambda t: 1 if t > 2.5 else 0) == pytest.approx(d.sf(2.5), rel=1e-7)
    for exp in (math.exp, np.exp):  # far out it overflows
        assert d.expect(lambda t, exp=exp: exp(t / 4)) == pytest.approx(0.75**-3, rel=0.01)
    bounded = datakde.fit(stats.expon.rvs(size=10_000, random_state=0), support=(0, None))
    assert bounded.expect(math.log) == pytest.approx(-np.euler_gamma, abs=0.03)
    with pytest.raises(ValueError, match="function"):
        rain.expect(2)


def test_logs_keep_their_digits_at_both_ends():
    z = np.linspace(-60, 60, 2401)
    normal, t = Density(Estimate(Curve(z, -(z**2) / 2), 1.0)), np.linspace(-55, 30, 500)
    assert normal.logcdf(t) == pytest.approx(stats.norm.logcdf(t), rel=1e-3, abs=0)
    assert normal.logsf(-t) == pytest.approx(stats.norm.logcdf(t), rel=1e-3, abs=0)
    far = normal.logsf(np.geomspace(30, 1e300, 300))
    assert np.isfinite(far).all() and np.all(np.diff(far) < 0)
    assert normal.logcdf([-np.inf, np.inf]).tolist() == [-np.inf, 0]


def test_logs_outside_the_support(rain):
    assert (rain.logcdf(-1), rain.logsf(np.inf)) == (-np.inf, -np.inf)
    assert np.isnan(rain.logsf(np.nan)) and rain.logcdf([[1, 2]]).shape == (1, 2)


@settings(max_examples=10)
@given(level=st.floats(0.01, 0.999), gap=st.floats(0, 12), seed=st.integers(0, 99))
def test_a_region_holds_its_level_and_is_denser_than_the_rest(level, gap, seed):
    fitted = datakde.fit(np.random.default_rng(seed).normal([0, gap], [1, 2], (300, 2)).ravel())
    ends, t = np.ravel(fitted.hdr(level)), np.linspace(-10, 25, 5000)
    assert np.diff(fitted.cdf(ends))[::2].sum() == pytest.approx(level, abs=1e-7)
    inside = np.searchsorted(ends, t) % 2 == 1
    assert fitted.pdf(t[inside]).min() >= fitted.pdf(t[~inside]).max() * (1 - 1e-4)


def test_a_flat_density_has_a_region():
    flat = Density(Estimate(Curve(np.linspace(0, 1, 9), np.zeros(9), (0, 1)), 1.0))
    assert flat.hdr(0.3) == [pytest.approx((0, 0.3), abs=1e-6)]


@pytest.mark.parametrize(("shift", "unit"), [(0, 1e-100), (0, 1e140), (1e9, 1)])
def test_statistics_follow_the_units(shift, unit):
    x = GAMMA.rvs(500, random_state=0)
    plain, moved = datakde.fit(x), datakde.fit(shift + unit * x)
    assert (moved.mean() - shift) / unit == pytest.approx(plain.mean(), rel=1e-3)
    assert moved.var() / unit**2 == pytest.approx(plain.var(), rel=1e-2)
    assert moved.entropy() - np.log(unit) == pytest.approx(plain.entropy(), abs=1e-3)


def test_the_grid_integrates_a_comb_of_lone_kernels():
    comb = datakde.fit(stats.levy.rvs(size=600, random_state=0), method="fixed")
    t = resolving_grid(comb)
    assert len(t) <= 1000 and np.trapezoid(comb.pdf(t), t) == pytest.approx(1, abs=0.1)


class Quantity(float):
    """What pint, unyt and astropy have in common."""

    units = "day"

    def to(self, units):
        raise AssertionError("nothing should be converted")


@pytest.mark.parametrize(
    "value",
    [
        np.timedelta64(2, "D"),
        np.array(["2020-01-01"], "datetime64[D]"),
        [datetime.timedelta(days=2)],
        [0.5, np.timedelta64(2, "D")],
        pd.Series(pd.to_timedelta([48], "h")),
        pd.Timestamp("2020-01-01"),
        Quantity(0.5),
    ],
    ids=lambda value: type(value).__name__,
)
def test_every_method_refuses_durations_and_quantities(rain, value):
    names = "__call__ pdf logpdf cdf logcdf sf logsf ppf isf interval hdr band tail_exponent"
    calls = [getattr(rain, name) for name in names.split()] + [
        lambda v: rain.band(1, v),
        lambda v: rain.convolve(v, [0], [1]),
        lambda v: rain.convolve(1, v, [1]),
        lambda v: rain.convolve(1, [0], v),
        lambda v: rain.convolve(1, [0], [1], v),
    ]
    for call in calls:
        with pytest.raises(ValueError, match="durations|has units"):
            call(value)


@pytest.mark.parametrize("level", [95, -0.1, "0.9x"])
@pytest.mark.parametrize("name", ["interval", "hdr", "tail_exponent"])
def test_a_level_is_a_probability(d, name, level):
    with pytest.raises(ValueError, match="level|confidence"):
        getattr(d, name)(level)


@pytest.mark.parametrize("of", ["cdf", "ppf"])
def test_a_band_is_about_as_wide_as_counting_noise(of):
    q, fitted = np.array([0.1, 0.5, 0.9]), datakde.fit(GAMMA.rvs(2000, random_state=0))
    t, noise = fitted.ppf(q), 1.96 * np.sqrt(q * (1 - q) / 2000)
    at, centre, noise = (t, q, noise) if of == "cdf" else (q, t, noise / GAMMA.pdf(t))
    low, high = fitted.band(at, random_state=0, of=of)
    assert np.all((low < centre) & (centre < high))
    assert (high - low) / 2 == pytest.approx(noise, rel=0.5)


def test_bands_at_atoms_and_ends(rain):
    low, high = rain.band([-1, 0, np.inf, np.nan], random_state=0, of="cdf")
    assert (low[0], high[0], low[2], high[2]) == pytest.approx((0, 0, 1, 1)) and np.isnan(low[3])
    assert (low[1], high[1]) == pytest.approx((0.49, 0.51), abs=0.004)
    assert rain.band(0.25, random_state=0, of="ppf") == (0, 0)
    with pytest.raises(ValueError, match="pdf, cdf, ppf"):
        rain.band(1, of="sf")


def test_a_band_reaches_a_peak_that_the_fit_smoothed_away(monkeypatch):
    distribution = DISTRIBUTIONS["two channels"]
    t = distribution.ppf(np.linspace(0.05, 0.99, 48))
    fits = [datakde.fit(distribution.sample(200, seed)) for seed in range(3)]

    def coverage():
        low, high = np.stack([d.band(t, random_state=0) for d in fits], axis=1)
        return np.mean((low <= distribution.pdf(t)) & (distribution.pdf(t) <= high))

    shipped = coverage()
    monkeypatch.setattr(fitted_data, "LESS_SMOOTH", 1.0)
    assert shipped >= 0.95 > coverage() + 0.05, (shipped, coverage())


def test_draws_follow_numpys_global_seed_as_scipys_do(d):
    def seeded(draw):
        np.random.seed(7)  # noqa: NPY002
        return np.append(draw(size=3), draw(size=3))

    assert np.array_equal(seeded(d.rvs), d.ppf(seeded(stats.uniform.rvs)))


def test_a_band_applies_smooth_once():
    fitted = datakde.fit(GAMMA.rvs(5000, random_state=0), method="fixed", smooth=4)
    low, high = fitted.band(2, random_state=0)
    assert high - low < 0.1 * fitted.pdf(2)
