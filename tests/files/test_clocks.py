"""A logger's dates and clock times become seconds since the injection, or are refused."""

import io
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from datakde._files.read import read_file

START = datetime(2020, 6, 1, 23, 58)  # before midnight, on a day that could be 6 January
SECONDS = np.arange(-60, 600, 30)


def log(header, row, start=START, seconds=SECONDS):
    lines = (row.format(t=start + timedelta(seconds=float(s)), i=i) for i, s in enumerate(seconds))
    return "\n".join([header, *lines]) + "\n"


def read(text, by=None, **options):
    return read_file(io.StringIO(text), by, concentration="cond", **options)


def codes(text, **options):
    return [diagnostic.code for diagnostic in read(text, **options).diagnostics]


SPELLINGS = {
    "stamp,cond": [
        "{t:%Y-%m-%d %H:%M:%S},1.5",
        "{t:%Y-%m-%dT%H:%M:%S}.000Z,1.5",
        "{t:%Y-%m-%dT%H:%M:%S}-07:00,1.5",
        "{t:%m/%d/%Y %H:%M:%S},1.5",
        "{t:%d/%m/%Y %H:%M:%S},1.5",
        "{t:%m/%d/%y %I:%M:%S %p},1.5",
        '"{t:%d-%b-%y %H:%M:%S}",1.5',
        '"{t:%b %d, %Y %I:%M:%S %p}",1.5',
        "{t:%Y%m%d %H:%M:%S},1.5",
        "{t:%Y%m%d%H%M%S},1.5",
        "{t:%Y%m%dT%H%M%S},1.5",
        "{t:%H:%M:%S},1.5",
        "{t:%H:%M:%S} +02:00,1.5",
        "{t:%I:%M:%S %p},1.5",
    ],
    "Zeit;cond": ["{t:%d.%m.%Y %H:%M:%S},0;1,5"],
    "date,time,temp,cond": ["{t:%Y/%m/%d},{t:%H:%M:%S},12.{i},1.5"],
    "day,time,cond": [
        "{t:%Y-%m-%d} 00:00:00,{t:%H:%M:%S},1.5",
        "{t:%m/%d/%Y} 12:00:00 AM,{t:%I:%M:%S %p},1.5",
    ],
    "time,date,cond": ["{t:%I:%M:%S %p},{t:%d %b %Y},1.5"],
    "date time half cond": ["{t:%m/%d/%Y %I:%M:%S %p} 1.5"],
    'Plot Title: creek\n"#","Date Time, GMT-07:00","cond"': ["{i},{t:%m/%d/%y %I:%M:%S %p},1.5"],
    '"TOA5","creek","CR1000"\n"TIMESTAMP","RECORD","cond"\n"TS","RN","mS"\n"","","Smp"': [
        '"{t:%Y-%m-%d %H:%M:%S}",{i},1.5'
    ],
}
LAYOUTS = [(header, row) for header, rows in SPELLINGS.items() for row in rows]


@pytest.mark.parametrize(("header", "row"), LAYOUTS)
@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_the_usual_spellings_over_midnight(header, row, order):
    reading = read(log(header, row, seconds=SECONDS[::order]), start="2020-06-01 23:58")
    assert np.array_equal(reading.whole.times, SECONDS[::order]) and not reading.diagnostics


@settings(max_examples=60)
@given(
    start=st.datetimes(datetime(1990, 1, 1), datetime(2040, 1, 1)),
    gaps=st.lists(st.integers(1, 40_000), min_size=4, max_size=9),
    layout=st.sampled_from(LAYOUTS),
)
def test_any_log_is_read_right_or_refused(start, gaps, layout):
    start, seconds = start.replace(microsecond=0), np.cumsum(gaps)
    try:
        reading = read(log(*layout, start, seconds), start=start)
    except ValueError as error:
        assert "its day or its month first" in str(error)
    else:
        assert np.array_equal(reading.whole.times, seconds)


ISO = log("stamp,cond", "{t},1.5")


@pytest.mark.parametrize("start", ["23:58", "11:58 pm", START, np.datetime64(START)])
def test_the_ways_to_give_the_start(start):
    assert np.array_equal(read(ISO, start=start).whole.times, SECONDS)


def test_a_small_pm_may_stand_before_the_date():
    text = log("time,date,cond", "{t:%I:%M:%S %p},{t:%d %b %Y},1.5").lower()
    assert np.array_equal(read(text, start=START).whole.times, SECONDS)


