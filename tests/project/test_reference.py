"""The API page shows every public name, as it is today."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import datakde
from datakde._cli.options import make_parser
from datakde._methods import METHODS

NBS = Path(__file__).parents[2] / "nbs"


def reference_text(notebook):
    """The saved outputs of the reference: its entries, and its help texts."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    entries = ["".join(output["data"]["text/markdown"]) for output in outputs if "data" in output]
    helps = ["".join(output["text"]) for output in outputs if "text" in output]
    # Each Python lays out --help in its own way, so only the words count.
    return "\n".join(entries), [set(re.findall(r"\w+", text)) for text in helps]


def test_the_reference_is_current_and_complete(tmp_path):
    fresh = Path(shutil.copy(NBS / "api.ipynb", tmp_path))
    run = "import sys; from nbdev.test import test_nb as t; sys.exit(not t(sys.argv[1], save=1)[0])"
    subprocess.run([sys.executable, "-c", run, fresh], check=True)
    entries, helps = reference_text(NBS / "api.ipynb")
    assert (entries, helps) == reference_text(fresh), "run: nbdev-test nbs/api.ipynb --save"

    for module in (datakde, datakde.widgets, datakde.aquifer):
        for name in set(module.__all__) - {"Density", "DatakdeWarning"}:
            assert f"{module.__name__}.{name}(" in entries
    assert "::" not in entries
    assert all(f'| `method="{name}"` |' in entries for name in METHODS)
    commands = re.findall(r"^    (\w+)  ", make_parser().format_help(), flags=re.M)
    assert len(helps) == 1 + len(commands)
