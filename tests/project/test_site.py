"""`nbdev-docs` makes sound pages with our settings, and the checks catch what they claim to."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml
from bs4 import BeautifulSoup
from check_site import page_faults, source_faults

from datakde._plots import slider

ROOT = Path(__file__).parents[2]
SOUND = r"""## A reader's heading

[Home](../index.ipynb), [here](#A-reader's-heading), $a < b$, `$HOME \n`, `a-b --by-well -o c` and

$$\left[\int f\right] = 1, \qquad g = 2. \tag{1, paper 7}$$

$$\left[f \qquad g\right]$$
"""
# A paragraph, and the words of the fault that it must raise.
FAULTY = {
    "[x](nowhere.ipynb)": "broken link nowhere.ipynb",
    "[x](02_sound.ipynb)": "broken link in Jupyter, 02_sound",
    "[x](../../README.md)": "broken link ../../README",
    "![x](nowhere.png)": "broken link nowhere.png",
    "[x](01_sound.ipynb#Absent)": "sound.html#absent",
    "[x](#No-heading)": "no such anchor #no-heading",
    "[x](01_sound.ipynb#a-readers-heading)": "no such anchor in Jupyter, 01_sound.ipynb#a-read",
    r"$\nosuchmacro$": "nosuchmacro",
    r"$$\frac{1$$": "frac{1",
    "Let $x be unclosed.": "be unclosed",
    r"Let \alpha be bare.": "be bare",
}
DOT = {"image/png": slider.encode_image(np.zeros((5, 5, 3), np.uint8), "png")}
FIGURE = {"output_type": "display_data", "data": DOT, "metadata": {}}


def write_page(path, text, title="# Title\n\n> Summary.", code="pass", outputs=()):
    cells = [{"cell_type": "markdown", "source": source} for source in (title, text)]
    for source in ("#| export\nconcealed = 1", "#| exports\nrevealed = 1", "import os", code):
        cells.append({"cell_type": "code", "source": source, "outputs": []})
    cells[-1]["outputs"] = list(outputs)
    cells = [cell | {"metadata": {}} for cell in cells]
    kernel = {"kernelspec": {"name": "python3", "language": "python"}}
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(json.dumps({"cells": cells, "metadata": kernel, "nbformat": 4}))


def write_sidebar(project, pages):
    config = yaml.safe_load((ROOT / "_quarto.yml").read_text(encoding="utf-8"))
    config["website"]["sidebar"]["contents"] = pages
    (project / "_quarto.yml").write_text(yaml.dump(config))


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A small project with our settings, whose site is built."""
    if not shutil.which("quarto"):
        pytest.skip("the site needs Quarto")
    top = tmp_path_factory.mktemp("project")
    for folder in ("nbs/site", "scripts"):
        shutil.copytree(ROOT / folder, top / folder)
    for name in ("pyproject.toml", "nbs/_quarto.yml", "nbs/nbdev.yml"):
        shutil.copy(ROOT / name, top / name)
    (top / "datakde").mkdir()
    pages = ["index.ipynb", "part/01_sound.ipynb", "part/faulty.ipynb"]
    home, sound, faulty = (top / "nbs" / page for page in pages)
    write_page(home, "[On](part/01_sound.ipynb#A-reader's-heading)")
    write_page(sound, SOUND, code='#| fig-alt: "A dot"\ndraw()', outputs=[FIGURE])
    write_page(faulty, "\n\n".join(FAULTY), code="draw()", outputs=[FIGURE])
    write_sidebar(top, pages)
    command = shutil.which("nbdev-docs", path=Path(sys.executable).parent) or "nbdev-docs"
    subprocess.run([command, "--n-workers", "0"], cwd=top, check=True)
    return top


def test_the_faults_of_a_page_are_caught_and_a_sound_one_is_whole(project):
    faults = [*source_faults(project), *page_faults(project / "_docs")]
    assert [fault for fault in faults if not fault.startswith("part/faulty.")] == []
    for words in (*FAULTY.values(), "no alt text"):
        assert words in "\n".join(faults)

    path = project / "_docs/part/sound.html"
    page = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
    formulas = [formula.get_text() for formula in page.select("math")]
    assert formulas == ["a<b", "[∫f]", "=1,", "g", "=2.", "[fg]"]
    assert page.select_one(".equation-number").get_text() == "(1, paper 7)"
    assert page.select("main p a[href='#a-readers-heading']")
    assert [flag.get_text() for flag in page.select("code .flag")] == ["--by-well", "-o"]
    assert page.select_one("details:not([open]) summary").get_text() == "Imports"
    assert page.select_one("main img")["width"] == "4"  # 5 pixels at 125 to the inch
    assert not page.select("link[href^=http], [src^=http]")
    assert "revealed" in page.get_text() and "concealed" not in page.get_text()
    assert "concealed" in (path.parent / page.select_one("a[download]")["href"]).read_text()


def test_the_faults_of_a_notebook_are_caught(tmp_path):
    nbs = tmp_path / "nbs"
    write_page(nbs / "crowded.ipynb", "Text.", title="# Title\n\nThis would be lost.")
    write_page(nbs / "unsaved.ipynb", "Text.", code="plt.plot([1])\nplt.show()")
    for name in ("01_twin", "02_twin"):
        write_page(nbs / f"{name}.ipynb", "Text.")
    write_sidebar(tmp_path, [path.name for path in nbs.iterdir()])
    write_page(nbs / "unlisted.ipynb", "Text.")

    expected = {
        "02_twin.ipynb": "also named",
        "crowded.ipynb": "first text",
        "unlisted.ipynb": "not in the sidebar",
        "unsaved.ipynb": "not saved",
    }
    found = dict(fault.split(": ", 1) for fault in source_faults(tmp_path))
    assert found.keys() == expected.keys()
    assert all(words in found[name] for name, words in expected.items())


def test_our_own_notebooks_have_no_fault():
    assert list(source_faults(ROOT)) == []
