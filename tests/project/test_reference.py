"""The API reference has a page for every public name, and loses none of its docstring."""

import inspect
import json
import re
from pathlib import Path

import pytest
from make_reference import COMMAND_PAGE, COMMANDS, FOLDER, INDEX_PAGE, reference_pages

import datakde

NBS = Path(__file__).parents[2] / "nbs"
ADVICE = "run: python scripts/make_reference.py"


def public_docstrings():
    """The page and the docstring of each public object, found without the reference's help."""
    for module in (datakde, datakde.widgets, datakde.aquifer):
        for name in module.__all__:
            value = getattr(module, name)
            if name == "Wells":  # another name for Densities
                continue
            path = [*module.__name__.split(".")[1:], name]
            yield ".".join(path), (path, inspect.getdoc(value))
            for member_name, member in vars(value).items() if inspect.isclass(value) else ():
                is_method = inspect.isfunction(member)
                if not member_name.startswith("_") and (is_method or isinstance(member, property)):
                    page = [*path, member_name] if is_method else path
                    yield ".".join([*path, member_name]), (page, inspect.getdoc(member))


PUBLIC = dict(public_docstrings())


def saved_cells(page):
    return json.loads((NBS / page).read_text(encoding="utf-8"))["cells"]


def text_of(cells):
    """The sources and the printed outputs, without what only a run of the examples adds."""
    pieces = []
    for cell in cells:
        pieces += [line for line in cell["source"] if not line.startswith("#| fig-alt")]
        pieces += [line for output in cell.get("outputs", []) for line in output.get("text", [])]
        pieces.append("\n")
    return "".join(pieces)


def words(text):
    """The words of a text, without the targets of its links."""
    return " ".join(re.findall(r"[^\W_]+", re.sub(r"\]\([^)]*\.ipynb\)", "", text).lower()))


def missing_lines(docstring, page_text):
    shown = words(page_text)
    lines = docstring.replace("<BLANKLINE>", "").splitlines()
    return [line for line in lines if words(line) not in shown]


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_a_page_with_every_line_of_its_docstring(name):
    path, docstring = PUBLIC[name]
    page = f"{FOLDER}/{'_'.join(path).lower()}.ipynb"
    assert f"({page})" in text_of(saved_cells(INDEX_PAGE)), "it is not in the index"
    assert missing_lines(docstring, text_of(saved_cells(page))) == [], ADVICE


def test_a_lost_line_is_seen():
    page_text = text_of(saved_cells(f"{FOLDER}/fit.ipynb")).replace("Only their ratios", "")
    assert len(missing_lines(inspect.getdoc(datakde.fit), page_text)) == 1


def test_the_saved_pages_are_current():
    fresh = reference_pages(draw=False)
    saved = {path.relative_to(NBS).as_posix() for path in (NBS / FOLDER).glob("*.ipynb")}
    assert saved | {INDEX_PAGE, COMMAND_PAGE} == fresh.keys(), ADVICE
    # Each Python lays out --help in its own way, so only its words count.
    fresh_help = words(text_of(fresh.pop(COMMAND_PAGE)))
    assert set(words(text_of(saved_cells(COMMAND_PAGE))).split()) == set(fresh_help.split()), ADVICE
    for page, cells in fresh.items():
        assert text_of(saved_cells(page)) == text_of(cells), ADVICE


def test_every_command_has_its_help():
    overview = "".join(saved_cells(COMMAND_PAGE)[1]["source"])
    assert tuple(re.findall(r"^    (\w+)  ", overview, flags=re.M)) == COMMANDS
