"""Every example of the gallery has a thumbnail, and shows only code that a user can copy."""

import ast
import json
import re
from pathlib import Path

import pytest

GALLERY = Path(__file__).parents[2] / "nbs" / "gallery"
INDEX = GALLERY / "00_gallery.ipynb"
EXAMPLES = sorted(set(GALLERY.glob("*.ipynb")) - {INDEX})
CARD = re.compile(
    r"\[!\[(?P<alt>.+)\]\(data:image/png;base64,\S+\) (?P<title>.+)\]\((?P<page>.+)\)"
)
HIDDEN = re.compile(r"^#\| *(hide|echo: false)", re.M)
# The one private name that an example may use, in a hidden cell. It changes only the appearance.
STYLE_LINES = {"from datakde._plots.style import use_style", "use_style()"}

each_example = pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)


def cells_of(notebook):
    return json.loads(notebook.read_text(encoding="utf-8"))["cells"]


def code_of(notebook):
    return ["".join(cell["source"]) for cell in cells_of(notebook) if cell["cell_type"] == "code"]


def saved_cards():
    """The cards that the index shows, by the name of the notebook that each links to."""
    (output,) = (output for cell in cells_of(INDEX) for output in cell.get("outputs", []))
    markdown = "".join(output["data"]["text/markdown"])
    return {card["page"]: card for card in CARD.finditer(markdown)}


def private_names(source):
    """The private modules and attributes that some code uses."""
    names = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Attribute):
            names.append(node.attr)
        elif isinstance(node, ast.alias):
            names += node.name.split(".")
        elif isinstance(node, ast.ImportFrom):
            names += (node.module or "").split(".")
    return [name for name in names if name.startswith("_") and not name.endswith("__")]


def test_the_index_shows_every_example_and_nothing_else():
    names = [example.name for example in EXAMPLES]
    assert names
    assert list(saved_cards()) == names, f"run nbdev-test --save on {INDEX.name}"


@each_example
def test_a_thumbnail_has_the_title_and_the_alt_text_of_its_example(example):
    card = saved_cards()[example.name]
    assert cells_of(example)[0]["source"][0].strip() == f"# {card['title']}"
    assert f'#| fig-alt: "{card["alt"]}"' in "\n".join(code_of(example))


@each_example
def test_an_example_uses_no_private_name(example):
    for source in code_of(example):
        lines = source.splitlines()
        if HIDDEN.search(source):
            lines = [line for line in lines if line not in STYLE_LINES]
        assert private_names("\n".join(lines)) == []


@each_example
def test_the_code_on_show_needs_nothing_from_a_hidden_cell(example):
    defined = {True: set(), False: set()}  # by whether the cell is hidden
    used_on_show = set()
    for source in code_of(example):
        is_hidden = bool(HIDDEN.search(source))
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.alias):
                defined[is_hidden].add(node.asname or node.name.partition(".")[0])
            elif isinstance(node, ast.FunctionDef):
                defined[is_hidden].add(node.name)
            elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
                defined[is_hidden].add(node.id)
            elif isinstance(node, ast.Name) and not is_hidden:
                used_on_show.add(node.id)
    assert not used_on_show & (defined[True] - defined[False])


@pytest.mark.parametrize(
    "source",
    [
        "import datakde._density.fit",
        "from datakde._density.fit import fit",
        "from datakde import _density",
        "datakde.fit(x)._data",
    ],
)
def test_a_private_name_is_seen(source):
    assert private_names(source)
