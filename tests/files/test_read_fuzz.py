"""Damaged files end in a result or a ValueError, and the quick parser is the careful one."""

import gzip
import io
import random
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from simulator_files import (
    DFN_GRAPH,
    DFN_OLD_GRAPH,
    DFN_PARTIME,
    MODPATH_5_PARTICLES,
    MODPATH_PARTICLES,
    MODPATH_RW_PARTICLES,
    PRT_EVENTS,
    modpath_5_text,
    modpath_6_text,
    modpath_7_text,
    modpath_rw_text,
    prt_records,
    prt_text,
)
from table_files import TABLE_VARIANTS, npy_bytes, xlsx_bytes

from datakde import read
from datakde._files.read import read_file
from datakde._files.tables import text_parsers

SAMPLES = [
    *TABLE_VARIANTS.values(),
    *("1.5\n2.5\n3\n", "t\n1,5\n2,25\n", "1 2\n3 4\n", "time,censored\n1.5,0\n2,1\n"),
    *(
        modpath_6_text(MODPATH_PARTICLES),
        modpath_7_text(MODPATH_PARTICLES),
        prt_text(PRT_EVENTS),
        DFN_PARTIME,
    ),
    *(
        npy_bytes(np.ones((3, 2))),
        npy_bytes(np.ones(3, "f4,i2")),
        xlsx_bytes(wells=[["time"], [1.5], [2]]),
    ),
    *(
        modpath_5_text(MODPATH_5_PARTICLES),
        modpath_5_text(MODPATH_5_PARTICLES, compact=True),
        modpath_rw_text(MODPATH_RW_PARTICLES),
        DFN_GRAPH,
        DFN_OLD_GRAPH,
    ),
    *(prt_records(PRT_EVENTS).tobytes(), npy_bytes(prt_records(PRT_EVENTS))),
]
LABELLED = [
    'well,time,top\nA 1,<0.5,0.5\n"B, 2",3.5,4\nA 1,> 7,inf\n',
    "well;time;top\nA.1;≤0,5;1\nB,2;3,5;>4\nA.1;7;7\n",
    "well time top\n1 <0.5 1\n2 3.5 4\n1 >7 9\n",
]
PIECES = [
    *'<>=\1\n\r\t ,;."#%-+e0159*_|\0\x0c\x1c\xa0\u2028²٣',
    '""',
    "nan",
    "inf",
    "1e999",
    "\n\n",
]
OPTIONS = [
    *({}, {"column": 1}, {"column": 2}, {"column": "time"}, {"zone": 2}, {"group": 1}),
    *({"column": 2, "weights": 3, "nan_policy": "omit"}, {"censored": 2}),
    *({"column": 2, "decimal": ","}, {"column": 1, "delimiter": "space"}),
    *({"by": by} for by in ("zone", "group", "start-cell", "end-cell", 1)),
]


def damaged(rng):
    """A sample with a few bytes changed, and options that mostly suit it."""
    index = rng.randrange(len(SAMPLES))
    sample, fitting = SAMPLES[index], {"column": 2} if index < len(TABLE_VARIANTS) else {}
    if rng.random() < 0.2:
        sample = rng.choice(LABELLED)
        fitting = {"column": 2, "by": "well", "upper": rng.choice([None, 3])}
        fitting["nan_policy"] = rng.choice(["raise", "omit"])
    data = bytearray(sample.encode() if isinstance(sample, str) else sample)
    for _ in range(rng.randint(1, 4)):
        start = rng.randrange(len(data) + 1)
        end = start + rng.choice([0, 0, 1, 1, 3, 20, len(data)])
        pieces = [rng.choice(PIECES).encode()] * 3 + [b"", rng.randbytes(1), data[:start][-9:]]
        data[start:end] = rng.choice(pieces)
    data = gzip.compress(data, mtime=0) if rng.random() < 0.05 else bytes(data)
    return data, fitting if rng.random() < 0.6 else rng.choice(OPTIONS)


def content(arrivals):
    assert np.isfinite(arrivals.times).all() or (arrivals.times <= arrivals.upper).all()
    arrays = arrivals.times, arrivals.weights, arrivals.censored, arrivals.upper
    return [None if array is None else array.tolist() for array in arrays], repr(arrivals)


def outcome(data, options):
    try:
        with warnings.catch_warnings(action="error"):
            reading = read_file(io.BytesIO(data), **{"by": None, **options})
    except ValueError as error:
        assert "the file" in str(error), (data, options)  # ours, and not a stray one
        assert "\n" not in str(error)
        return str(error)
    assert all(diagnostic.message in reading.whole.notes for diagnostic in reading.diagnostics), (
        data,
        options,
    )
    if reading.groups:
        assert sum(len(part.times) for part in reading.groups.values()) == len(reading.whole.times)
    return content(reading.whole), {label: content(part) for label, part in reading.groups.items()}


@pytest.mark.parametrize("seed", range(4))
def test_fuzz(seed, monkeypatch):
    rng = random.Random(seed)
    cases = [damaged(rng) for _ in range(1000)]
    outcomes = [outcome(*case) for case in cases]
    assert 100 < sum(isinstance(each, tuple) for each in outcomes) < 900
    monkeypatch.setattr(text_parsers, "parse_quickly", lambda *_: None)
    for case, expected in zip(cases, outcomes, strict=True):
        assert outcome(*case) == expected, case


@settings(max_examples=200)
@given(
    rows=st.lists(st.tuples(*[st.floats(allow_nan=False, allow_infinity=False)] * 2), min_size=1),
    marks=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", "|."]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    title=st.sampled_from([[], ["Run 12, 3 wells", ""], ["# 1.5 2.5"]]),
)
def test_any_numbers_come_back_exactly(rows, marks, line_end, encoding, title):
    delimiter, decimal = marks
    lines = [delimiter.join(f"{value:.17e}" for value in row).replace(".", decimal) for row in rows]
    text = line_end.join([*title, f"x{delimiter}durée", *lines])
    times = read(io.BytesIO(text.encode(encoding)), column="durée").times
    assert times.tolist() == [row[1] for row in rows]


@pytest.mark.parametrize(
    "text", ["well,t\nA,1.5\nB,<2\n", "well;t\nA;1,5\nB;<2\n", "well t\r\nA 1.5\r\nB <2\r\n"]
)
def test_clean_text_takes_the_quick_way(text, monkeypatch):
    monkeypatch.delattr(text_parsers, "parse_carefully")
    assert read_file(io.StringIO(text), "well").whole.upper.tolist() == [1.5, 2]
