"""The map of the paper leads to each equation and figure, and to a function that exists."""

import json
import re
from pathlib import Path
from pkgutil import resolve_name

import pytest
from check_site import LINK, main_path

ROOT = Path(__file__).parents[2]
MAP = ROOT / "nbs" / "theory" / "00_map.ipynb"
PAGES = [(ROOT / "nbs" / name).resolve() for name in main_path(ROOT)]
EQUATIONS = [f"Equation {number}" for number in range(1, 22)]
FIGURES = [f"Figure {number}" for number in range(1, 10)]


def source(notebook, kind):
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == kind)


def section(notebook, anchor):
    """The heading that has this anchor, and the text up to the next heading."""
    for text in re.split(r"^#+ ", source(notebook, "markdown"), flags=re.M):
        if text.partition("\n")[0].replace(" ", "-") == anchor:
            return text
    pytest.fail(f"{notebook.name} has no heading {anchor}")


@pytest.mark.parametrize("item", [*EQUATIONS, *FIGURES, "Table 1"])
def test_an_item_leads_to_the_section_that_names_it(item):
    (row,) = re.findall(rf"^\| {item} \|.*", source(MAP, "markdown"), flags=re.M)
    _, _, place, computed_by = row.strip("|").split("|")
    ((page, anchor),) = LINK.findall(place)
    target = (MAP.parent / page).resolve()
    assert target in PAGES

    number = item.split()[1]
    label = rf"\\tag\{{\d+, paper {number}\}}" if item in EQUATIONS else rf"{item}\b"
    assert re.search(label, section(target, anchor))

    functions = re.findall(r"`([\w.]+)`", computed_by)
    assert functions
    for name in functions:
        if name.startswith("datakde."):
            assert callable(resolve_name(name))
        else:
            assert any(f"def {name}(" in source(notebook, "code") for notebook in PAGES), name
