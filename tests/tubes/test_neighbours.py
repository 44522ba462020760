"""Neighbours from coordinates, against the indices that made them."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from datakde._tubes import rows as search
from datakde._tubes.rows import find_rows
from datakde._tubes.slopes import largest_slopes, limited_slope, row_ends


def lattice(*axes):
    """The points of a lattice, and its rows by index."""
    points = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
    index = np.arange(len(points)).reshape([len(axis) for axis in axes])
    lines = (np.moveaxis(index, axis, -1) for axis in range(len(axes)))
    rows = [np.stack([i[..., :-2], i[..., 1:-1], i[..., 2:]], -1).reshape(-1, 3) for i in lines]
    return points.astype(float), np.concatenate(rows)


def as_set(rows):
    return {(min(a, c), b, max(a, c)) for a, b, c in rows.tolist()}


@given(
    aspect=st.floats(1, 60),
    growth=st.floats(1, 1.3),
    angle=st.floats(0, 3),
    unit=st.sampled_from([1e-6, 1, 1e3]),
    seed=st.integers(0, 9),
)
def test_a_turned_uneven_oblong_grid_in_any_order(aspect, growth, angle, unit, seed):
    points, rows = lattice(np.cumsum(growth ** np.arange(12)), aspect * np.arange(6))
    turn = [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]
    order = np.random.default_rng(seed).permutation(len(points))
    found = order[find_rows(unit * (points[order] @ turn + [5e5, 4e6]))]
    assert as_set(found) == as_set(rows) and len(found) == len(rows)


def test_cells_far_longer_than_wide_need_the_wider_searches():
    points, rows = lattice(np.arange(120), 70 * np.arange(4))
    assert as_set(find_rows(points)) == as_set(rows)


@pytest.mark.parametrize("size", [(100, 100, 100), (100, 60, 12), (100, 100, 2)])
def test_no_row_leaves_its_face(size):
    square, rows = lattice(*[np.linspace(0.1, 0.9, 5)] * 2)
    sides = [np.column_stack([square, np.full(25, end)]) for end in (0, 1)]
    faces = np.vstack([np.roll(side, turn, axis=1) for turn in range(3) for side in sides])
    found, true = (
        as_set(find_rows(faces * size)),
        as_set(np.vstack([rows + 25 * i for i in range(6)])),
    )
    assert found <= true and len(found) >= 0.85 * len(true)


def test_a_line_a_ring_a_volume_and_a_sloping_top():
    line, rows = lattice(np.arange(50))
    assert as_set(find_rows(line * [3, 0, 1])) == as_set(rows)
    ring = np.column_stack([np.cos(line * np.pi / 25), np.sin(line * np.pi / 25)])
    assert as_set(find_rows(ring)) == as_set(rows) | {(1, 0, 49), (0, 49, 48)}
    volume, rows = lattice(10 * np.arange(4), 12 * np.arange(4), np.arange(4))
    found = as_set(find_rows(volume))
    assert found <= as_set(rows) and len(found) >= 2 / 3 * len(rows)
    top, rows = lattice(np.arange(9), np.arange(9))
    assert as_set(find_rows(np.column_stack([top, np.sin(top.sum(axis=1)) / 20]))) == as_set(rows)


def test_hexagons_have_rows_in_three_directions():
    points, _ = lattice(np.arange(12), np.arange(12))
    points = np.column_stack([points[:, 0] + points[:, 1] % 2 / 2, points[:, 1] * 0.75**0.5])
    inside = ((points > 1.5) & (points < 8)).all(axis=1)
    assert (np.bincount(find_rows(points)[:, 1], minlength=144)[inside] == 3).all()


def test_each_release_at_the_same_places_is_a_lattice_of_its_own():
    points, rows = lattice(np.arange(5), np.arange(5))
    assert as_set(find_rows(np.tile(points, (2, 1)))) == as_set(np.vstack([rows, rows + 25]))
    assert as_set(find_rows(points.repeat(2, axis=0))) == as_set(
        np.vstack([2 * rows, 2 * rows + 1])
    )
    assert not len(find_rows(np.repeat([[0.0, 0], [1, 1]], 30, axis=0)))


def test_blocks_change_nothing(monkeypatch):
    points, rows = lattice(np.arange(30), 9 * np.arange(5))
    monkeypatch.setattr(search, "PAIRS_PER_CHUNK", 400)
    assert as_set(find_rows(points)) == as_set(rows)


def test_a_plane_gives_its_own_slopes_and_a_jump_is_not_smeared():
    points, rows = lattice(np.arange(6), np.arange(6))
    ends = row_ends(rows)
    assert len(ends) == 4 * 6
    inside = ((points > 0) & (points < 5)).all(axis=1)
    plane = points @ [0.1, -0.3]
    assert np.allclose(largest_slopes(plane, rows, ends)[:, inside].T, [0.3, 0.1])
    assert largest_slopes(plane + 5 * (points[:, 0] > 2), rows, ends).max() < 0.4
    assert 0 < limited_slope(np.array([0.2]), np.array([-0.5])) < 0.2
