"""Tables as people save them give the clean file's result, or a message that names the cause."""

import gzip
import io
import pickle
import sys
import zipfile

import numpy as np
import pandas as pd
import pytest
from table_files import (
    CLEAN_TABLE,
    TABLE_VARIANTS,
    npy_bytes,
    xlsx_bytes,
)

from datakde import read
from datakde._files.tables import source

TIMES = [1234.5, 2.25, 30.125, 4000.75, 0.5]
FLUX = [0.5, 1.5, 2.0, 1.0, 1.0]


def read_text(text, **options):
    return read(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


@pytest.mark.parametrize("form", TABLE_VARIANTS)
@pytest.mark.parametrize("column, weights", [("time", "flux"), (2, 3)])
def test_every_form_gives_the_clean_result(form, column, weights):
    arrivals = read_text(TABLE_VARIANTS[form], column=column, weights=weights)
    assert arrivals.times.tolist() == TIMES
    assert arrivals.weights.tolist() == FLUX
    assert arrivals.name.lower() == "time"
    assert arrivals.support is None and not arrivals.censored.any()


@pytest.mark.parametrize(
    "text, name, times",
    [
        ("1.5\n2.5", "", [1.5, 2.5]),
        ("0\n1\n2\n", "", [0, 1, 2]),
        ("7\n", "", [7]),
        ("t\n1.5\nt\n2.5\n", "t", [1.5, 2.5]),
        ("１２．５\n2\n", "", [12.5, 2]),
        ("durée,n°\n1.5,".encode() + b"\xff\0\n", "durée", [1.5]),
        ("arrival time (days)\n1.5\n2.5\n", "arrival time (days)", [1.5, 2.5]),
        ("Run 12\ntime\n1.5\n2.5\n", "time", [1.5, 2.5]),
        ("Time, days\n1.5\n2.5\n", "Time, days", [1.5, 2.5]),
        ('"Time\n(days)"\n1.5\n2.5\n', "Time (days)", [1.5, 2.5]),
        ("time\n[d]\n1.5\n2.5\n", "time", [1.5, 2.5]),
        ("Zeit\n1,5\n2,25\n", "Zeit", [1.5, 2.25]),
        ("Zeit\n1 234,5\n2,25\n3,5\n", "Zeit", [1234.5, 2.25, 3.5]),
        ("1,5\n2\n3,25\n", "", [1.5, 2, 3.25]),
        ("time\n1,234.5\n12.5\n", "time", [1234.5, 12.5]),
        ("1.5;\n2.5;\n", "", [1.5, 2.5]),
        ("0.99-100\n1.0d3\n\N{MINUS SIGN}2\n", "", [0.99e-100, 1000, -2]),
        ("well,date,days\nA 1,2024-01-02,1.5\nB #2,2024-01-03,2.5\n", "days", [1.5, 2.5]),
        ("A,1.5\nB,2.5\n", "", [1.5, 2.5]),
        ("well  travel time\nA     1.5\nB     2.5\n", "travel time", [1.5, 2.5]),
        (pd.DataFrame({"t": [1.5, 2.5]}).to_csv(), "t", [1.5, 2.5]),
        (pd.Series([1.5, 2.5]).to_csv(), "0", [1.5, 2.5]),
        ("durée\n1.5\n".encode("cp1252"), "durée", [1.5]),
    ],
)
def test_a_lone_column_of_numbers_needs_no_option(text, name, times):
    arrivals = read_text(text)
    assert (arrivals.name, arrivals.times.tolist()) == (name, times)


@pytest.mark.parametrize(
    "text, hint, options, times",
    [
        (
            CLEAN_TABLE,
            "1 'id', 2 'time', 3 'flux'; choose one with column=",
            {"column": "2"},
            TIMES,
        ),
        ("t\n1,234\n987\n", "--decimal", {"decimal": ","}, [1.234, 987]),
        ("t\n1,234\n987\n", "--decimal", {"decimal": "."}, [1234, 987]),
        ("well;t\nA;1.234\nB;987\n", "--decimal", {"decimal": ","}, [1234, 987]),
        ("12,5\n13,75\n", "one number or two", {"decimal": ","}, [12.5, 13.75]),
        ("12,5\n13,75\n", "one number or two", {"delimiter": ",", "column": 1}, [12, 13]),
        ("12,5\n13,75\n", "one number or two", {"column": 2}, [5, 75]),
        ("# t,n\n12,5\n13,75\n", "several columns", {"column": "t"}, [12, 13]),
        ("id,t\n1,3 days\n2,4 days\n", "several columns", {"column": "id"}, [1, 2]),
        ("t\n" + "1\n" * 400 + "2,5\n", "line 402.*--decimal", {"decimal": ","}, [1] * 400 + [2.5]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, hint, options, times):
    with pytest.raises(ValueError, match=hint):
        read_text(text)
    assert read_text(text, **options).times.tolist() == times


def test_another_code_page():
    saved = "номер;время\n1;2,5\n".encode("cp1251")
    with pytest.raises(ValueError, match="--encoding"):
        read_text(saved, column="время")
    assert read_text(saved, column="время", encoding="cp1251").times.tolist() == [2.5]
    assert read_text(saved, column=2).times.tolist() == [2.5]


@pytest.mark.parametrize(
    "text, options, message",
    [
        (
            CLEAN_TABLE.replace("30.125", "late"),
            {"column": 2},
            "line 4, column 2: 'late' is not a n",
        ),
        (CLEAN_TABLE.replace("1234.5", "late"), {"column": 2}, "line 2, column 2: 'late'"),
        (
            CLEAN_TABLE.replace("30.125", "inf"),
            {"column": 2},
            "line 4, column 2: 'inf' is infinite",
        ),
        (CLEAN_TABLE.replace("30.125", "1e999"), {"column": 2}, "line 4, column 2: '1e999' is inf"),
        (CLEAN_TABLE.replace("30.125", ""), {"column": 2}, "line 4, column 2: the cell is empty"),
        (CLEAN_TABLE.replace("30.125", "30,125"), {"column": 2}, "line 4: .* is 4, not 3"),
        (CLEAN_TABLE.replace("\n3,", '\n"3,'), {"column": 2}, "line 4: a quotation mark"),
        (
            CLEAN_TABLE.replace(",2\n", ",-2\n"),
            {"column": 2, "weights": 3},
            "line 4.*negative weight",
        ),
        (CLEAN_TABLE[:-5], {"column": 2}, "line 6: .*'5,0'.* cut off"),
        (CLEAN_TABLE + "Total,5268.125,6\n", {"column": 2}, "line 7: .* is a summary of the table"),
        ("id,t\n1,2,5\n2,3,5\n", {"column": 2}, "line 2: .* is 3, not 2"),
        ("1.0e+02\n" * 4 + "3.1", {}, "line 5: '3.1' seems to be cut off"),
        ("t\nlate\n1.5\n", {"column": "t"}, "line 2, column 1: 'late'"),
        ("t\nabout 2.5\n1.5\n2\n", {}, "line 2, column 1: 'about 2.5'"),
        ("about 2.5\n1.5\n2\n", {}, "line 1, column 1: 'about 2.5'"),
        ('""\n2.5\n', {}, "line 1, column 1: the cell is empty"),
        ("well,t\nA,\nB,\nC,1.5\n", {}, "line 2, column 2: the cell is empty"),
        ("well,t\n\nA,\n\nC,1.5\n", {}, "line 3, column 2: the cell is empty"),
        ("1.5x\n2.5\n", {}, "line 1, column 1: '1.5x'"),
        ("nan\n2.5\n", {}, "line 1, column 1: 'nan' is a missing value"),
        ("*****\n2.5\n", {}, "line 1.*Fortran"),
        ("t\n1.5\n#DIV/0!\n2\n", {}, "line 3, column 1: '#DIV/0!'"),
        ("t\n1.5\n1_0\n", {}, "line 3, column 1: '1_0'"),
        ("t;u\n1,5;2,5\n2.5;3,5\n", {"column": 1}, "line 3.*'2.5'.*decimal mark"),
        ("1.5 2.5 3.5 4.5\n", {}, "one row"),
        ("t,u\n", {}, "no rows of numbers"),
        (" \n\n", {}, "is empty"),
        (b"", {}, "is empty"),
        (bytes(range(256)), {}, "binary"),
        (pickle.dumps([1.5, 2.5]), {}, "binary"),
        (CLEAN_TABLE, {"column": "days"}, "no column 'days'.* 2 'time'"),
        (CLEAN_TABLE, {"column": 0}, "counted from 1"),
        (CLEAN_TABLE, {"column": 4}, "no column '4'"),
        ("t,t\n1,2\n", {"column": "t"}, "1 't', 2 't'; choose by number"),
        (CLEAN_TABLE, {"column": 2, "weights": "time"}, "different columns"),
        (CLEAN_TABLE, {"column": 2, "weights": np.ones(5)}, "name or number"),
        (CLEAN_TABLE, {"column": 2, "censored": 3}, "line 2, column 3: '0.5' is neither"),
        (CLEAN_TABLE, {"column": 2, "zone": 1}, "zone=.* does not apply"),
        (CLEAN_TABLE, {"column": 2, "sheet": 1}, "sheet=.* does not apply"),
        (CLEAN_TABLE, {"nan_policy": "drop"}, "'raise' or 'omit'"),
        (CLEAN_TABLE, {"decimal": ";"}, "decimal must be"),
        (CLEAN_TABLE, {"delimiter": "ab"}, "delimiter must be"),
        (CLEAN_TABLE, {"encoding": "latin-99"}, "unknown encoding"),
    ],
)
def test_a_fault_is_named_in_one_line(text, options, message):
    with pytest.raises(ValueError, match=message) as caught:
        read_text(text, **options)
    assert "\n" not in str(caught.value)


def test_a_fault_deep_in_a_long_file_has_its_file_and_line(tmp_path):
    lines = ["time", *["123.456"] * 100_000]
    lines[5], lines[90_000] = "", "12x"
    (tmp_path / "long.txt").write_text("\n".join(lines))
    with pytest.raises(ValueError, match="long.txt, line 90001, column 1: '12x'"):
        read(tmp_path / "long.txt")


def test_cells_of_several_lines_survive_the_ends_of_blocks():
    text = "note,time\n" + "".join(f'"a\nb\nc",{i}\n' for i in range(50_000))
    assert read_text(text).times.tolist() == list(range(50_000))


@pytest.mark.parametrize("missing", ["", "NaN", "n/a", "#N/A", '""'])
def test_missing_values_are_omitted_and_counted(missing):
    text = CLEAN_TABLE.replace("1234.5", missing).replace(",2\n", f",{missing}\n")
    arrivals = read_text(text, column=2, weights=3, nan_policy="omit")
    assert arrivals.times.tolist() == [2.25, 4000.75, 0.5]
    assert arrivals.weights.tolist() == [1.5, 1, 1]
    assert arrivals.report == "3 values, 2 left out (2 with a missing value)"


def test_many_missing_values_before_the_first_number():
    arrivals = read_text("well,t\n" + "A,\n" * 1000 + "B,1\nC,2\n", nan_policy="omit")
    assert (arrivals.name, arrivals.times.tolist()) == ("t", [1, 2])
    assert arrivals.left_out == {"with a missing value": 1000}


def test_a_word_in_the_first_row_is_not_dropped_in_silence():
    with pytest.warns(UserWarning, match="line 2 is read as the header"):
        read_text("well,t\nA,late\nB,1.5\n")


def test_a_repeated_header_of_numbers_is_no_row():
    assert read_text(",0\n0,1.5\n,0\n0,2.5\n", column=2).times.tolist() == [1.5, 2.5]


def test_flags_in_words():
    arrivals = read_text("t,open\n1,TRUE\n2,no\n3,1.0\n", censored="open")
    assert arrivals.censored.tolist() == [True, False, True]


def test_missing_file_and_folder(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path):
        with pytest.raises(ValueError, match="cannot read"):
            read(path)


def test_open_files_are_read_from_where_they_stand_and_left_open():
    for file in (io.BytesIO(b"9\n1\n2\n"), io.StringIO("9\n1\n2\n")):
        file.readline()
        assert read(file).times.tolist() == [1, 2]
    file = io.BytesIO(b"1\n2\n")
    read(file)
    assert not file.closed


def test_limits(monkeypatch):
    with pytest.raises(ValueError, match="line 2: longer than the limit of 1,000,000"):
        read_text("1\n" + "2" * 3_000_000)
    monkeypatch.setattr(source, "ALWAYS_ALLOWED_SIZE", 2**20)
    with pytest.raises(ValueError, match="unpacks to more than 1 MiB"):
        read_text(gzip.compress(b"1\n" * 2**21))
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as workbook:
        workbook.writestr("xl/workbook.xml", b" " * 2**22)
    with pytest.raises(ValueError, match="unpacks to more than 1 MiB"):
        read_text(archive.getvalue())


def test_npy():
    for array in (TIMES, [TIMES], np.array(TIMES, ">f4")[:, None]):
        times = read_text(npy_bytes(array)).times
        assert times.dtype == np.float64 and times.tolist() == TIMES
    matrix = gzip.compress(npy_bytes(np.column_stack([FLUX, [np.nan, *TIMES[1:]]])))
    arrivals = read_text(matrix, weights=1, nan_policy="omit")
    assert (arrivals.times.tolist(), arrivals.weights.tolist()) == (TIMES[1:], FLUX[1:])
    with pytest.raises(ValueError, match="row 1, column 2: 'nan'"):
        read_text(matrix, column=2)


@pytest.mark.parametrize(
    "saved, message",
    [
        (npy_bytes(np.ones((3, 2))), "several columns"),
        (npy_bytes(np.ones((2, 2, 2))), "shape"),
        (npy_bytes([]), "empty"),
        (npy_bytes([1j, 2]), "no column of numbers"),
        (npy_bytes(TIMES)[:-3], "cannot be read"),
    ],
)
def test_bad_npy(saved, message):
    with pytest.raises(ValueError, match=message):
        read_text(saved)


def test_objects_are_never_unpickled(tmp_path):
    class MakesFile:
        def __reduce__(self):
            return (tmp_path / "unpickled").touch, ()

    with pytest.raises(ValueError, match="Object arrays"):
        read_text(npy_bytes(np.array([MakesFile()])))
    assert not (tmp_path / "unpickled").exists()


def test_xlsx():
    rows = [["Tracer test"], [], ["Time", "note"], [1.234, 'a "deep"\twell'], [20], ["2.5"]]
    assert read_text(xlsx_bytes(notes=[["See the wells"]], wells=rows)).times.tolist() == [
        1.234,
        20,
        2.5,
    ]
    with pytest.raises(ValueError, match="sheet 'wells', line 7, column 1: 'late'"):
        read_text(xlsx_bytes(wells=[*rows, ["late"]]))
    both = xlsx_bytes(wells=rows, springs=[[3], [4]])
    with pytest.raises(ValueError, match="2 'wells', 3 'springs'; choose one with sheet="):
        read_text(both)
    assert read_text(both, sheet="Springs").times.tolist() == [3, 4]


def test_xlsx_without_the_extra(monkeypatch):
    saved = xlsx_bytes(wells=[[1.5]])
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ValueError, match=r"\[excel\]"):
        read_text(saved)
