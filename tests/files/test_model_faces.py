"""The face that a backward particle is on, in cells of any shape. These need no MODFLOW."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from datakde._files.model.grid import Grid
from datakde._files.model.weights import INSIDE_CELL, backward_weights

# A well's cell of a quadtree, whose eastern side has a corner in its middle, and two neighbours.
POINTS = np.array([2j, 2 + 2j, 2 + 1j, 2, 0, 3 + 2j, 3 + 1j, 3])
RINGS = [0, 1, 2, 3, 4, 0, 1, 5, 6, 2, 1, 2, 6, 7, 3, 2]


def quadtree(place, thickness=1.0):
    """3 m³/d come from the northern neighbour, 1 from the southern, and 4 from above."""
    points = place(POINTS)
    file = SimpleNamespace(
        grid_type="DISV",
        verts=np.column_stack([points.real, points.imag]),
        javert=np.array(RINGS),
        iavert=np.array([0, 6, 11, 16]),
        top=np.full(3, thickness),
        bot=np.zeros(3),
        ja=np.array([0, 1, 2, 1, 0, 2, 0]),
        ia=np.array([0, 3, 5, 7]),
    )
    return SimpleNamespace(
        grid=Grid(file),
        saturated_top=file.top,
        connection_inflow=np.array([4.0, 3, 1, 3, 0, 1, 0]),
        pumping=np.array([8.0, 0, 0]),
        well_by_cell={0: "A"},
        is_horizontal=False,
    )


@given(st.floats(0, 7), st.floats(1, 1000), st.floats(0.1, 100), st.floats(0.1, 0.9))
def test_a_particle_finds_its_face_however_the_cell_lies(angle, width, thickness, along):
    def place(points):
        return 5e5 + 4e6j + width * np.exp(1j * angle) * points

    xy = place(np.array([1.99 + (1 + along) * 1j, 1.99 + along * 1j, 2 * along, 1 + 1j, 1 + 1j]))
    z = thickness * np.array([along, along, along, 0.99, 0.01])
    weights, diagnostics = backward_weights(quadtree(place, thickness), np.zeros(5, int), xy, z)
    assert weights == pytest.approx([3, 1, 0, 4, 0]) and INSIDE_CELL not in diagnostics


def test_a_weak_sink_takes_its_share_of_each_face():
    flows = quadtree(lambda points: points)
    flows.pumping[0] = 2
    xy, z = np.array([2 + 1.5j, 2 + 0.5j, 1 + 1j]), np.array([0.5, 0.5, 1])
    assert backward_weights(flows, np.zeros(3, int), xy, z)[0].tolist() == [0.75, 0.25, 1]
