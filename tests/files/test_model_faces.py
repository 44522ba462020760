"""The face that a backward particle is on, in cells of any shape. These need no MODFLOW."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from datakde._files.model.faces import TOP_FACE, BoundaryRecord, net_face_flows
from datakde._files.model.grid import Grid
from datakde._files.model.weights import INSIDE_CELL, backward_deliveries

# A well's cell of a quadtree, whose eastern side has a corner in its middle, and two neighbours.
POINTS = np.array([2j, 2 + 2j, 2 + 1j, 2, 0, 3 + 2j, 3 + 1j, 3])
RINGS = [0, 1, 2, 3, 4, 0, 1, 5, 6, 2, 1, 2, 6, 7, 3, 2]


def record(term, *rows):
    """A package's flows, from each row's cell number, flow and face."""
    row_type = [("node", int), ("q", float), ("IFLOWFACE", float)]
    return BoundaryRecord(term, term, 1, np.array(list(rows), row_type))


def quadtree(place, thickness=1.0, pumping=8.0):
    """3 m³/d come from the northern neighbour, 1 from the southern, and 4 from above."""
    points = place(POINTS)
    file = {
        "VERTICES": np.column_stack([points.real, points.imag]).ravel(),
        "JAVERT": np.array(RINGS) + 1,
        "IAVERT": np.array([0, 6, 11, 16]) + 1,
        "TOP": np.full(3, thickness),
        "BOTM": np.zeros(3),
        "JA": np.array([0, 1, 2, 1, 0, 2, 0]) + 1,
        "IA": np.array([0, 3, 5, 7]) + 1,
    }
    _, outflows = net_face_flows([record("WEL", (1, -pumping, 0))], ["A"], np.arange(3), True)
    return SimpleNamespace(
        grid=Grid(file),
        saturated_top=file["TOP"],
        connection_inflow=np.array([4.0, 3, 1, 3, 0, 1, 0]),
        total_inflow=[8.0, 3, 1].__getitem__,
        outflows=outflows,
        pumping=np.array([pumping, 0, 0]),
        well_by_cell={0: "A"},
        is_horizontal=False,
    )


@given(st.floats(0, 7), st.floats(1, 1000), st.floats(0.1, 100), st.floats(0.1, 0.9))
def test_a_particle_finds_its_face_however_the_cell_lies(angle, width, thickness, along):
    def place(points):
        return 5e5 + 4e6j + width * np.exp(1j * angle) * points

    xy = place(np.array([1.99 + (1 + along) * 1j, 1.99 + along * 1j, 2 * along, 1 + 1j, 1 + 1j]))
    z = thickness * np.array([along, along, along, 0.99, 0.01])
    deliveries, faults = backward_deliveries(quadtree(place, thickness), np.zeros(5, int), xy, z)
    assert deliveries.flows == pytest.approx([3, 1, 0, 4, 0])
    assert INSIDE_CELL not in faults.values()


def test_a_weak_sink_takes_its_share_of_each_face():
    flows = quadtree(lambda points: points, pumping=2)
    xy, z = np.array([2 + 1.5j, 2 + 0.5j, 1 + 1j]), np.array([0.5, 0.5, 1])
    deliveries, _ = backward_deliveries(flows, np.zeros(3, int), xy, z)
    assert deliveries.flows.tolist() == [0.75, 0.25, 1]


ROWS = st.tuples(st.integers(1, 3), st.integers(-9, 9), st.sampled_from([TOP_FACE, 0, 1]))


@given(st.lists(ROWS, min_size=1, max_size=12))
def test_netting_agrees_with_a_plain_sum_over_each_face(rows):
    names = ["outlet" for _, rate, _ in rows if rate < 0]
    inflow, outflows = net_face_flows([record("GHB", *rows)], names, np.arange(3), True)
    for cell in range(3):
        flows = [rate for number, rate, face in rows if number == cell + 1 and face == 0]
        for face in TOP_FACE, 1:
            flows.append(sum(row[1] for row in rows if (row[0], row[2]) == (cell + 1, face)))
        groundwater = outflows.groundwater[outflows.cells == cell].sum()
        assert inflow[cell] == pytest.approx(sum(flow for flow in flows if flow > 0))
        assert groundwater == pytest.approx(-sum(flow for flow in flows if flow < 0))
