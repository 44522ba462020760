"""Check the site that `nbdev-docs` built: python scripts/check_site.py

Each fault is one line that starts with the page's name.
"""

from __future__ import annotations

import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urlsplit

import yaml
from bs4 import BeautifulSoup
from nbdev.config import nbpath2html

ROOT = Path(__file__).resolve().parents[1]
RAW_TEX = re.compile(r"\$|\\[a-zA-Z(\[]|[_^]\{")
SHOWS_SOMETHING = re.compile(r"^(plt\.show|print|table)\(", re.M)
LINK = re.compile(r"\]\((?P<page>[\w./-]*\.ipynb|)(?:#(?P<anchor>[^)\s]+))?\)")
HEADING = re.compile(r"^#+ (.+)", re.M)
TITLE_CELL = re.compile(r"\s*# .+(\s+> .+)?\s*")


def source_faults(root: Path) -> Iterator[str]:
    """The faults of a project's notebooks, which the finished pages would not show."""
    nbs = root / "nbs"
    listed = set(sidebar_pages(sidebar(root)))
    addresses = set()
    for path in sorted(nbs.rglob("*.ipynb")):
        if ".ipynb_checkpoints" in path.parts:
            continue
        name = path.relative_to(nbs).as_posix()
        if name not in listed:
            yield f"{name}: not in the sidebar of _quarto.yml"
        address = nbpath2html(name)
        if address in addresses:
            yield f"{name}: another page is also named {address.as_posix()}"
        addresses.add(address)
        yield from (f"{name}: {fault}" for fault in notebook_faults(path))


def notebook_faults(path: Path) -> Iterator[str]:
    """Text that nbdev would drop, unsaved outputs, and links that fail in Jupyter."""
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    texts = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown"]
    if not (texts and TITLE_CELL.fullmatch(texts[0])):
        yield "the first text cell must hold only '# Title' and '> one line'"
    silent = ("".join(cell["source"]) for cell in cells if cell.get("outputs") == [])
    if any(map(SHOWS_SOMETHING.search, silent)):
        yield "an output is not saved; run nbdev-test --save on it"
    for page, anchor in LINK.findall("\n".join(texts)):
        target = path.parent / (page or path.name)
        if not target.is_file():
            yield f"broken link in Jupyter, {page}"
        elif anchor and unquote(anchor) not in jupyter_anchors(target):
            advice = "write the heading as it stands, with hyphens for spaces"
            yield f"no such anchor in Jupyter, {page}#{anchor}; {advice}"


def jupyter_anchors(notebook: Path) -> list[str]:
    """The ids that Jupyter gives to a notebook's headings: their text, with hyphens for spaces."""
    texts = []
    for cell in json.loads(notebook.read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "markdown":
            texts.append(cell["source"])
        texts += [out.get("data", {}).get("text/markdown", "") for out in cell.get("outputs", [])]
    headings = HEADING.findall("\n".join(map("".join, texts)))
    return [re.sub("[`*]", "", heading).replace(" ", "-") for heading in headings]


def sidebar(root: Path) -> Any:
    """The sidebar of a project's site, as `_quarto.yml` has it."""
    return yaml.safe_load((root / "_quarto.yml").read_text(encoding="utf-8"))["website"]["sidebar"]


def main_path(root: Path) -> list[str]:
    """The notebooks that a reader is led through: all but the last section, Internals."""
    return list(sidebar_pages({"contents": sidebar(root)["contents"][:-1]}))


def sidebar_pages(entry: Any) -> Iterator[str]:
    """The notebooks under an entry of the sidebar, in its order."""
    if isinstance(entry, str):
        yield entry
        return
    if "href" in entry:
        yield entry["href"]
    for child in entry.get("contents", []):
        yield from sidebar_pages(child)


def page_faults(site: Path) -> Iterator[str]:
    """Broken links and anchors, missing alt text, and TeX on show, in the finished pages."""
    site = site.resolve()
    pages = {
        path: BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
        for path in sorted(site.rglob("*.html"))
    }
    anchors = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    for path, page in pages.items():
        name = path.relative_to(site).as_posix()
        links = {str(tag.get("href") or tag.get("src")) for tag in page.select("[href], [src]")}
        for link in sorted(links):
            url = urlsplit(link)
            if url.scheme or url.netloc:
                continue
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            target = target / "index.html" if target.is_dir() else target
            if not (target.is_file() and target.is_relative_to(site)):
                yield f"{name}: broken link {link}"
            elif url.fragment and unquote(url.fragment) not in anchors.get(target, ()):
                yield f"{name}: no such anchor {link}"
        if any(not str(picture.get("alt", "")).strip() for picture in page.select("main img")):
            yield f'{name}: a figure has no alt text; give its cell #| fig-alt: "..."'
        yield from (f"{name}: unrendered mathematics in {text!r}" for text in _raw_tex(page))


def _raw_tex(page: BeautifulSoup) -> Iterator[str]:
    for verbatim in page.select("pre, code, script, style, math"):
        verbatim.extract()
    for text in page.stripped_strings:
        if match := RAW_TEX.search(text):
            yield text[max(match.start() - 20, 0) : match.end() + 40]


def main() -> int:
    """Print each fault once, with its pages. The result is the exit status."""
    site = ROOT / "_docs"
    if not (site / "index.html").is_file():
        sys.exit("There is no site to check: run nbdev-docs first.")
    pages_with = defaultdict(list)  # a bad link in the sidebar is on every page
    for fault in (*source_faults(ROOT), *page_faults(site)):
        page, _, message = fault.partition(": ")
        pages_with[message].append(page)
    for message, pages in pages_with.items():
        more = f" and {len(pages) - 5} more" if len(pages) > 5 else ""
        print(f"{', '.join(pages[:5])}{more}: {message}", file=sys.stderr)
    print(f"Checked {len(list(site.rglob('*.html')))} pages, and found {len(pages_with)} faults.")
    return 1 if pages_with else 0


if __name__ == "__main__":
    sys.exit(main())
