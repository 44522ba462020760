"""Write the API reference from the docstrings: python scripts/make_reference.py

It makes a notebook for each public function, class and method in nbs/reference/api/, the index
nbs/api.ipynb, the page of the command line, and their entries in the sidebar of _quarto.yml.
numpydoc parses the docstrings. The examples are run, so that their figures can be shown.
"""

from __future__ import annotations

import base64
import contextlib
import doctest
import hashlib
import inspect
import io
import json
import os
import posixpath
import re
import tempfile
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest.mock import patch

import matplotlib.pyplot as plt
from numpydoc.docscrape import NumpyDocString, Parameter

import datakde
from datakde._cli.cli import main as run_command
from datakde._plots.style import STYLE

ROOT = Path(__file__).resolve().parents[1]
FOLDER = "reference/api"  # within nbs/
INDEX_PAGE = "api.ipynb"
COMMAND_PAGE = "reference/command_line.ipynb"
COMMANDS = ("fit", "demo", "simulate", "explore")
LINE_LENGTH = 80
SIDEBAR_START = "# scripts/make_reference.py writes the entries from here"
SIDEBAR_END = "# to here"

# The headings of the index, each with its names, which are relative to `datakde`.
TOPICS = {
    "Fitting": ["fit", "fit_by", "fit_curve", "select_bandwidth"],
    "Results": ["Density", "Densities", "load", "DatakdeWarning"],
    "Reading files": ["read", "read_by", "Arrivals"],
    "Theory": ["mise", "optimal_bandwidth", "fourier_mise", "epsilon_n"],
    "Widgets": ["widgets.explore", "widgets.iteration", "widgets.bandwidth"],
    "Simulation": ["aquifer.simulate"],
}
# The pages that derive or explain a name, where that is not its source notebook.
EXPLANATIONS = {
    "fit": ["method/refined/01_default", "method/kernels/02_data_kernel"],
    "fit_by": ["guide/05_wells"],
    "fit_curve": ["method/tracer/01_deconvolution"],
    "select_bandwidth": ["method/kernels/10_bandwidth"],
    "Density": ["guide/01_first_fit"],
    "Density.tail_exponent": ["internals/density/06_tail"],
    "Density.save": ["internals/density/08_storage"],
    "Densities": ["guide/05_wells"],
    "Densities.forecast": ["internals/density/distribution/06_convolution"],
    "load": ["internals/density/08_storage"],
    "read": ["guide/04_simulator_files"],
    "read_by": ["guide/04_simulator_files"],
}
ENTRY_SECTIONS = ("Parameters", "Other Parameters", "Attributes", "Returns", "Raises", "Warns")

Cell = dict[str, Any]


@dataclass(frozen=True)
class Entry:
    """A public function, class or method, which gets a page of its own."""

    name: str  # relative to `datakde`, as in "Density.pdf"
    value: Any

    @property
    def page(self) -> str:
        """The path of its notebook within nbs/."""
        return f"{FOLDER}/{self.name.lower().replace('.', '_')}.ipynb"

    @property
    def docstring(self) -> NumpyDocString:
        """Its docstring, parsed into sections."""
        return NumpyDocString(inspect.getdoc(self.value))

    @property
    def methods(self) -> list[Entry]:
        """The public methods, if it is a class."""
        members = public_members(self.value).items()
        return [Entry(f"{self.name}.{name}", m) for name, m in members if inspect.isfunction(m)]


def public_members(value: Any) -> dict[str, Any]:
    """The public methods and properties that a class defines; none for anything else."""
    members = vars(value) if inspect.isclass(value) else {}
    return {
        name: member
        for name, member in members.items()
        if not name.startswith("_") and (inspect.isfunction(member) or isinstance(member, property))
    }


def find_entries() -> dict[str, Entry]:
    """Every entry by its name, in the order of the index. A class is followed by its methods."""
    entries = {}
    for names in TOPICS.values():
        for name in names:
            module_name, _, attribute = name.rpartition(".")
            module = getattr(datakde, module_name) if module_name else datakde
            entry = Entry(name, getattr(module, attribute))
            entries |= {member.name: member for member in (entry, *entry.methods)}
    return entries


ENTRIES = find_entries()


# Docstring text as Markdown


def link(text: str, target_page: str, from_page: str) -> str:
    """A Markdown link between two notebooks, whose paths are within nbs/."""
    return f"[{text}]({posixpath.relpath(target_page, posixpath.dirname(from_page) or '.')})"


