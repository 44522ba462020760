"""The band at straight jumps and thin strips, where many particles share one error."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import datakde
from datakde._tubes.edges import straight_run_lengths, weight_variances
from datakde._tubes.rows import find_rows
from datakde._tubes.slopes import row_ends


def lattice(shape):
    return (np.indices(shape).reshape(2, -1).T + 0.5) / shape


@pytest.mark.parametrize(("shape", "edge"), [((20, 20), 0.422), ((4, 100), 0.6)])
def test_the_band_covers_a_jump_that_lies_far_from_the_middle_of_its_step(shape, edge):
    positions = lattice(shape)
    times = np.exp(positions @ [0.3, 1]) * np.where(positions[:, 0] > edge, 20, 1)
    density = datakde.fit(times, positions=positions, support=(0, None))
    low, high = density.band(8, of="cdf", random_state=0)  # between the two zones' times
    assert low < edge < high


def test_a_long_thin_strip_is_more_uncertain_than_random_particles():
    strip = np.column_stack([np.arange(10, 40), np.full(30, 5)])
    positions = np.vstack([np.indices((10, 10)).reshape(2, -1).T, strip]).astype(float)
    values = positions @ [0.1, 0.01]
    cdf = (values.argsort().argsort() + 0.5) / len(values)
    rows = find_rows(positions)
    variances = weight_variances(values, cdf, rows, row_ends(rows), 25)
    assert variances[:100].max() <= 1 < variances[101:].min()


def test_noise_is_not_mistaken_for_a_jump():
    times = np.random.default_rng(0).lognormal(size=1600)
    assert "streamtubes" not in datakde.fit(times, positions=lattice((40, 40))).summary()


@given(st.lists(st.booleans(), min_size=12, max_size=12))
def test_run_lengths_agree_with_counting_along_a_line(marks):
    expected = []
    for run in "".join("x" if mark else " " for mark in marks).split(" "):
        expected += [len(run) if len(run) > 2 else 1] * len(run) + [1]
    rows = np.arange(10)[:, None] + np.arange(3)
    assert straight_run_lengths(np.array(marks), rows).tolist() == expected[:-1]
