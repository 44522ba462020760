"""Our side of each headline figure, on a few seeded samples.

A headline is our error over a peer's, and the peers do not change with our code. So each test
holds our error within MARGIN of its value when the pages were saved. If one moves either way,
save that page again, and bring its figure here.
"""

from itertools import islice

import numpy as np
import pytest
from scipy import stats

import datakde
from datakde._experiments import particle_runs
from datakde._experiments.real_columns import real_columns
from datakde._files.arrivals import example_arrivals
from datakde._theory import benchmark_sets
from datakde._theory.distributions import DISTRIBUTIONS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
MARGIN = 0.04

# whole, front, tail, cdf and mean
PARTICLES = {
    100: [0.0175, 0.268, 0.232, 0.00139, 0.255],
    500: [0.00639, 0.179, 0.137, 0.000213, 0.073],
    3000: [0.00153, 0.0825, 0.0821, 4.32e-05, 0.0179],
}
# ISE, L1 and tail, by the size of the sample and whether its bound is given
KNOWN_LAWS = {
    (1000, False): [0.000587, 0.0372, 0.0515],
    (1000, True): [0.000764, 0.0357, 0.0532],
    (100, False): [0.00629, 0.128, 0.257],
    (10_000, False): [5.74e-05, 0.0115, 0.012],
}
FAR_TAILS = 0.335
REAL_COLUMNS = 0.0107


@pytest.mark.parametrize("n", PARTICLES)
def test_particle_runs(n):
    # The stored run, since rounding sends a simulated particle another way on another processor.
    run = particle_runs.ParticleRun(example_arrivals(), example_arrivals())
    errors = particle_runs.datakde_errors(run, run.samples(n, min(10_000 // n, 40)))
    assert errors.tolist() == pytest.approx(PARTICLES[n], rel=MARGIN)


@pytest.mark.parametrize(("n", "bounded"), KNOWN_LAWS)
def test_known_laws(n, bounded):
    errors = []
    for law in DISTRIBUTIONS.values():
        if bounded and law.lower == -np.inf:
            continue
        support = (law.lower, None) if bounded else None
        fits = [datakde.fit(law.sample(n, seed), support=support) for seed in range(4)]
        errors.append(np.mean([law.errors(d.pdf) for d in fits], axis=0))
    assert stats.gmean(errors).tolist() == pytest.approx(KNOWN_LAWS[n, bounded], rel=MARGIN)


def test_far_tails():
    misses = [
        law.far_tail_error(datakde.fit(law.sample(1000, seed)).sf)
        for law in benchmark_sets.POWER_TAILS.values()
        for seed in range(4)
    ]
    assert float(np.mean(misses)) == pytest.approx(FAR_TAILS, rel=MARGIN)


def test_real_columns():
    losses = [c.loss(lambda x, t: datakde.fit(x).cdf(t)) for c in islice(real_columns(), 25)]
    assert float(stats.gmean(losses)) == pytest.approx(REAL_COLUMNS, rel=MARGIN)
