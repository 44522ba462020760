"""Imports run one way, notebooks mirror the packages, and the site is in reading order."""

import ast
import json
import re
from graphlib import CycleError, TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest
from check_site import main_path, sidebar

ROOT = Path(__file__).parents[2]
MODULES = sorted(p for p in (ROOT / "datakde").rglob("*.py") if not p.name.startswith("_"))
# From the top down, each with the folder of its notebooks.
LAYERS = {
    "_experiments": "experiments",
    "_cli": "internals/cli",
    "widgets": "guide",
    "_widgets": "internals/widgets",
    "_wells": "internals/wells",
    "aquifer": "experiments/aquifer",
    "_aquifer": "experiments/aquifer",
    "_files": "internals/files",
    "_density": "internals/density",
    "_plots": "internals/plots",
    "_methods": "internals",
    "_tubes": "method/streamtubes",
    "_tracer": "method/tracer",
    "_refined": "method/refined",
    "_kernels": "method/kernels",
    "_curves": "method/curves",
    "_sample": "method/sample",
    "_theory": "theory",
    "_diagnostics": "internals",
    "_float_errors": "internals",
    "_progress": "internals",
    "_options": "internals",
    "_arrays": "internals",
}


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


def imported(module, source):
    """Every name that the source imports, wherever and however it does so."""
    package = module.rpartition(".")[0]
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{base}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and re.search(
            "import_module$|__import__$", ast.unparse(node.func)
        ):
            names = (a.value for a in node.args[:1] if isinstance(a, ast.Constant))
            yield from (resolve_name(name, package) for name in names)


def upward_imports(module, source):
    order = list(LAYERS)
    below = order[order.index(module.split(".")[1]) :]
    ours = (name.split(".") for name in imported(module, source))
    # The top of the package gathers every layer, so no layer may import it.
    return [name for name in ours if name[0] == "datakde" and [*name, ""][1] not in below]


@pytest.mark.parametrize("path", MODULES, ids=name_of)
def test_imports_run_down_and_the_notebook_mirrors_the_package(path):
    source = path.read_text(encoding="utf-8")
    assert not upward_imports(name_of(path), source)
    layer, *folders = name_of(path).split(".")[1:]
    notebook = Path(re.search(r"File to edit: .*?nbs/(\S+\.ipynb)", source)[1])
    # A topic for users is a guide, whichever package its code belongs to.
    assert notebook.parent in (Path(LAYERS[layer], *folders[:-1]), Path("guide"))


@pytest.mark.parametrize(
    "source",
    [
        "from .._density.density import Density",
        "from .. import _density",
        "import datakde",
        "from datakde import fit",
        "def draw():\n    from datakde._files.read import read",
        "if TYPE_CHECKING:\n    import datakde._density.density",
        "importlib.import_module('datakde._experiments.other_libraries')",
    ],
)
def test_a_wrong_import_is_seen(source):
    assert upward_imports("datakde._plots.plots", source)


def circle_among(sources):
    """Some modules that import each other in a circle, if any do. `sources` is by module."""
    graph = {}
    for module, source in sources.items():
        names = set(imported(module, source))
        graph[module] = sources.keys() & (names | {name.rpartition(".")[0] for name in names})
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return error.args[1]
    return []


def test_no_modules_import_each_other_in_a_circle():
    assert not circle_among({name_of(path): path.read_text(encoding="utf-8") for path in MODULES})


@pytest.mark.parametrize(
    "back",
    ["from . import a", "def f():\n    from .a import g", "if TYPE_CHECKING:\n    import top.a"],
)
def test_a_circle_is_seen(back):
    sources = {"top.a": "from .b import f", "top.b": "from top.c import h", "top.c": back}
    assert set(circle_among(sources)) == set(sources)


def test_the_theory_comes_before_the_applications():
    entries = sidebar(ROOT)["contents"]
    assert entries[1:3] == ["installation.ipynb", "guide/00_introduction.ipynb"]
    assert [entry["section"] for entry in entries[3:]] == [
        *("Guides", "Theory", "Methods", "Hydrology"),
        *("Gallery", "Evidence", "Reference", "Internals"),
    ]


@pytest.mark.parametrize("page", main_path(ROOT))
def test_a_page_of_the_main_path_opens_with_words(page):
    _title, first, *_ = json.loads((ROOT / "nbs" / page).read_text(encoding="utf-8"))["cells"]
    assert first["cell_type"] == "markdown" and first["source"][0][0] not in "#$|"


def test_no_file_is_a_symbolic_link_which_windows_would_not_follow():
    assert not [path for path in (ROOT / "nbs").rglob("*") if path.is_symlink()]


def test_no_test_module_imports_another():
    """What several test modules share belongs in tests/helpers."""
    paths = sorted((ROOT / "tests").rglob("*.py"))
    test_modules = {path.stem for path in paths if path.stem.startswith("test_")}
    offenders = {
        path.relative_to(ROOT).as_posix()
        for path in paths
        for name in imported(name_of(path), path.read_text(encoding="utf-8"))
        if test_modules.intersection(name.split("."))
    }
    assert not offenders