def reference(name: str, entry: Entry, page: str) -> str:
    """A name that `entry` mentions, as code, and as a link if it has a page of its own."""
    short_name = name.removeprefix("datakde.")
    owner = entry.name if inspect.isclass(entry.value) else entry.name.rpartition(".")[0]
    target = ENTRIES.get(f"{owner}.{short_name}") or ENTRIES.get(short_name)
    is_parameter = any(name in p.name.split(", ") for p in entry.docstring["Parameters"])
    if target is None or target.name == entry.name or is_parameter:
        return f"`{name}`"
    return link(f"`{name}`", target.page, page)


def markdown(lines: Sequence[str], entry: Entry, page: str | None = None) -> str:
    """Some lines of a docstring, in reStructuredText, as Markdown for a page."""

    def convert(match: re.Match[str]) -> str:
        if match["block"]:
            return f":\n\n```text\n{textwrap.dedent(match['block']).strip()}\n```\n\n"
        if match["literal"]:
            return f"`{match['literal']}`"
        if match["name"]:
            return reference(match["name"], entry, page or entry.page)
        if match["citation"]:
            return f"\\[{match['citation']}\\]"
        if match["quoted"]:  # an option's value, in which curly quotes would be wrong
            return f"`{match['quoted']}`"
        return "\\" + match["special"]

    pattern = (
        r"::\n\n(?P<block>(?: +.+\n?)+)"
        r"|``(?P<literal>[^`]+)``"
        r"|`(?P<name>[^`]+)`"
        r"|(?:\.\. )?\[(?P<citation>\d+)\]_?"
        r'|(?P<quoted>"[^"\n`]{0,30}")'
        r"|(?P<special>[*^~<$@|\\])"
    )
    return re.sub(pattern, convert, "\n".join(lines)).strip()


def entry_list(items: Sequence[Parameter], entry: Entry) -> str:
    """Parameters, results or exceptions as a list, each with its type and its description."""
    paragraphs = []
    for item in items:
        kind = markdown([item.type], entry)
        heading = f"**`{item.name}`** : {kind}" if item.name else f"**{kind}**"
        description = textwrap.indent(markdown(item.desc, entry), "  ")
        paragraphs.append(f"- {heading}\\\n{description}")
    return "\n\n".join(paragraphs)


def see_also_list(entry: Entry) -> str:
    """The related functions, as a list of links."""
    items = []
    for names, description in entry.docstring["See Also"]:
        links = ", ".join(reference(name, entry, entry.page) for name, _ in names)
        items.append(f"- {links}: {markdown([' '.join(description)], entry)}")
    return "\n".join(items)


def summary_table(entries: Sequence[Entry], page: str) -> str:
    """A table with a link to each entry's page, and its one-line summary."""
    rows = ["| Name | Purpose |", "|--|-----|"]
    for entry in entries:
        summary = markdown([" ".join(entry.docstring["Summary"])], entry, page)
        rows.append(f"| {link(f'`{entry.name}`', entry.page, page)} | {summary} |")
    return "\n".join(rows)


def signature(entry: Entry) -> str:
    """A function's name and parameters, without the types that the list of parameters gives."""
    parameters = []
    for parameter in inspect.signature(entry.value).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in parameters:
            parameters.append("*")
        text = str(parameter.replace(annotation=parameter.empty, default=parameter.empty))
        if parameter.default is not parameter.empty:
            text += "=" + getattr(parameter.default, "__name__", repr(parameter.default))
        if parameter.name != "self":
            parameters.append(text)
    name = entry.name if entry.name[0].isupper() else f"datakde.{entry.name}"
    call = f"{name}({', '.join(parameters)})"
    if len(call) > LINE_LENGTH:
        lines = textwrap.wrap(", ".join(parameters) + ",", LINE_LENGTH - 4, break_on_hyphens=False)
        call = f"{name}(\n    " + "\n    ".join(lines) + "\n)"
    return f"```python\n{call}\n```"


# Cells


def markdown_cell(text: str) -> Cell:
    """A cell of text."""
    return {"cell_type": "markdown", "metadata": {}, "source": text.splitlines(keepends=True)}


