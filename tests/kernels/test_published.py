"""The paper's recipe against its plain steps, and each rule that keeps it so."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import datakde
from datakde._theory.distributions import DISTRIBUTIONS

PAGE = Path(__file__).parents[2] / "nbs" / "method" / "kernels" / "15_published.ipynb"
PAPER = {"bandwidth": "fourier-published", "center": "mean", "shrink": True, "max_iter": 100}

pytestmark = pytest.mark.filterwarnings("ignore:.*did not converge")


def as_published(x, **options):
    return datakde.fit(x, method="data-kernel", **PAPER | options)


@pytest.fixture(scope="module")
def plain_steps():
    """The oracle, from the page that shows it."""
    sources = ("".join(cell["source"]) for cell in json.loads(PAGE.read_bytes())["cells"])
    names = {"np": np}
    exec(next(source for source in sources if source.startswith("def plain_steps")), names)
    return names["plain_steps"]


@pytest.mark.parametrize("name", ["normal", "exponential", "Cauchy", "1.5-stable"])
def test_at_its_last_bandwidth_it_draws_the_curve_of_the_plain_steps(name, plain_steps):
    x = DISTRIBUTIONS[name].sample(100, 4)
    d = as_published(x)
    t, plain, *_ = plain_steps(x, d.bandwidth, 8000, reach=15, factor=1, quartiles_on_grid=False)
    assert d.converged
    assert np.trapezoid(np.abs(plain - d.pdf(t)), t) < DISTRIBUTIONS[name].errors(d.pdf).l1 / 15


@pytest.mark.parametrize(
    ("name", "seed", "most"),
    [
        pytest.param("exponential", 2, 0.12, id="the bandwidths adapt until the drift shows"),
        pytest.param("Cauchy", 17, 0.03, id="no isolated kernel is widened"),
        pytest.param("Cauchy", 71, 0.06, id="h0 shrinks far, and the last iteration is no finer"),
        pytest.param("Cauchy", 95, 0.12, id="an early flat iterate is not the steadiest"),
    ],
)
def test_a_hard_sample_is_fitted_well(name, seed, most):
    distribution = DISTRIBUTIONS[name]
    assert distribution.errors(as_published(distribution.sample(1000, seed)).pdf).ise < most


def test_the_bandwidths_are_left_alone_at_last_so_that_it_converges():
    assert as_published(DISTRIBUTIONS["Cauchy"].sample(1000, 41)).converged


def test_the_bandwidth_stops_shrinking_at_the_gap_between_observations():
    x = DISTRIBUTIONS["Cauchy"].sample(1000, 5)
    spread = np.ptp(np.quantile(x, [0.25, 0.75])) / 1.5
    assert as_published(x).bandwidth == pytest.approx(spread / len(x), rel=0.05)


@settings(max_examples=6)
@given(st.integers(-100, 100), st.sampled_from([-1, 1]))
def test_it_has_no_units_and_no_direction(decades, sign):
    x, t = DISTRIBUTIONS["exponential"].sample(200, 1), np.linspace(-1, 3, 20)
    scale = sign * 10.0**decades
    scaled = as_published(scale * x).pdf(scale * t) * abs(scale)
    assert scaled == pytest.approx(as_published(x).pdf(t), rel=0.02)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("support", [None, (0, None)])
@pytest.mark.parametrize(
    "x",
    [
        [1, 2],
        [1, 2, 1e140],
        np.ceil(DISTRIBUTIONS["lognormal"].sample(300, 0)),
        DISTRIBUTIONS["Lévy"].sample(100, 0),
    ],
    ids=["two values", "a wild value", "rounded", "no mean"],
)
def test_awkward_samples_give_a_whole_distribution(x, support):
    d = as_published(x, support=support, atoms=[])
    assert np.isfinite(d.logpdf(x)).all()
    assert d.cdf(np.inf) == pytest.approx(1)
