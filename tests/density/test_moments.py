"""`Density.moment` and `Density.stats`."""

import numpy as np
import pytest
from scipy import stats

import datakde


@pytest.fixture(scope="module")
def d():
    x = np.append(np.random.default_rng(0).gamma(4, size=2000), np.full(300, 2.0))
    return datakde.fit(x, atoms=[2])


def test_moments_agree_with_an_average_over_the_quantiles(d):
    x = d.ppf((np.arange(400_000) + 0.5) / 400_000)
    expected = [x.mean(), x.var(), stats.skew(x), stats.kurtosis(x)]
    assert d.stats("mvsk") == pytest.approx(expected, rel=0.01)
    assert [d.moment(k) for k in range(5)] == pytest.approx([np.mean(x**k) for k in range(5)], 0.01)


def test_the_letters_work_as_in_scipy(d):
    assert d.stats() == d.stats("vm") == (d.mean(), d.var())
    assert d.stats("m") == d.mean() == pytest.approx(d.moment(1.0), rel=1e-12)


@pytest.mark.parametrize(("origin", "unit"), [(1e9, 1), (0, 1e-80), (0, -1e80)])
def test_the_shape_does_not_depend_on_origin_or_unit(origin, unit):
    x = np.random.default_rng(0).gamma(4, size=500)
    skewness, kurtosis = datakde.fit(x, method="fixed").stats("sk")
    moved = datakde.fit(origin + unit * x, method="fixed")
    assert moved.stats("sk") == pytest.approx((np.sign(unit) * skewness, kurtosis), rel=1e-3)


def test_a_tail_that_clearly_has_no_moments_gives_no_warning():
    levy = datakde.fit(stats.levy.rvs(size=3000, random_state=0))
    np.testing.assert_equal(levy.stats("mvsk"), (np.inf, np.inf, np.nan, np.nan))
    assert levy.moment(3) == np.inf


def test_a_moment_that_the_data_leave_open_is_reported_with_that_of_the_sample():
    x = np.random.default_rng(4).lognormal(0, 2, size=100)
    d = datakde.fit(x, support=(0, None))
    with pytest.warns(datakde.DatakdeWarning, match=f"sample skewness is {stats.skew(x):.6g}"):
        assert np.isnan(d.stats("s"))
    with pytest.warns(datakde.DatakdeWarning, match=f"order 2 is {np.mean(x**2):.6g}"):
        assert d.moment(2) == np.inf


def test_an_extrapolated_skewness_is_reported():
    x = np.random.default_rng(0).gamma(3, size=3000)
    stopped = datakde.fit(np.minimum(x, 4), censored=x > 4)
    with pytest.warns(datakde.DatakdeWarning, match="the skewness comes mostly"):
        stopped.stats("s")


@pytest.mark.parametrize("order", [-1, 1.5, "2", None, 101, np.nan, [1, 2]])
def test_a_bad_order_is_refused(d, order):
    with pytest.raises(ValueError, match="whole number"):
        d.moment(order)


@pytest.mark.parametrize("moments", ["", "mean", 2])
def test_bad_letters_are_refused(d, moments):
    with pytest.raises(ValueError, match="letters"):
        d.stats(moments)
