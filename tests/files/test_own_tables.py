"""Any table of columns is a join or a history, or is refused clearly."""

import gzip
import io
from types import SimpleNamespace

import numpy as np
import pytest
from simulator_files import START_CELLS, read_wells
from table_files import npy_bytes

from datakde._files import history
from datakde._files.formats import Dialect
from datakde._files.user_tables import read_user_table

pytestmark = pytest.mark.filterwarnings("error")
NITRATE = {"year": [1960, 1970], "nitrate": [2.0, 4.0]}


class Arrow:
    """As in pyarrow, `columns` holds the contents and not the names."""

    def __init__(self, data):
        self.data, self.columns = data, list(data.values())

    column_names = property(lambda self: list(self.data))

    def __getitem__(self, name):
        return self.data[name]


class Astropy(dict):
    def read(self):
        raise AssertionError("this is no file")


class Quantity(np.ndarray):
    unit = "d"

    def to(self, unit):
        raise NotImplementedError


def dataset(data):
    key, *others = data
    variables = {name: (key, data[name]) for name in others}
    return pytest.importorskip("xarray").Dataset(variables, {key: data[key], "run": 3})


MAKERS = {
    "like pyarrow": Arrow,
    "like astropy": Astropy,
    "pyarrow": lambda data: pytest.importorskip("pyarrow").table(data),
    "polars": lambda data: pytest.importorskip("polars").DataFrame(data),
    "astropy": lambda data: pytest.importorskip("astropy.table").Table(data),
    "xarray": dataset,
    "xarray's array": lambda data: dataset(data)[list(data)[1]],
}


def history_of(table):
    found = history.read_history_table(table, Dialect()).single_history()
    return found.times.tolist(), found.values.tolist()


@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_any_table_of_columns(make):
    assert [part.share for part in read_wells(cells=make(START_CELLS)).values()] == [0.2, 0.2, 0]
    assert history_of(make(NITRATE)) == ([1960, 1970], [2, 4])


def like_pyarrow(frame):
    """As in pyarrow, the index comes last."""
    table = Arrow({**frame.to_dict("list"), frame.index.name: list(frame.index)})
    table.schema, table.to_pandas = SimpleNamespace(pandas_metadata={"columns": []}), frame.copy
    return table


@pytest.mark.parametrize(
    "convert",
    [
        like_pyarrow,
        lambda frame: pytest.importorskip("pyarrow").Table.from_pandas(frame),
        lambda frame: frame.reset_index().to_xarray(),
    ],
    ids=["like pyarrow", "pyarrow", "xarray"],
)
def test_a_table_that_came_from_pandas_keeps_its_times(convert):
    frame = pytest.importorskip("pandas").DataFrame({"hours": [5, 9], "dye": [2.0, 4.0]})
    assert history_of(convert(frame.set_index("hours"))) == ([5, 9], [2, 4])


@pytest.mark.parametrize(
    "table", [5, [(1960, 2), (1970, 4)], {"a": [1, 2], "b": [1]}, {"a": 1, "b": 2}, np.ones(3), {}]
)
def test_anything_else_is_refused(table):
    with pytest.raises(ValueError, match="named columns of one length"):
        history_of(table)


@pytest.mark.parametrize(
    "with_unit",
    [
        lambda values: np.array(values).view(Quantity),
        lambda values: values * pytest.importorskip("astropy.units").day,
        lambda values: pytest.importorskip("astropy.table").Column(values, unit="d"),
        lambda values: pytest.importorskip("pint").Quantity(np.array(values), "day"),
    ],
)
def test_only_the_times_may_have_no_unit(with_unit):
    assert history_of({"time": [1, 2], "c": with_unit([3, 4])}) == ([1, 2], [3, 4])
    with pytest.raises(ValueError, match="column of times has units"):
        history_of({"c": [3, 4], "time": with_unit([1, 2])})


@pytest.mark.parametrize("make", [dict, MAKERS["polars"], MAKERS["pyarrow"]])
def test_durations_are_refused_too(make):
    with pytest.raises(ValueError, match="durations; convert them"):
        history_of(make({"time": np.array([1, 2], "timedelta64[ms]"), "c": [3, 4]}))


def test_a_row_named_total_may_be_meant():
    table = "fraction,year,c\nTotal,1960,2\nTotal,1970,4\n"
    assert history_of(io.StringIO(table)) == ([1960, 1970], [2, 4])


def test_a_binary_file_gives_its_columns_of_numbers():
    records = np.array([("a", 1960, 2), ("a", 1970, 4)], [("site", "U1"), ("t", "i4"), ("c", "f4")])
    table = read_user_table(io.BytesIO(npy_bytes(records)), "", Dialect())
    assert (table.names, table.as_numbers(1).tolist()) == (["t", "c"], [2, 4])


@pytest.mark.parametrize("row", [b"1,2\n", b"1,2" + b" " * 400 + b"\n"])
def test_a_huge_history_is_refused_before_its_end_is_unpacked(row):
    member = gzip.compress(row * (2**22 // len(row)), 1)
    cut_off = io.BytesIO((member * 10)[:-5])  # to reach the end would be another error
    with pytest.raises(ValueError, match="1,000,000 lines or 32 MiB, the limit for a history"):
        history_of(cut_off)
