"""`Density.confidence_interval`, and the replicates that it shares with `band`."""

import time
import warnings
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import datakde
from datakde import _progress
from datakde._density import data
from datakde._density.intervals import interval_from_replicates


@pytest.fixture(scope="module")
def d():
    return datakde.fit(np.random.default_rng(0).gamma(3, size=200), method="fixed")


def test_normal_replicates_give_the_nominal_coverage():
    rng = np.random.default_rng(0)
    estimates = rng.normal(size=20_000)
    low, high = interval_from_replicates(estimates, estimates + rng.normal(size=(32, 20_000)), 0.95)
    assert np.mean((low < 0) & (high > 0)) == pytest.approx(0.96, abs=0.015)


def test_an_interval_extends_to_a_side_on_which_no_replicate_fell():
    low, high = interval_from_replicates(np.float64(0), np.linspace(0.1, 1, 32), 0.95)
    assert low < -1 and high > 1


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(-200, 200), st.integers(0, 100))
def test_the_limits_follow_the_unit_and_the_sign(exponent, seed):
    estimate, *values = np.random.default_rng(seed).lognormal(size=33)
    factor = -(10.0**exponent)
    low, high = interval_from_replicates(estimate, np.array(values), 0.9)
    scaled = interval_from_replicates(factor * estimate, factor * np.array(values), 0.9)
    np.testing.assert_allclose(scaled, (factor * high, factor * low))


@pytest.mark.parametrize(
    ("estimate", "values", "limits"),
    [
        (1, [1, 1, np.inf], (1, np.inf)),
        (np.inf, [3, 5, np.inf], (3, np.inf)),
        (np.inf, [np.inf] * 3, (np.inf, np.inf)),
        (1, [1, 1, np.nan], (-np.inf, np.inf)),
        (np.nan, [1, 2, 3], (np.nan, np.nan)),
    ],
)
def test_values_that_are_not_finite(estimate, values, limits):
    result = interval_from_replicates(np.float64(estimate), np.array(values, float), 0.95)
    np.testing.assert_array_equal(result, limits)


def test_a_name_is_the_same_as_its_function(d):
    low, high = d.confidence_interval(lambda d: [d.mean(), d.var()], random_state=1)
    assert d.confidence_interval("mean", random_state=1) == pytest.approx((low[0], high[0]))
    assert d.confidence_interval("var", random_state=1) == pytest.approx((low[1], high[1]))


@pytest.mark.filterwarnings("ignore:the variance comes mostly")
def test_a_spread_has_no_negative_limit():
    few = datakde.fit([1.0, 2.1, 2.9, 4.2, 30.5], method="fixed")
    assert few.confidence_interval("var", 0.999, random_state=0)[0] == 0


def test_unequal_weights_widen_the_interval(d):
    rng = np.random.default_rng(0)
    weighted = datakde.fit(
        rng.gamma(3, size=200), weights=rng.lognormal(0, 1.5, 200), method="fixed"
    )
    widths = [np.ptp(fit.confidence_interval("mean", random_state=0)) for fit in (d, weighted)]
    assert widths[1] > 1.5 * widths[0]


def test_only_the_fit_itself_warns():
    times = np.random.default_rng(0).gamma(3, size=300)
    stopped = datakde.fit(np.minimum(times, 2.5), censored=times > 2.5)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        stopped.confidence_interval("mean", random_state=0)
        stopped.mean()
    assert [warning.message.code for warning in caught] == ["beyond-data"] * 2


def test_the_data_may_supply_any_number_of_replicates(d):
    class FewReplicates(data.SampleData):
        def replicates(self, *arguments):
            return islice(super().replicates(*arguments), 4)

    few = replace(d, _data=FewReplicates(d._observations))
    seen = []
    few.confidence_interval(lambda d: seen.append(d) or 0)
    assert [type(fit) for fit in seen] == [datakde.Density] * 5
    assert few.band(2.0, random_state=0) != d.band(2.0, random_state=0)


def test_a_slow_call_shows_its_progress(d, monkeypatch, capsys):
    monkeypatch.setattr(_progress, "QUIET_SECONDS", 0)
    d.confidence_interval(lambda d: time.sleep(0.002) or 0)
    assert " s] " in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["mode"], "one of mean, median"),
        ([0.95], "or a function"),
        (["mean", 95], "level must"),
        ([lambda d: "wide"], "real numbers"),
        ([lambda d: None], "real numbers"),
        ([lambda d: np.zeros(int(1000 * d.median()))], "same shape"),
    ],
)
def test_bad_arguments_are_explained(d, arguments, message):
    with pytest.raises(ValueError, match=message):
        d.confidence_interval(*arguments, random_state=0)


def test_a_kernel_has_no_interval(d):
    with pytest.raises(ValueError, match="a kernel has no confidence interval"):
        d.kernel.confidence_interval("mean")


@pytest.mark.parametrize("name", ["mean", "var", "std"])
def test_the_interval_of_counts_holds_their_own_moment(name):
    counts = np.random.default_rng(0).poisson(1, 50_000)
    density = datakde.fit(counts, support=(0, None), method="fixed")
    low, high = density.confidence_interval(name, random_state=0)
    assert low < getattr(counts, name)() < high
    assert low < getattr(density, name)() < high


def test_the_interval_of_untied_values_is_not_widened(d):
    of_function = d.confidence_interval(lambda density: density.mean(), random_state=0)
    assert d.confidence_interval("mean", random_state=0) == of_function
