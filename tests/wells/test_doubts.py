"""Doubts are records: each code is explained, none is swallowed, and no state is shared."""

import ast
import json
import re
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from datakde._doubts import Doubt, merged

ROOT = Path(__file__).parents[2]


def nodes_of_the_package():
    for path in (ROOT / "datakde").rglob("*.py"):
        if path.name != "_modidx.py":
            yield from ast.walk(ast.parse(path.read_text(encoding="utf-8")))


def test_the_table_explains_each_code_and_no_other():
    calls = [node for node in nodes_of_the_package() if isinstance(node, ast.Call)]
    firsts = [call.args[0] for call in calls if ast.unparse(call.func) == "Doubt"]
    assert not [ast.unparse(first) for first in firsts if not isinstance(first, ast.Constant)]

    page = json.loads((ROOT / "nbs/internals/doubts.ipynb").read_text(encoding="utf-8"))
    text = "\n".join("".join(cell["source"]) for cell in page["cells"])
    explained = re.findall(r"^\| `([a-z0-9-]+)` \| .+ \| .+ \|$", text, re.MULTILINE)
    assert sorted(explained) == sorted({first.value for first in firsts})


DOUBTS = st.builds(Doubt, st.sampled_from("abc"), st.sampled_from("xyz"), st.integers(0, 3))


@given(st.dictionaries(st.sampled_from("ABCD"), st.lists(DOUBTS, max_size=5)))
def test_merging_keeps_the_worst_of_each_code_and_as_many_as_any_source_has(found):
    told = merged(found, "well")
    for code in "abc":
        own = [{each for each in doubts if each.code == code} for doubts in found.values()]
        sizes = [each.size for each in told if each.code == code]
        assert len(sizes) == max(map(len, own), default=0)
        assert max(sizes, default=0) == max((each.size for each in set().union(*own)), default=0)
