"""The keywords of `read` and `read_by`, and the public name of their result."""

import inspect
import pickle
from functools import partial
from unittest.mock import patch

import pytest
from table_files import in_memory_file

import datakde
from datakde._options import Use, option_names


@pytest.mark.parametrize(
    "function, uses",
    [
        (datakde.read, Use.READ),
        (partial(datakde.read_by, by="well"), Use.READ | Use.TRACER_COLUMNS),
    ],
    ids=["read", "read_by"],
)
def test_every_option_is_an_explicit_keyword_and_is_passed_on(function, uses):
    keywords = set(inspect.signature(function).parameters) - {"path", "by"}
    assert keywords == set(option_names(uses))

    options = {name: object() for name in keywords}
    with patch("datakde._files.read.read_file") as reader:
        reader.return_value.diagnostics = ()
        function("times.csv", **options)
    assert options.items() <= reader.call_args.kwargs.items()


def test_read_by_reads_a_tracer_test():
    text = "site,time,outlet,inlet\nA,9:00,0,4\nA,9:30,2,1\nB,9:15,3,0\n"
    options = {"concentration": "outlet", "inlet": "inlet", "start": "9:00"}
    site = datakde.read_by(in_memory_file(text), "site", column="time", **options)["A"]
    assert site.times[0] == 0 < site.times[1]
    assert site.particles["concentration"].tolist() == [0, 2]
    assert site.particles["inlet"].tolist() == [4, 1]


def test_a_pickle_names_the_public_class_and_an_older_name_still_opens():
    arrivals = datakde.read(in_memory_file("1.5\n2.5\n"))
    content = pickle.dumps(arrivals, protocol=0)
    assert b"cdatakde\nArrivals\n" in content
    older = content.replace(b"cdatakde\n", b"cdatakde._files.arrivals\n")
    for restored in map(pickle.loads, (content, older)):
        assert type(restored) is datakde.Arrivals
        assert restored.times.tolist() == [1.5, 2.5]
