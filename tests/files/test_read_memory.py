"""A table in memory gives the same result as the same data in a file."""

import io
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simulator_files import (
    MODPATH_5_PARTICLES,
    MODPATH_PARTICLES,
    START_CELLS,
    WELL_RUN,
    modpath_5_text,
    modpath_6_text,
)

import datakde
from datakde._files.formats import Dialect
from datakde._files.user_tables import read_user_table

KINDS = {
    "pandas": pd.DataFrame,
    "nullable pandas": lambda columns: pd.DataFrame(columns).convert_dtypes(),
    "indexed pandas": lambda columns: pd.DataFrame(columns).set_index(next(iter(columns))),
    "polars": pl.DataFrame,
    "pyarrow": pa.table,
    "dictionary": dict,
    "records": lambda columns: pd.DataFrame(columns).to_records(index=False),
}
each_kind = pytest.mark.parametrize("make", KINDS.values(), ids=KINDS)
COLUMNS = {
    "name": ["MW-10", "MW-2", "MW-2", "MW-10", "b", "b"],
    "value": [1.5, 2.25, 7.0, 3.5, 0.1, 9.0],
    "high": [2.5, 2.25, 8.0, 3.5, 0.2, 9.0],
    "flow": [1, 2, 3, 4, 5, 6],
    "moving": [False, False, True, False, False, True],
    "remark": ["", "", "", "", "<", ""],
    "lab": ["<0.5", "2", "7.5", "3", "ND", "9"],
    "gappy": [1.0, None, 3.0, 4.0, None, 6.0],
    "site": ["x", None, "x", "y", "y", "y"],
}


def as_file(columns):
    return io.StringIO(pd.DataFrame(columns).to_csv(index=False))


def assert_same_groups(actual, expected):
    assert list(actual) == list(expected)
    for ours, theirs in zip(actual.values(), expected.values(), strict=True):
        np.testing.assert_equal(vars(ours), vars(theirs))


@pytest.mark.filterwarnings("ignore::datakde.DatakdeWarning")  # their notes are compared
@each_kind
@pytest.mark.parametrize(
    ("by", "options"),
    [
        ("name", {"column": "value", "weights": "flow", "censored": "moving"}),
        (1, {"column": 2, "upper": "high"}),
        ("name", {"column": "value", "below": "remark"}),
        ("moving", {"column": "lab", "limit": 0.5}),
        ("site", {"column": "gappy", "nan_policy": "omit"}),
        ("flow", {"column": "value", "concentration": "high"}),
    ],
)
def test_each_kind_of_table_reads_as_its_file(make, by, options):
    expected = datakde.read_by(as_file(COLUMNS), by, **options)
    assert_same_groups(datakde.read_by(make(COLUMNS), by, **options), expected)


@each_kind
def test_each_kind_of_table_fits_as_its_file(make):
    rng = np.random.default_rng(0)
    columns = {"name": ["a", "b"] * 50, "mass": rng.gamma(5, size=100).tolist()}
    expected = datakde.fit_by(as_file(columns), "name")
    actual = datakde.fit_by(make(columns), "name")
    np.testing.assert_equal(actual.table(), expected.table())
    assert repr(actual) == repr(expected)


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.lists(st.tuples(st.sampled_from("abc"), st.floats(-1e90, 1e90)), min_size=1))
def test_values_arrive_unchanged(rows):
    groups = datakde.read_by(pd.DataFrame(rows, columns=["name", "value"]), "name")
    for label, arrivals in groups.items():
        assert arrivals.times.tolist() == [value for name, value in rows if name == label]


SEASONS = ["winter", "spring", "summer", "autumn"]
LABELS = ["autumn", "winter", "spring"] * 3


@pytest.mark.parametrize(
    ("make", "labels"),
    [
        (pd.DataFrame, pd.Categorical(LABELS, SEASONS)),
        (pl.DataFrame, pl.Series(LABELS, dtype=pl.Enum(SEASONS))),
        (pa.table, pa.DictionaryArray.from_arrays([3, 0, 1] * 3, SEASONS)),
        (dict, pd.Categorical(LABELS, SEASONS)),
    ],
)
def test_categories_keep_their_order(make, labels):
    table = make({"season": labels, "flow": np.arange(9.0) ** 1.5})
    expected = ["winter", "spring", "autumn"]
    assert list(datakde.read_by(table, "season")) == expected
    assert list(datakde.fit_by(table, "season", method="fixed")) == expected


def test_a_polars_categorical_is_sorted_like_text():
    table = pl.DataFrame({"season": pl.Series(LABELS, dtype=pl.Categorical), "flow": range(9)})
    assert list(datakde.read_by(table, "season")) == ["autumn", "spring", "winter"]


