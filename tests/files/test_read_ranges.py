"""Cells such as <0.5, and a column of upper ends."""

import numpy as np
import pytest
from simulator_files import MODPATH_PARTICLES, modpath_7_text
from table_files import censoring_intervals, in_memory_file, npy_bytes, xlsx_bytes

from datakde import read

pytestmark = pytest.mark.filterwarnings("error")
INF = np.inf


@pytest.mark.parametrize(
    "data",
    [
        "<0.5\n2.5\n>100\n",
        "conc\n< 0.5\n2.5\n> 100\n",
        "<=0.5\n2.5\n>= 1e2\n",
        "conc\n≤0,5\n2,5\n≥100\n",
        "＜.5\n2.5\n=>100\n",
        'well,conc\nA,"<0.5"\nB,2.5\nC, > 100\n',
        "well;conc\nA;< 0,5\nB;2,5\nC;>100\n",
        "well conc\nA < 0.5\nB 2.5\nC > 100\n",
        "well\tconc\nA\t< 0.5\nB\t2.5\nC\t> 100\n",
        xlsx_bytes(lab=[["well", "conc"], ["A", "<0.5"], ["B", 2.5], ["C", "> 100"]]),
    ],
    ids=range(10),
)
def test_ways_to_write_a_range(data):
    arrivals = read(in_memory_file(data))
    assert censoring_intervals(arrivals) == [(-INF, 0.5), (2.5, 2.5), (100, INF)]
    assert arrivals.report.startswith("3 values (2 known only as a range), 0 left out")


def test_exact_values_have_no_upper_ends():
    assert read(in_memory_file("note,conc\n<late>,1.5\nok,2.5\n")).upper is None


def test_ranges_keep_their_rows_over_many_blocks():
    cells = [str(i) for i in range(100_000)]
    cells[5], cells[70_000], cells[99_999] = "NA", "<3", ">4"
    arrivals = read(in_memory_file("\n".join(cells)), nan_policy="omit")
    assert np.flatnonzero(arrivals.times != arrivals.upper).tolist() == [69_999, 99_998]


@pytest.mark.parametrize(
    "data",
    [
        "-inf,1\n1,2.5\n3,3\n9,inf\n",
        "<1,1\n1,<2.5\n3,3\n>9,9\n",
        "1,<1\n>1,2.5\n3,3\n9,>9\n",
        npy_bytes(np.array([[-INF, 1], [1, 2.5], [3, 3], [9, INF]])),
    ],
    ids=range(4),
)
def test_a_column_of_upper_ends(data):
    assert censoring_intervals(read(in_memory_file(data), upper=2)) == [
        (-INF, 1),
        (1, 2.5),
        (3, 3),
        (9, INF),
    ]


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("a,b\n1,2\n5,4\n", {"upper": "b"}, "line 3: the upper end 4.0 is below"),
        ("a,b\n1,2\n5,\n", {"upper": "b"}, "line 3, column 2: .*write -inf or inf"),
        ("a,b\n1,2\ninf,inf\n", {"upper": "b"}, "line 3, column 1: 'inf' is infinite"),
        ("a,b\n1,2\n5,<4\n", {"weights": "b"}, "line 3, column 2: '<4' is a range"),
        ("a\n1\n2\n<LOD\n", {}, "line 4, .* write the limit itself"),
        ("a\n1\n2\nND\n", {}, "line 4, .* write the limit itself"),
        ("a\n1\n2\n<<3\n", {}, "line 4, .* is not a number"),
        ("a sign b\nx < 1\ny = 2\nz = 3\n", {"column": 3}, "line 2: the number of cells"),
        ("a;b\nx;<1,234\ny;5\n", {}, "decimal point or a decimal comma"),
        (modpath_7_text(MODPATH_PARTICLES), {"upper": 5}, "upper=.* does not apply"),
    ],
    ids=range(10),
)
def test_faults(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(in_memory_file(text), **options)


def test_a_sign_in_a_column_of_its_own_warns():
    with pytest.warns(UserWarning, match="'<' in a cell of its own"):
        read(in_memory_file("remark,conc\n<,0.5\n,2.5\n"))
