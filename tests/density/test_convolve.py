"""`convolve` against sums over particles and over a fine grid."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import datakde

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture(scope="module")
def d():
    """A fifth of the ages are 0, a tenth are 2, and the rest are lognormal."""
    ages = np.r_[np.zeros(400), np.full(200, 2.0), stats.lognorm(1).rvs(1400, random_state=0)]
    return datakde.fit(ages, atoms=[0, 2], support=(0, None))


def direct_sum(ages, masses, t, times, values, half_life):
    decayed = masses * 0.5 ** (ages / half_life)
    return np.array([np.interp(now - ages, times, values, left=0) @ decayed for now in t])


@settings(max_examples=15)
@given(
    rows=st.integers(1, 40), half_life=st.sampled_from([0.3, 5, np.inf]), seed=st.integers(0, 99)
)
def test_it_is_the_sum_over_a_fine_grid(d, rows, half_life, seed):
    rng = np.random.default_rng(seed)
    times, values = np.sort(rng.integers(0, 20, rows)), rng.normal(size=rows)  # with jumps
    t, edges = (
        np.r_[rng.uniform(-1, 29, 5).round(3), times[0], times[-1] + 2],
        np.arange(30_001) / 1000,
    )
    ages = (edges[1:] + edges[:-1]) / 2
    ages, masses = np.r_[ages, 0, 2], np.r_[d.pdf(ages) / 1000, 0.2, 0.1]
    expected = direct_sum(ages, masses, t, times, values, half_life)
    assert d.convolve(t, times, values, half_life) == pytest.approx(expected, abs=3e-5)


@pytest.mark.parametrize("half_life", [np.inf, 4500])
def test_it_is_the_sum_over_real_particles(real_data, half_life):
    ages = np.loadtxt(real_data / "BTC_50000")[:, 0]
    history = [0, 2000, 5000, 5000, 9000], [0, 10, 8, 3, 0]
    t = np.geomspace(100, 1e5, 60)
    expected = direct_sum(ages, 1 / len(ages), t, *history, half_life)
    output = datakde.fit(ages).convolve(t, *history, half_life)
    assert output == pytest.approx(expected, abs=0.01 * expected.max())


@pytest.mark.parametrize("unit", [1e-100, 1, 1e100])
def test_a_step_gives_the_cdf_over_twenty_decades(unit):
    levy = datakde.fit(unit * stats.levy.rvs(size=1000, random_state=0))
    t = unit * np.geomspace(0.1, 1e19, 300)
    assert levy.convolve(t, [0], [1]) == pytest.approx(levy.cdf(t), rel=1e-4)
    assert levy.convolve([-np.inf, np.inf], [0], [3]) == pytest.approx([0, 3], abs=1e-4)


def test_a_late_pulse_keeps_its_digits(d):
    t = d.isf(np.geomspace(1e-2, 1e-12, 30))
    pulse = d.convolve(t, [0, 1, 1], [1, 1, 0])
    assert pulse == pytest.approx(d.sf(t - 1) - d.sf(t), rel=1e-3, abs=0)


@pytest.mark.parametrize("half_life", [1e-9, 1e-3, 1e6])
def test_decay_far_faster_or_slower_than_the_ages(half_life):
    fitted = datakde.fit(stats.expon.rvs(size=1000, random_state=0), support=(0, None))
    ages = np.geomspace(1e-18, 1e3, 100_001)
    expected = integrate.simpson(fitted.pdf(ages) * 0.5 ** (ages / half_life), x=ages)
    assert fitted.convolve(1e3, [0], [1], half_life) == pytest.approx(expected, rel=1e-5, abs=0)


@pytest.mark.parametrize("half_life", [12.32, np.inf])
def test_held_yearly_means_match_the_closed_form_for_exponential_ages(half_life):
    mean, years = 15, np.arange(1950, 2000)
    means = 5 + 3000 * np.exp(-np.abs(years - 1963) / 1.5)  # as tritium's peak in rain
    t, rate = np.arange(1951, 2020, 0.5), 1 / mean + np.log(2) / half_life
    step_responses = -np.expm1(-rate * np.maximum(t[:, None] - years, 0)) / (rate * mean)
    expected = step_responses @ np.diff(means, prepend=0)

    ages = stats.expon(scale=mean).ppf((np.arange(20_000) + 0.5) / 20_000)
    fitted = datakde.fit(ages, support=(0, None))
    held = fitted.convolve(t, years, means, half_life, hold=True)
    assert held == pytest.approx(expected, rel=0.005)
    assert fitted.convolve(t, years, means, half_life) != pytest.approx(expected, rel=0.1)


def test_a_held_value_starts_at_its_own_time(d):
    before, at = d.convolve([1 - 1e-9, 1], [0, 1], [0, 5], hold=True)
    assert (before, at) == pytest.approx([0, 5 * d.atoms[0]], abs=1e-9)
    assert d.convolve(3, [0], [2], hold=True) == d.convolve(3, [0], [2])


@pytest.mark.parametrize("half_life", [None, 0.5])
@pytest.mark.parametrize("t", [-1, 1e-6, 0.3, 2.5, 30])
def test_the_output_does_not_depend_on_the_other_times(d, t, half_life):
    history = [0, 0.1, 1], [2, 5, 1]
    among_others = d.convolve([t, 1e6], *history, half_life)[0]
    assert d.convolve(t, *history, half_life) == pytest.approx(among_others, rel=1e-9)


def test_any_shape_of_times(d):
    assert isinstance(d.convolve(1, 0, 1), float) and np.isnan(d.convolve(np.nan, [0], [1]))
    assert d.convolve(np.ones((2, 3)), [0], [1]).shape == (2, 3)
    assert d.convolve([], [0], [1]).shape == (0,)
    assert d.convolve([-1e-9, 0], [0], [1]) == pytest.approx([0, 0.2])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([0, 1], [1]), "one length"),
        (([0, 1], np.ma.masked_equal([1, -9999], -9999)), "masked"),
        ((np.ma.masked_equal([0, 1], 1), [1, 2]), "masked"),
        (([], []), "a row or more"),
        (([[0, 1]], [[1, 1]]), "two columns"),
        (([0, 2, 1], [1, 1, 1]), "1 follows 2"),
        (([0, np.nan], [1, 1]), "times holds NaN"),
        (([0, 1], [1, np.inf]), "values holds"),
        ((["a"], [1]), "times must"),
        (([0], [1], 0), "half_life"),
        (([0], [1], np.nan), "half_life"),
        (([0], [1], [1, 2]), "half_life"),
    ],
)
def test_a_bad_history_names_its_fault(d, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        d.convolve(1, *arguments)
