"""A fit that misses its sample, or a moment that the data cannot confirm, says so."""

import re
from ast import literal_eval

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import datakde
from datakde._density.distribution.statistics import mean_and_diagnostics, std_and_diagnostics
from datakde._density.fit import fit_chunks
from datakde._density.self_check import worst_cdf_error
from datakde._sample.checks import Sample

pytestmark = pytest.mark.filterwarnings("error")
SHARES = special.expit(np.random.default_rng(0).normal(0, 10, 10_000))


def cdf_error(density):
    return worst_cdf_error(density, density._observations)


@pytest.mark.parametrize(("shift", "unit"), [(0, 1), (0, 100), (-5, 10), (0, 1e-9)])
@pytest.mark.parametrize("weights", [None, np.random.default_rng(1).uniform(1, 3, 10_000)])
def test_a_misfit_names_the_bounds_that_cure_it(shift, unit, weights):
    x = shift + unit * SHARES
    with pytest.warns(datakde.DatakdeWarning) as caught:
        datakde.fit(x, weights=weights, atoms=[])
    assert [(w.message.code, w.filename) for w in caught] == [("misfit", __file__)]
    support = literal_eval(re.search(r"support=(.*)", str(caught[0].message))[1])
    assert support == pytest.approx((shift, shift + unit), abs=1e-4 * unit)
    cured = datakde.fit(x, weights=weights, atoms=[], support=support)
    assert cured.sf(shift + 0.999 * unit) == pytest.approx(0.245, abs=0.012)


def test_a_kernels_gross_miss_points_to_the_default():
    x = stats.pareto(0.3).rvs(5000, random_state=0)
    with pytest.warns(datakde.DatakdeWarning, match="leave method and smooth at their defaults"):
        datakde.fit(x, method="data-kernel")
    datakde.fit(x)


def test_smoothing_that_was_asked_for_is_no_misfit():
    x = stats.gamma(3).rvs(5000, random_state=0)
    for options in ({"smooth": 10}, {"bandwidth": 3}):
        assert cdf_error(datakde.fit(x, method="fixed", **options))[0] > 0.1


def test_without_ties_the_miss_is_kolmogorovs_distance_less_one_step():
    x = stats.gamma(3).rvs(500, random_state=0)
    d = datakde.fit(x)
    found = stats.ks_1samp(x, d.cdf)
    assert cdf_error(d) == pytest.approx((found.statistic - 1 / 500, found.statistic_location))


@given(st.integers(10, 5000), st.integers(0, 99), st.floats(0.2, 2), st.sets(st.integers(0, 3)))
def test_a_good_fit_passes_in_any_disguise(size, seed, sigma, disguises):
    rng = np.random.default_rng(seed)
    x, weights, stops = rng.lognormal(0, sigma, (3, size))
    if 0 in disguises:
        x = x.round(1)
    if 1 in disguises:
        x[::3] = 0
    if 2 not in disguises:
        stops[:] = np.inf
    if 3 not in disguises:
        weights = None
    sample = Sample.from_columns(np.minimum(x, 3 * stops), weights, x > 3 * stops)
    assert "misfit" not in [diagnostic.code for diagnostic in fit_chunks([sample])[1]]


def test_an_infinite_moment_of_a_small_sample_comes_with_the_samples_own():
    infinite = 0
    for seed in range(10):
        x = np.random.default_rng(seed).lognormal(0, 2, 100)
        d = datakde.fit(x, support=(0, None))
        for moment, own in ((mean_and_diagnostics, x.mean()), (std_and_diagnostics, x.var())):
            value, diagnostics = moment(d)
            if np.isinf(value):
                infinite += 1
                assert [diagnostic.code for diagnostic in diagnostics] == ["unknown-moment"]
                assert f"{own:.6g}" in diagnostics[0].message
    assert infinite >= 5


def test_a_stopped_run_has_no_mean_of_its_own_to_give():
    x = stats.levy.rvs(size=300, random_state=0)
    d = datakde.fit(np.minimum(x, 100), censored=x > 100, support=(0, None))
    with pytest.warns(datakde.DatakdeWarning, match=r"true mean is finite\. Consider"):
        assert d.mean() == np.inf
