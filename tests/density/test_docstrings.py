"""Every public docstring is valid numpydoc, and its examples run as printed."""

import ast
import doctest
import inspect
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from numpydoc.validate import validate

import datakde

# We begin a summary on the line of the quotes, as PEP 257 allows, and a plain function needs no
# extended summary.
NEVER_REQUIRED = {"GL01", "ES01"}
NOT_REQUIRED_OF_A_PROPERTY = {"SA01", "EX01", "RT01"}


def public_objects():
    """Each public function, class, method and property, by its full name."""
    for module in (datakde, datakde.widgets, datakde.aquifer):
        for name in module.__all__:
            value = getattr(module, name)
            yield f"{module.__name__}.{name}", value
            if inspect.isclass(value):
                for member_name, member in vars(value).items():
                    is_documented = inspect.isfunction(member) or isinstance(member, property)
                    if is_documented and not member_name.startswith("_"):
                        yield f"{module.__name__}.{name}.{member_name}", member


PUBLIC = dict(public_objects())


@pytest.mark.parametrize("name", PUBLIC)
def test_a_docstring_is_valid_numpydoc(name):
    allowed = NEVER_REQUIRED
    if isinstance(PUBLIC[name], property):
        allowed = allowed | NOT_REQUIRED_OF_A_PROPERTY
    if name in ("datakde.Density", "datakde.Densities"):  # their constructors are private
        allowed = allowed | {"PR01"}
    assert [error for error in validate(name)["errors"] if error[0] not in allowed] == []


@pytest.mark.parametrize("name", PUBLIC)
def test_the_examples_run_on_their_own(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    plt.close("all")
    assert not failed
    assert attempted or isinstance(PUBLIC[name], property)


def test_every_function_and_class_has_a_docstring():
    undocumented = [
        f"{path.name}: {node.name}"
        for path in Path(datakde.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and not ast.get_docstring(node)
    ]
    assert undocumented == []