def code_cell(source: str, printed: str, figures: Sequence[str], alt_text: str) -> Cell:
    """A cell of example code, with what it prints and its figures as base-64 PNG."""
    directives = ["#| notest"]  # the doctests run the examples, where files may be written
    outputs: list[Cell] = []
    if printed:
        lines = printed.splitlines(keepends=True)
        outputs.append({"name": "stdout", "output_type": "stream", "text": lines})
    for figure in figures:
        data = {"image/png": figure, "text/plain": ["<Figure>"]}
        outputs.append({"data": data, "metadata": {}, "output_type": "display_data"})
    if figures:
        directives.append(f'#| fig-alt: "{alt_text}"')
    lines = "\n".join([*directives, source.strip()]).splitlines(keepends=True)
    cell = {"cell_type": "code", "execution_count": None, "metadata": {}}
    return cell | {"outputs": outputs, "source": lines}


def run_example(source: str, namespace: dict[str, Any]) -> list[str]:
    """Run some example code, and return each figure that it drew as base-64 PNG."""
    with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings(action="ignore"):
        exec(source, namespace)
    figures = []
    for number in plt.get_fignums():
        png = io.BytesIO()
        plt.figure(number).savefig(png, format="png", metadata={"Software": None})
        figures.append(base64.b64encode(png.getvalue()).decode())
    plt.close("all")
    return figures


def example_cells(lines: Sequence[str], entry: Entry, draw: bool) -> Iterator[Cell]:
    """An Examples section as cells. The printed results are those that the doctests check."""
    namespace: dict[str, Any] = {}
    alt_text = f"The figure that this example of {entry.name} draws."
    source = ""
    for piece in doctest.DocTestParser().parse("\n".join([*lines, "", ""])):
        is_code = isinstance(piece, doctest.Example)
        printed = piece.want.replace("<BLANKLINE>", "") if is_code else ""
        if is_code:
            source += piece.source
        ends_the_cell = printed or (not is_code and piece)
        if source and ends_the_cell:
            figures = run_example(source, namespace) if draw else []
            yield code_cell(source, printed, figures, alt_text)
            source = ""
        if not is_code and piece.strip():
            yield markdown_cell(markdown([piece], entry))


def page_title(page: str) -> str:
    """The title of a notebook."""
    cells = json.loads((ROOT / "nbs" / page).read_text(encoding="utf-8"))["cells"]
    return cells[0]["source"][0].removeprefix("# ").strip()


def source_links(entry: Entry) -> str:
    """Links to the notebook that defines an entry, and to those that derive or explain it."""
    # A class that is pickled claims the top of the package as its module.
    members = vars(entry.value).values() if inspect.isclass(entry.value) else [entry.value]
    functions = (getattr(member, "fget", member) for member in members)
    names_here = (f for f in functions if inspect.isfunction(f) and f.__doc__)
    own = [f for f in names_here if f.__qualname__.startswith(entry.value.__name__)] or [
        entry.value
    ]
    module_text = Path(inspect.getfile(own[0])).read_text(encoding="utf-8")
    source_page = re.findall(r"File to edit: \S*?nbs/(\S+\.ipynb)", module_text)[0]

    source_link = link(page_title(source_page), source_page, entry.page)
    pages = [f"{name}.ipynb" for name in EXPLANATIONS.get(entry.name, [])]
    if not pages:
        return f"The source and its explanation are in the notebook {source_link}."
    links = " and ".join(link(page_title(page), page, entry.page) for page in pages)
    return f"The source is in the notebook {source_link}. For the background, read {links}."


def docstring_cells(entry: Entry, level: str, draw: bool) -> Iterator[Cell]:
    """The sections of a docstring after its summary, under headings of this `level`."""
    docstring = entry.docstring
    if docstring["Extended Summary"]:
        yield markdown_cell(markdown(docstring["Extended Summary"], entry))
    sections = {title: entry_list(docstring[title], entry) for title in ENTRY_SECTIONS}
    if entry.methods:
        sections["Methods"] = summary_table(entry.methods, entry.page)
    for title, text in sections.items():
        if text:
            yield markdown_cell(f"{level} {title}\n\n{text}")
    if docstring["Examples"]:
        if level == "##":  # an attribute's example needs no heading
            yield markdown_cell("## Examples")
        yield from example_cells(docstring["Examples"], entry, draw)
    sections = {
        "Notes": markdown(docstring["Notes"], entry),
        "References": markdown(docstring["References"], entry),
        "See also": see_also_list(entry),
    }
    for title, text in sections.items():
        if text:
            yield markdown_cell(f"{level} {title}\n\n{text}")