def test_packed_stamps_are_never_taken_for_numbers():
    text = log("stamp,cond", "{t:%Y%m%d%H%M},1.5", seconds=SECONDS[::2])
    assert np.array_equal(read(text, start=START).whole.times, SECONDS[::2])
    with pytest.raises(ValueError, match="are dates or clock times.*such as '2020"):
        read(text, start=202006012358)


@pytest.mark.parametrize("order", [1, -1], ids=["date first", "time first"])
def test_a_sheet_with_a_date_column_and_a_time_column(tmp_path, order):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append([*["date", "time"][::order], "cond"])
    for moment in (START + timedelta(seconds=int(each)) for each in SECONDS):
        book.active.append([*[moment.date(), moment.time()][::order], 1.5])
    book.save(tmp_path / "log.xlsx")
    reading = read_file(tmp_path / "log.xlsx", None, concentration="cond", start=START)
    assert np.array_equal(reading.whole.times, SECONDS) and not reading.diagnostics


def test_zones_are_brought_to_one():
    text = "stamp,cond\n2020-03-29 01:59:00+01:00,1\n2020-03-29 03:01:00+02:00,2\n"
    for start in ("2020-03-29 01:58", "2020-03-29T00:58Z"):
        assert read(text, start=start).whole.times.tolist() == [60, 180]


def test_a_first_stamp_with_no_zone_is_not_taken_for_utc():
    text = "stamp,cond\n2020-06-01 10:00,1\n2020-06-01 10:01-07:00,2\n"
    assert read(text, start="2020-06-01 10:00").whole.times.tolist() == [0, 60]


def test_each_part_passes_midnight_by_itself():
    rows = [f"{site},{clock},1" for site in "AB" for clock in ("23:00", "06:00", "13:00")]
    parts = read("\n".join(["site,clock,cond", *rows]), "site", start="22:00").groups
    assert (parts["B"].times / 3600).tolist() == (parts["A"].times / 3600).tolist() == [1, 8, 15]


def test_a_stopwatch_counts_on_past_a_day():
    text = "elapsed,cond\n0:10:00,1\n20:00:00,2\n50:00:00,1\n"
    assert read(text, start="0:00").whole.times.tolist() == [600, 72_000, 180_000]


def test_two_stations_need_no_start_and_may_each_have_gaps():
    text = "stamp,up,cond\n9:00:00,1,\n9:00:10,,2\n9:00:20,,\n,4,4\n9:00:30,ND,3\n"
    whole = read(text, inlet="up", nan_policy="omit").whole
    assert whole.times.tolist() == [0, 10, 30] and whole.left_out["with a missing value"] == 2
    assert np.array_equal(whole.particles["inlet"], [1, np.nan, 0], equal_nan=True)


def test_a_column_of_numbers_keeps_its_unit():
    text = log("stamp,minutes,cond", "{t},{i},1.5")
    assert read(text, start=2).whole.times[:3].tolist() == [-2, -1, 0]
    assert not codes(text, start=2) and not codes(text, column="minutes")


@pytest.mark.parametrize(
    ("text", "start", "code"),
    [
        (log("record,stamp,cond", "{i},{t},1.5"), None, "clock-unused"),
        (log("unix,cond", "15910000{i:02},1.5"), None, "late-clock"),
        (log("stamp,cond", "{t:%Y%m%d %H:%M},1.5", seconds=range(99)), START, "uneven-clock"),
        (log("stamp,cond", "{t},1.5", seconds=[0, 1800, 3599, 10, 1810]), START, "uneven-clock"),
        (log("stamp,cond", "{t},1.5", seconds=range(0, 200_000, 9000)), "23:58", "clock-assumed"),
        (log("clock,cond", "{t:%H:%M},1.5", seconds=[30_000, 60_000]), "23:58", "clock-assumed"),
        (log("clock,cond", "0:{i:02},1.5"), "0:00", "clock-assumed"),
        ("clock,cond\n1:00,1\n1:30,2\n3:00,1\n", "0:00", "clock-assumed"),
        (log("stamp,cond", "{t},1.5", seconds=[0, 40_000, 80_000]), "2020-06-01", "clock-assumed"),
        (log("stamp,seconds,cond", "{t},{i},1.5"), None, "clock-unused"),
        (log("stamp,Time (Fract. Sec),cond", "{t},{i},1.5"), 1, "clock-unused"),
        (log("hour,cond", "9.{i:02},1.5"), None, "late-clock"),
        (log("stamp,cond", "{t},1.5"), "2020-06-01 11:58", "late-clock"),
    ],
)
def test_what_may_be_misread_draws_a_warning(text, start, code):
    assert codes(text, start=start) == [code]


