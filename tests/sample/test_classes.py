"""A table of classes is told from a weighted sample."""

import warnings
from pathlib import Path

import numpy as np
import pytest

import datakde
from datakde._sample.checks import Sample
from datakde._sample.scan import scan
from datakde._sample.suitability import diagnose_class_table

SIEVES = np.array([63, 125, 250, 500, 1000, 2000, 4000])
SHARES = [5, 30, 10, 3, 12, 35, 5]


def is_doubted(x, weights, upper=None):
    return any(diagnose_class_table(scan(Sample.from_columns(x, weights, upper=upper))))


def test_classes_are_noticed_on_either_scale_and_as_ranges():
    assert is_doubted(SIEVES, SHARES) and is_doubted(np.arange(7) - 3.5, SHARES)
    assert is_doubted(SIEVES / 2, SHARES, upper=SIEVES)
    assert is_doubted(np.arange(14), [*SHARES, 0, 0, 1, 2, 3, 2, 1])


def test_a_sample_is_not():
    rng = np.random.default_rng(0)
    assert not is_doubted(SIEVES, None)
    assert not is_doubted(rng.integers(10, size=200), rng.random(200))
    assert not any(is_doubted(rng.lognormal(size=n), rng.random(n)) for n in range(8, 200))


def test_the_advice_gives_the_quantiles_of_the_size_classes():
    path = Path(__file__).parents[3] / "shared" / "tracer" / "size_classes.csv"
    if not path.exists():
        pytest.skip("the sample tables are not beside this checkout")
    table = datakde.read(path, weights="percent")
    with warnings.catch_warnings(record=True, action="always") as told:
        datakde.fit(table, support=(0, None))
    assert "table-of-classes" in [each.message.code for each in told]
    with warnings.catch_warnings(action="error"):
        density = datakde.fit(table, support=(0, None), n=100_000)
    assert density.ppf([0.1, 0.5, 0.9]) == pytest.approx([13.7, 241.5, 1053], rel=0.05)
