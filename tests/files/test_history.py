"""Input histories, as people save them."""

import io
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import datakde
from datakde._files.dates import decimal_years
from datakde._files.formats import Dialect
from datakde._files.history import read_history_table


def history_of(table, column=None, **options):
    """The times, the values and the warnings."""
    source = io.StringIO(table) if isinstance(table, str) else table
    inputs = read_history_table(source, Dialect(), **options)
    history = inputs.single_history(column)
    told = [diagnostic.message for diagnostic in inputs.diagnostics + history.diagnostics]
    return history.times.tolist(), history.values.tolist(), told


@pytest.mark.parametrize(
    "table, warning",
    [
        ("year,nitrate\n1960,2\n1970,4\n", None),
        ("nitrate,year\n2,1960\n4,1970\n", None),
        ("load (kg per year);Jahr\n4;1970\n2;1960\n", None),
        ("sampled,30-day mean\n1960,2\n1970,4\n", None),
        ("site,year,nitrate\nA,1960,2\nA,1970,4\n", None),
        ("date,decimal year,nitrate\n1960-01-01,1960,2\n1970-01-01,1970,4\n", "decimal years"),
        ("2 1960\n4 1970\n", "column 2 holds years"),
        ("nitrate,sampled\n2,Jan 1960\n4,Jan 1970\n", "'Jan 1970' as 1970.000"),
        ("year,month,nitrate\n1960,1,2\n1970,1,4\n", "decimal years"),
        ("month,nitrate\n196001,2\n197001,4\n", "decimal years"),
        ("year,tritium,sf6\n1960,2,0\n1970,4,0\n", "--input-column"),
        ("year,nitrate\n1960,2\n1965,-9999\n1970,4\n", "line 3, column 2: '-9999' is probably"),
        ("year,nitrate\n1960,2\n1965,1e30\n1970,4\n", "its row is left out"),
        (pd.Series([2, 4], pd.to_datetime(["1960-01-01", "1970-01-01"])), "decimal years"),
        (pd.DataFrame({"year": [1960, 1970], "nitrate": [2, 4]}).set_index("year"), None),
        (pd.Series([2, 4], [1960, 1970]), None),
        (pd.DataFrame({"tritium": [2, 4], "sf6": [0, 1]}, [1960, 1970]), "--input-column"),
        (pd.DataFrame({"sampled": [1960, 1970], "nitrate": [2, 4]}, [1500, 1501]), None),
        (np.array([[1960, 2], [1970, 4]]), None),
        ({"day": [date(1960, 1, 1), date(1970, 1, 1)], "nitrate": [2, 4]}, "decimal years"),
    ],
)
def test_one_history_in_many_forms(table, warning):
    times, values, told = history_of(table)
    assert (times, values) == ([1960, 1970], [2, 4])
    assert len(told) == bool(warning) and all(warning in each for each in told)


MASKED = np.ma.masked_equal([[1960, 2.5], [1965, 50], [1970, 4e-7]], 50)


@pytest.mark.parametrize("table", [MASKED, {"year": MASKED[:, 0], "nitrate": MASKED[:, 1]}])
def test_a_masked_value_is_an_empty_cell(table):
    with pytest.raises(ValueError, match="row 2, column 2: the cell is empty"):
        history_of(table)
    assert history_of(table, omit_missing=True)[:2] == ([1960, 1970], [2.5, 4e-7])


def test_a_tracer_is_chosen_by_name_or_number():
    table = "# year,tritium,sf6\n1960,2,\n1970,4,1\n"
    assert history_of(table, "Tritium") == ([1960, 1970], [2, 4], [])
    times, values, (told,) = history_of(table, 3, omit_missing=True)
    assert (times, values) == ([1970], [1]) and "line 2, column 3" in told
    for column, cause in {"sf6": "line 2, column 3: the cell is empty", 1: "its times"}.items():
        with pytest.raises(ValueError, match=cause):
            history_of(table, column)


@pytest.mark.parametrize(
    "values, doubted",
    [([-92, -99, -85], False), ([0, 99, 0], False), ([2, 9999, 3], True), ([2, -1, 3, 4], True)],
)
def test_a_value_that_may_be_meant_is_kept(values, doubted):
    _, kept, told = history_of({"time": range(len(values)), "c": values})
    assert kept == values and len(told) == doubted


@pytest.mark.parametrize(
    "table, warning",
    [
        ("year,use,c\n1960,farm,9\n1960,forest,1\n1970,farm,8\n", "a column of its own"),
        ("year,c\n1960,9\n1960,1\n1960,3\n1970,8\n", "a column of its own"),
        ("year,site,c\n1960,A,0\n1960,A,1\n1970,A,1\n1970,A,0\n", None),
        ("year,c\n-9999,1\n1960,2\n1970,4\n", "line 2, column 1: '-9999' may be a code"),
    ],
)
def test_doubtful_times_are_named(table, warning):
    told = history_of(table)[2]
    assert len(told) == bool(warning) and all(warning in each for each in told)


def test_a_spreadsheets_day_numbers_are_noticed():
    assert "count of days" in history_of("date,c\n21916,2\n25569,4\n")[2][0]


@given(
    st.lists(st.dates(date(1800, 1, 1), date(2150, 1, 1)), max_size=4),
    st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y", "%d-%b-%Y", "%B %d, %Y"]),
)
def test_dates_agree_with_numpys_calendar(days, spelling):
    days = [*days, date(1995, 7, 31)]  # which settles whether the day comes first
    day = np.array(days, "datetime64[D]")
    year = day.astype("datetime64[Y]")
    start, end = year.astype(day.dtype), (year + 1).astype(day.dtype)
    expected = 1970 + year.astype(int) + (day - start) / (end - start)
    assert decimal_years([each.strftime(spelling) for each in days]) == pytest.approx(
        expected, 1e-12
    )


@pytest.mark.parametrize(
    "dates, cause",
    [
        ("1/2/1990 1/3/1990", "line 2, column 1: '1/2/1990' may have its day or its month first"),
        ("1/13/90 1/14/90", "a year of four digits"),
        ("1990-01-01 1990-02-30 1990-03-01", "line 3, column 1: '1990-02-30' is not a date"),
        ("1990-01 1992-01 1991-01", "out of order at time 1991"),
    ],
)
def test_bad_dates_are_refused(dates, cause):
    with pytest.raises(ValueError, match=cause):
        history_of("date,c\n" + "".join(f"{each},1\n" for each in dates.split()))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "name, options, right",
    [
        ("yearly", {"input_column": 2, "hold": True, "half_life": 12.32}, {1963: 108.9, 1970: 186}),
        ("dated", {}, {2000: 7.07}),
        ("swapped", {}, {2000: 7.07}),
    ],
)
def test_the_saved_histories(name, options, right):
    folder = Path(__file__).parents[3] / "shared" / "measurements"
    if not folder.is_dir():
        pytest.skip("the sample measurements are not beside this checkout")
    well = datakde.fit_by(folder / "ages.txt", None, support=(0, None))
    found = well.forecast(list(right), folder / f"history_{name}.csv", **options)["all"]
    assert found == pytest.approx(list(right.values()), rel=0.01)
