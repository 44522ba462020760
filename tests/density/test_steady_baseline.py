"""A constant or steadily changing background is removed, however precise the readings are."""

import numpy as np
import pytest
from scipy import stats

import datakde

pytestmark = pytest.mark.filterwarnings("error::datakde.DatakdeWarning")
TIMES = np.arange(200.0)
FIRST_PATH = stats.gamma(6, scale=5)
ONE_PEAK = 300 * FIRST_PATH.pdf(TIMES)
TWO_PEAKS = 0.7 * ONE_PEAK + 90 * stats.norm.pdf(TIMES, 100, 10)


def moments(heights):
    mean = np.average(TIMES, weights=heights)
    return mean, np.sqrt(np.average((TIMES - mean) ** 2, weights=heights))


def readings(heights, slope, noise, seed=0):
    return 50 + heights + slope * TIMES + np.random.default_rng(seed).normal(0, noise, len(TIMES))


@pytest.mark.parametrize("heights", [ONE_PEAK, TWO_PEAKS], ids=["one peak", "two peaks"])
@pytest.mark.parametrize(("slope", "noise"), [(0, 0), (0, 0.003), (-0.02, 0.1), (0.005, 0.1)])
def test_the_moments_are_those_of_the_pulse(heights, slope, noise):
    density = datakde.fit_curve(TIMES, readings(heights, slope, noise), background="auto")
    assert (density.mean(), density.std()) == pytest.approx(moments(heights), rel=0.05)
    assert density._data.readings.baseline_at_readings == pytest.approx(50 + slope * TIMES, abs=0.1)


def test_the_interval_holds_the_mean_also_after_saving(tmp_path):
    density = datakde.fit_curve(TIMES, readings(ONE_PEAK, -0.01, 0.1), background="auto")
    low, high = density.confidence_interval("mean", random_state=0)
    assert 28 < low < 30 < high < 32
    density.save(tmp_path / "fit.json")
    again = datakde.load(tmp_path / "fit.json").confidence_interval("mean", random_state=0)
    assert again == pytest.approx((low, high))