@pytest.mark.parametrize("convert", [pd.DataFrame, pl.from_pandas, pa.Table.from_pandas])
@pytest.mark.parametrize(
    ("zone", "start"),
    [
        (None, "2021-03-14 04:00"),
        ("America/New_York", "2021-03-14 05:00"),  # the clocks went forward at 02:00
        ("America/New_York", "2021-03-14 09:00+00:00"),
        ("America/New_York", pd.Timestamp("2021-03-14 10:00", tz="Europe/Paris")),
    ],
)
def test_datetimes_count_from_start(convert, zone, start):
    stamps = pd.date_range("2021-03-14 00:00", periods=12, freq="h", tz=zone)
    table = convert(pd.DataFrame({"site": "a", "when": stamps, "dye": np.arange(12.0)}))
    if isinstance(table, pa.Table):
        table = table.replace_schema_metadata()  # as if pandas had not made it
    (readings,) = datakde.read_by(table, "site", concentration="dye", start=start).values()
    assert (readings.times / 3600).tolist() == list(range(-4, 8))


def test_a_window_is_in_the_time_zone_of_the_datetimes():
    stamps = pd.date_range("2021-03-14 00:00", periods=12, freq="h", tz="America/New_York")
    table = pd.DataFrame({"site": "a", "when": stamps, "dye": np.arange(12.0)})
    options = {"start": "2021-03-14 05:00", "window": ("2021-03-14 01:00", "2021-03-14 08:00")}
    (readings,) = datakde.read_by(table, "site", concentration="dye", **options).values()
    assert (readings.times / 3600).tolist() == list(range(-3, 4))


def test_the_index_of_a_filtered_frame_is_not_data():
    frame = pd.DataFrame({"mass": [1.0, 2.0, 3.0, 4.0], "name": list("abab")})
    assert datakde.read(frame[frame.name == "b"][["mass"]]).times.tolist() == [2, 4]
    assert datakde.read(frame["mass"]).times.tolist() == [1, 2, 3, 4]
    assert list(datakde.read_by(frame.set_index("name")["mass"], "name")) == ["a", "b"]


def test_unusual_columns_matter_only_if_they_are_requested():
    frame = pd.DataFrame({"mass": [Decimal("1.5"), Decimal(2)], "tags": [["a"], ["b", "c"]]})
    assert datakde.read(frame).times.tolist() == [1.5, 2]
    with pytest.raises(ValueError, match="'tags' must hold one number or label"):
        datakde.read_by(frame, "tags")


def test_the_result_does_not_share_memory_with_the_table():
    values = np.arange(5.0)
    assert not np.shares_memory(datakde.read({"x": values}).times, values)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        ({"x": [1, None]}, {}, "the table, row 2, column 1: .*nan_policy"),
        ({"x": [1, 2], "y": [3, 4]}, {}, "several columns of numbers"),
        ({"x": [1, 2], "y": [3]}, {}, "columns of one length"),
        ({"x": 1}, {}, "columns of one length"),
        ({"x": []}, {}, "has no rows"),
        ({"x": [1, 2]}, {"delimiter": ";"}, "does not apply to a table in memory"),
        ({"x": pd.to_timedelta([1, 2], "s")}, {"column": "x"}, "durations; convert"),
        (pd.DataFrame(np.eye(3)).rename(columns=str), {"column": 1}, "name of one column"),
        (pd.DataFrame(np.eye(3)), {"column": 3}, "its columns are '0', '1', '2'"),
        (pd.DataFrame([[1, np.nan]]), {"column": 1}, "row 1, column '1'"),
        (pl.LazyFrame({"x": [1, 2]}), {}, r"\.collect\(\)"),
        (3.5, {}, "or a table such as a DataFrame, not float"),
    ],
)
def test_a_faulty_table_is_explained(table, options, message):
    with pytest.raises(ValueError, match=message):
        datakde.read(table, **options)


def test_a_dask_series_is_fitted_and_a_dask_frame_is_explained():
    dask_dataframe = pytest.importorskip("dask.dataframe")
    frame = pd.DataFrame({"x": np.random.default_rng(0).normal(size=300)})
    lazy = dask_dataframe.from_pandas(frame, npartitions=3)
    assert datakde.fit(lazy["x"]).median() == pytest.approx(datakde.fit(frame["x"]).median())
    with pytest.raises(ValueError, match=r"\.compute\(\)"):
        datakde.fit_by(lazy, None)


def test_a_refused_file_points_to_pandas():
    with pytest.raises(ValueError, match="load the file with pandas"):
        datakde.read(io.BytesIO(b"PAR1" + bytes(range(32)) * 20))


