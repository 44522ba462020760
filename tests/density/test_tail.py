"""`tail_exponent` as a user calls it. Its page measures the coverage."""

import numpy as np
import pytest
from scipy import optimize, stats

import datakde
from datakde._density.tail import Tail

pytestmark = pytest.mark.filterwarnings("error")
X = stats.pareto(1.5).rvs(3000, random_state=0)


def test_without_an_origin_it_is_scipys_generalised_pareto_fit():
    fitted = datakde.fit(X - 1e3)
    excess = Tail.from_observations(fitted._observations).excess[:-1]
    shape, _, scale = stats.genpareto.fit(excess, floc=0)
    alpha, *limits = fitted.tail_exponent(0.9)
    assert alpha == pytest.approx(1 / shape, rel=0.01)

    def best(shape):
        return optimize.minimize_scalar(
            lambda s: stats.genpareto.nnlf((shape, 0, s), excess), bounds=(scale / 5, scale * 5)
        ).fun

    for limit in limits:
        assert 2 * (best(1 / limit) - best(shape)) == pytest.approx(
            stats.chi2.ppf(0.9, 1), rel=0.03
        )


@pytest.mark.parametrize("unit", [1e-100, 1e100])
def test_units_and_the_scale_of_the_weights_do_not_matter(unit):
    scaled = datakde.fit(X * unit, weights=np.full(3000, unit))
    assert scaled.tail_exponent() == pytest.approx(datakde.fit(X).tail_exponent(), rel=1e-6)


def test_weights_censoring_and_atoms_count():
    x = stats.pareto(1.5).rvs(30_000, random_state=0)
    for true, fitted in [
        (2.5, datakde.fit(x, weights=1 / x)),
        (1.5, datakde.fit(np.minimum(x, 8), censored=x > 8)),
        (1.5, datakde.fit(np.r_[np.zeros(90_000), x], atoms=[0])),
    ]:
        alpha, low, high = fitted.tail_exponent()
        assert low < true < high and alpha == pytest.approx(true, rel=0.15)


def test_a_large_sample_narrows_the_interval_and_does_not_warn():
    _, low, high = datakde.fit(stats.levy.rvs(size=10**6, random_state=0)).tail_exponent()
    assert 0.48 < low < 0.5 < high < 0.52


@pytest.mark.parametrize(
    ("x", "reason"),
    [
        (stats.norm(100).rvs(3000, random_state=0), "exponential"),
        (stats.uniform.rvs(size=3000, random_state=0), "exponential"),
        (stats.lognorm(1).rvs(30_000, random_state=0), "steepening"),
        (np.r_[X, 1e4 * X[:10]], "far end|steepening"),
    ],
)
def test_another_kind_of_tail_warns(x, reason):
    with pytest.warns(UserWarning, match=f"not be a power law.*({reason})"):
        alpha, low, high = datakde.fit(x).tail_exponent()
    assert 0 < low <= alpha <= high


def test_too_few_values_give_nan():
    with pytest.warns(UserWarning, match="too few"):
        assert np.isnan(datakde.fit(X[:10]).tail_exponent()).all()
    with pytest.raises(ValueError, match="kernel"):
        datakde.fit(X).kernel.tail_exponent()
