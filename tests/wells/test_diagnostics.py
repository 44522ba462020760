"""Diagnostics are records: each code is explained, none is swallowed, and no state is shared."""

import ast
import io
import json
import re
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import datakde
from datakde import DatakdeWarning
from datakde._diagnostics import Diagnostic, merge_diagnostics

ROOT = Path(__file__).parents[2]


def nodes_of_the_package():
    for path in (ROOT / "datakde").rglob("*.py"):
        if path.name != "_modidx.py":
            yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def test_the_table_explains_each_code_and_no_other():
    calls = [node for node in nodes_of_the_package() if isinstance(node, ast.Call)]
    firsts = [call.args[0] for call in calls if ast.unparse(call.func) == "Diagnostic"]
    assert not [ast.unparse(first) for first in firsts if not isinstance(first, ast.Constant)]

    page = json.loads((ROOT / "nbs/reference/warnings.ipynb").read_text(encoding="utf-8"))
    text = "\n".join("".join(cell["source"]) for cell in page["cells"])
    explained = re.findall(r"^\| `([a-z0-9-]+)` \| .+ \| .+ \|$", text, re.MULTILINE)
    assert sorted(explained) == sorted({first.value for first in firsts})


DIAGNOSTICS = st.builds(
    Diagnostic, st.sampled_from("abc"), st.sampled_from("xyz"), st.integers(0, 3)
)


@given(st.dictionaries(st.sampled_from("ABCD"), st.lists(DIAGNOSTICS, max_size=5)))
def test_merging_keeps_the_worst_of_each_code_and_as_many_as_any_source_has(found):
    told = merge_diagnostics(found, "well")
    for code in "abc":
        own = [
            {each for each in diagnostics if each.code == code} for diagnostics in found.values()
        ]
        sizes = [each.severity for each in told if each.code == code]
        assert len(sizes) == max(map(len, own), default=0)
        assert max(sizes, default=0) == max(
            (each.severity for each in set().union(*own)), default=0
        )


AGES = stats.lognorm(0.8, scale=20).ppf((np.arange(60) + 0.5) / 60)


def codes(told):
    return sorted(each.message.code for each in told)


def test_a_long_path_swallows_no_diagnostic(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = Path("my_project/data/site_north")
    folder.mkdir(parents=True)
    text = "site,days\nwell,age\n#7,12\n" + "".join(f"Mill,{age}\n" for age in AGES)
    paths = [folder / "run.csv", folder / "other.csv"]
    paths[0].write_text(text)
    paths[1].write_text(text + "Mill,1\n")
    for given_paths in (paths[0], paths):
        with pytest.warns(DatakdeWarning) as told:
            datakde.fit_by(given_paths, 1, method="fixed")
        assert codes(told) == ["label-as-comment", "two-headers"]
        assert all("site_north" in str(each.message) for each in told)


def test_parts_that_fail_for_different_reasons_are_each_told():
    rows = [f"A,{age},1" for age in AGES] + ["B,3,1", "C,<2,1", "C,<2,1", "D,1,0", "D,2,0"]
    with pytest.warns(DatakdeWarning) as told:
        datakde.fit_by(io.StringIO("\n".join(["well,age,q", *rows])), "well", weights="q")
    assert codes(told) == ["one-range", "one-value", "weightless-part"]


def test_a_pool_of_threads_loses_no_warning_and_silences_none():
    def fit(number):
        rows = "".join(f"W{number},{age}\n" for age in [*AGES, *[0] * 30])
        return datakde.fit_by(io.StringIO("well,age\n" + rows), "well", method="fixed", column=2)

    with warnings.catch_warnings(record=True, action="always") as told:
        before = warnings.showwarning, list(warnings.filters)
        with ThreadPoolExecutor(8) as pool:
            list(pool.map(fit, range(24)))
        assert (warnings.showwarning, warnings.filters) == before
        assert codes(told) == ["point-mass"] * 24
        assert len({str(each.message) for each in told}) == 24
        warnings.warn("the user's own", stacklevel=1)
    assert str(told[-1].message) == "the user's own"


def test_a_fit_that_did_not_converge_is_still_a_runtime_warning():
    file = io.StringIO("well,age\n" + "".join(f"A,{age}\nB,{2 * age}\n" for age in AGES))
    with pytest.warns(RuntimeWarning, match="2 groups") as told:
        datakde.fit_by(file, "well", method="data-kernel", max_iter=1)
    assert codes(told) == ["not-converged"] and told[0].filename == __file__


def test_a_failed_fit_quotes_the_readers_diagnostics():
    with pytest.raises(ValueError, match="outside the support.*differ only in case"):
        datakde.fit_by(io.StringIO("well,age\nA,1\nA,2\na,1\na,3\n"), "well", support=(5, 9))