def test_plain_groups_are_not_called_wells_or_particles():
    table = {"species": list("aaaabcc"), "mass": [1.2, 2.3, 3.1, 4.7, 5, 6, 6]}
    with pytest.warns(datakde.DatakdeWarning) as caught:
        fits = datakde.fit_by(table, "species", atoms=[9])
    with pytest.warns(datakde.DatakdeWarning), pytest.raises(ValueError) as error:
        datakde.fit_by({"species": ["a", "b"], "mass": [1, 2]}, "species").plot()
    texts = [repr(fits), fits._repr_html_(), *fits.table()["note"], str(error.value)]
    text = " ".join(texts + [str(warning.message) for warning in caught])
    assert not [word for word in ("well", "particle", "arriv") if word in text]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (WELL_RUN, {"join": {"start-cell": START_CELLS}, "weights": "recharge"}),
        (modpath_6_text(MODPATH_PARTICLES, labels=("PG1",) * 3), {}),
        (modpath_5_text(MODPATH_5_PARTICLES), {}),
    ],
    ids=["7", "6", "5"],
)
def test_the_array_of_flopy_reads_as_its_file(text, options, tmp_path):
    flopy = pytest.importorskip("flopy")
    path = tmp_path / "run.mpend"
    path.write_text(text)
    array = flopy.utils.EndpointFile(path).get_alldata()
    np.save(tmp_path / "run.npy", array)
    expected = datakde.read_by(path, "start-cell", **options)
    for source in (array, pd.DataFrame(array), tmp_path / "run.npy"):
        groups = datakde.read_by(source, "start-cell", **options)
        assert list(groups) == list(expected)
        for ours, theirs in zip(groups.values(), expected.values(), strict=True):
            for name in ("times", "weights", "censored", "support", "positions"):
                np.testing.assert_equal(getattr(ours, name), getattr(theirs, name))


def test_an_array_of_flopy_must_show_what_its_reading_depends_on():
    array = np.rec.fromrecords([(0, 5, 1.0, 3.0)], names="particleid,status,time0,time")
    with pytest.raises(ValueError, match="MODPATH 6 and 7"):
        datakde.read(array)
    array["status"] = 2
    with pytest.raises(ValueError, match="direction of tracking"):
        datakde.read(array, model="model")


@pytest.mark.parametrize("make", [pd.DataFrame, dict])
@pytest.mark.parametrize("label", [0, 1, 2])
def test_an_integer_label_is_not_a_position(make, label):
    columns = {0: [1.0, 2.0], 1: [3.0, 4.0], 2: [5.0, 6.0], "g": ["a", "a"]}
    assert datakde.read(make(columns), column=label).times.tolist() == columns[label]
    assert datakde.read_by(make(columns), "g", column=label)["a"].times.tolist() == columns[label]


def test_series_with_different_indexes_are_refused_and_the_advice_works():
    table = {"g": pd.Series(["a", "b"]), "x": pd.Series([2.0, 1.0], index=[1, 0])}
    with pytest.raises(ValueError, match=r"pandas.DataFrame\(table\)"):
        datakde.read_by(table, "g")
    with pytest.raises(ValueError, match="different indexes"):
        read_user_table(table, "the history", Dialect())
    assert datakde.read_by(pd.DataFrame(table), "g")["a"].times.tolist() == [1]
    assert datakde.read_by(dict(pd.DataFrame(table).items()), "g")["a"].times.tolist() == [1]


DAYS = pd.to_datetime(["2020-06-21 00:00", "2020-06-22 09:30"])


@pytest.mark.parametrize(
    "labels",
    [
        [1.0, 2.0],
        [1.0, 2.5],
        np.array([0.1, 0.2], "float32"),
        [False, True],
        [" a", "b  c"],
        DAYS,
        DAYS.date,
        DAYS.tz_localize("Europe/Paris"),
        DAYS.to_period("D"),
        DAYS - DAYS[0],
        pd.Categorical(DAYS),
        pd.cut([1, 2], 2),
    ],
)
def test_a_label_of_the_table_finds_its_group(labels):
    x = np.random.default_rng(0).normal(size=60) + np.repeat([0, 100], 30)
    frame = pd.DataFrame({"g": pd.Series(labels).repeat(30).reset_index(drop=True), "x": x})
    groups = datakde.fit_by(frame, "g", method="fixed")
    assert groups[frame.g[0]].median() < 50 < groups[frame.g[59]].median()
    assert 7.0 not in groups and None not in groups


def test_the_public_fit_by_passes_on_its_options():
    x = np.random.default_rng(0).gamma(3, size=100)
    options = {"method": "fixed", "bandwidth": 0.7, "support": (0, None)}
    groups = datakde.fit_by({"x": x, "y": -x}, None, column="x", **options)
    assert groups["all"].pdf(0.5) == datakde.fit(x, **options).pdf(0.5)


def test_dates_that_are_refused_can_be_read_through_pandas():
    text = "when,c,g\n" + "".join(f"21 juin 2020 09:{m}0,{m},a\n" for m in range(5))
    text = text.replace("21 juin 2020", "06/21/2020", 4)
    options = {"concentration": "c", "start": "2020-06-21 09:00"}
    with pytest.raises(ValueError, match="pandas.to_datetime"):
        datakde.read_by(io.StringIO(text), "g", **options)
    frame = pd.read_csv(io.StringIO(text))
    frame["when"] = pd.to_datetime(frame["when"].str.replace("21 juin 2020", "06/21/2020"))
    assert datakde.read_by(frame, "g", **options)["a"].times[-1] == 2400