def entry_cells(entry: Entry, draw: bool) -> Iterator[Cell]:
    """The page of a function, a class or a method."""
    summary = " ".join(entry.docstring["Summary"])
    yield markdown_cell(f"# {entry.name}\n\n> {summary}")
    if not inspect.isclass(entry.value):
        yield markdown_cell(signature(entry))
    yield markdown_cell(source_links(entry))
    yield from docstring_cells(entry, "##", draw)

    members = public_members(entry.value).items()
    properties = {name: member for name, member in members if isinstance(member, property)}
    if properties:
        yield markdown_cell("## Properties")
    for name, member in properties.items():
        attribute = Entry(f"{entry.name}.{name}", member)
        summary = markdown(attribute.docstring["Summary"], attribute)
        yield markdown_cell(f"### {name}\n\n{summary}")
        yield from docstring_cells(attribute, "####", draw)


def index_cells() -> Iterator[Cell]:
    """The index of the reference."""
    yield markdown_cell("# API reference\n\n> Every public function and class, with an example.")
    yield markdown_cell(
        "Everything that this reference describes keeps working in later versions. Anything else, "
        "including each module whose name starts with `_`, may change. All names are in the "
        f"package `datakde`, and [the command line]({COMMAND_PAGE}) has a page of its own. For a "
        "tutorial, start with [a first fit](guide/01_first_fit.ipynb)."
    )
    for topic, names in TOPICS.items():
        entries = [ENTRIES[name] for name in names]
        yield markdown_cell(f"## {topic}\n\n{summary_table(entries, INDEX_PAGE)}")
        for entry in entries:
            if entry.methods:
                table = summary_table(entry.methods, INDEX_PAGE)
                yield markdown_cell(f"### Methods of {entry.name}\n\n{table}")


def help_text(*command: str) -> str:
    """What the command line prints for --help."""
    printed = io.StringIO()
    environment = patch.dict(os.environ, COLUMNS=str(LINE_LENGTH), NO_COLOR="1")
    with environment, contextlib.redirect_stdout(printed), contextlib.suppress(SystemExit):
        run_command([*command, "--help"])
    return f"```text\n{printed.getvalue()}```"


def command_cells() -> Iterator[Cell]:
    """The page of the command line."""
    yield markdown_cell("# Command line\n\n> The options of each `datakde` command.")
    yield markdown_cell(f"This page shows what `--help` prints.\n\n{help_text()}")
    for command in COMMANDS:
        yield markdown_cell(f"## datakde {command}\n\n{help_text(command)}")


def reference_pages(draw: bool) -> dict[str, list[Cell]]:
    """The cells of every page, by its path within nbs/. Without `draw` no example is run."""
    pages = {INDEX_PAGE: list(index_cells()), COMMAND_PAGE: list(command_cells())}
    return pages | {entry.page: list(entry_cells(entry, draw)) for entry in ENTRIES.values()}


# Files


def write_notebook(page: str, cells: Sequence[Cell]) -> None:
    """Write a page, with cell ids that stay the same from one run to the next."""
    with_ids = [
        cell | {"id": hashlib.sha1(f"{page} {number}".encode()).hexdigest()[:8]}
        for number, cell in enumerate(cells)
    ]
    kernel = {"display_name": "python3", "language": "python", "name": "python3"}
    notebook = {
        "cells": with_ids,
        "metadata": {"kernelspec": kernel},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    text = json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n"
    path = ROOT / "nbs" / page
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="\n")


def sidebar_lines() -> Iterator[str]:
    """The sidebar's entries for the reference, as lines of YAML."""
    for topic, names in TOPICS.items():
        yield f"- section: {topic}"
        yield "  contents:"
        for name in names:
            for entry in (ENTRIES[name], *ENTRIES[name].methods):
                yield f"    - {entry.page}"


def write_sidebar() -> None:
    """Replace the lines of _quarto.yml that stand between the two marks."""
    path = ROOT / "_quarto.yml"
    before, _, rest = path.read_text(encoding="utf-8").partition(SIDEBAR_START)
    _, _, after = rest.partition(SIDEBAR_END)
    indent = before.rpartition("\n")[2]
    lines = f"\n{indent}".join([SIDEBAR_START, *sidebar_lines(), SIDEBAR_END])
    path.write_text(before + lines + after, encoding="utf-8", newline="\n")


def main() -> None:
    """Write the whole reference anew."""
    plt.switch_backend("Agg")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), plt.rc_context(STYLE):
        pages = reference_pages(draw=True)
    for old_page in (ROOT / "nbs" / FOLDER).glob("*.ipynb"):
        old_page.unlink()
    for page, cells in pages.items():
        write_notebook(page, cells)
    write_sidebar()


if __name__ == "__main__":
    main()