@pytest.mark.parametrize("step", [10, 60, 900])
@pytest.mark.parametrize("spelling", ["%H%M", "%H.%M", "%H%M%S", "%j%H%M", "%y%m%d%H%M%S"])
def test_a_clock_with_no_colons_draws_a_warning(spelling, step):
    start, seconds = datetime(2026, 6, 1, 9, 30), np.arange(0, 9000, step)
    packed = log("time,cond", "{t:" + spelling + "},1.5", start, seconds)
    assert codes(packed, start=float(start.strftime(spelling))) == ["packed-clock"]

    advised = read(log("time,cond", "{t:%H:%M:%S},1.5", start, seconds), start="09:30")
    assert advised.whole.times.tolist() == seconds.tolist() and not advised.diagnostics


@pytest.mark.parametrize(
    "times",
    [
        [0, 5, 10, 20, 30, 50, 100, 150, 200, 250, 300, 400, 500, 1000],
        [0.1, 0.25, 0.5, 1, 1.25, 1.5, 2, 2.5, 3, 4, 6],
        np.arange(0, 3000, 10),
        np.arange(0, 3000, 50),
        np.arange(55),
    ],
)
def test_plain_numbers_are_not_taken_for_such_a_clock(times):
    assert not codes("time,cond\n" + "".join(f"{t},1.5\n" for t in times))


@pytest.mark.parametrize(
    ("text", "start", "cause"),
    [
        (ISO, None, "give the moment of injection as start="),
        (ISO, 60, "are dates or clock times"),
        (ISO, "06/01/2020 23:58", "must be written as in"),
        (log("minutes,cond", "{i},1.5"), "23:58", "are numbers"),
        (log("stamp,cond", "{t:%m/%d/%Y %H:%M:%S},1.5"), "23:58", "a date in start=.* may settle"),
        (ISO.replace("06-02 00:01:00", "06-31 00:01:00"), START, "line 10: '2020-06-31' is no"),
        (ISO.replace("2020-06-02 00:01:00", ""), START, "line 10: the time is missing"),
        ("clock,cond\n12:58,1\n12:59,2\n1:00,1\n", "12:58", "line 4: .*AM or PM"),
        ("clock,cond\n9:00:00,1\n9:00:10,2\nerror,1\n", "9:00", "line 4"),
        (log("utc,local,cond", "{t},{t},1.5"), START, "several columns of dates"),
    ],
)
def test_a_clock_that_cannot_be_read_is_refused(text, start, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, start=start)


@pytest.mark.parametrize("clock", ["{t}", "{i}"])
def test_two_loggers_side_by_side_have_two_clocks(clock):
    pasted = log("t_up,up,t_down,cond", f"{clock},1,{clock},2")
    assert codes(pasted, inlet="up", column="t_up") == ["two-clocks"]

    advised = "time,up,cond\n9:00:00,1,\n9:00:20,3,\n9:00:05,,2\n9:00:25,,4\n"
    whole = read(advised.replace("9:", "2020-06-01 9:"), inlet="up", nan_policy="omit").whole
    assert whole.times[~np.isnan(whole.particles["concentration"])].tolist() == [5, 25]


def test_a_flow_between_two_stations_is_no_second_clock():
    assert not codes(log("minutes,up,Q (L/s),cond", "{i},1,3.5,2"), inlet="up", column="minutes")


def test_a_workbooks_elapsed_times_run_past_a_day():
    workbook, file = pytest.importorskip("openpyxl").Workbook(), io.BytesIO()
    workbook.active.append(["elapsed", "cond"])
    for hours in range(0, 60, 5):
        workbook.active.append([timedelta(hours=hours, seconds=30), 1.5])
    workbook.save(file)
    file.seek(0)
    times = read_file(file, None, concentration="cond", start="0:00").whole.times
    assert times.tolist() == [3600 * hours + 30 for hours in range(0, 60, 5)]
