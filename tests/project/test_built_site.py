"""The site in _docs/ works in real Chromium, with no Python and no network behind it."""

from functools import partial
from http.server import SimpleHTTPRequestHandler
from pathlib import Path

import pytest
from browser import drag, expect, picture_changes, serving
from check_site import main_path
from nbdev.config import nbpath2html

pytestmark = pytest.mark.site

ROOT = Path(__file__).parents[2]
MAIN_PATH = [nbpath2html(name).as_posix() for name in main_path(ROOT)]
SLIDERS = {
    "index.html": 1,
    "theory/taylor.html": 1,
    "theory/fourier.html": 1,
    "theory/closed_forms.html": 2,
    "theory/varying_bandwidth.html": 1,
    "method/kernels/data_kernel.html": 1,
}


@pytest.fixture
def site():
    """The site's address."""
    assert (ROOT / "_docs" / "index.html").is_file(), "run nbdev-docs first"
    with serving(partial(SimpleHTTPRequestHandler, directory=ROOT / "_docs")) as address:
        yield address


def test_figures_move_without_a_kernel(page, site):
    without_scripts = page.context.browser.new_page(java_script_enabled=False)
    for name, count in SLIDERS.items():
        page.goto(site + name)
        figure = page.locator("figure.sliding")
        expect(figure.get_by_role("slider")).to_have_count(count)
        for control in figure.locator("label").all():
            for start, end in ((0.5, 0.01), (0.01, 0.5)):
                before = control.inner_text()
                with picture_changes(figure):
                    drag(control.locator("input"), (start, 0.5), (end, 0.5))
                assert control.inner_text() != before

        without_scripts.goto(site + name)
        still = without_scripts.locator("figure.sliding")
        expect(still.get_by_role("img")).to_be_visible()
        expect(still.get_by_role("slider")).to_have_count(0)


def test_the_download_is_the_notebook_itself(page, site):
    page.goto(site + "theory/taylor.html")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download this notebook").click()
    source = ROOT / "nbs/theory" / download.value.suggested_filename
    assert Path(download.value.path()).read_bytes() == source.read_bytes()


def test_a_link_reaches_its_section(page, site):
    page.goto(site + "theory/closed_forms.html")
    page.get_by_role("link", name="exact MISE").first.click()
    expect(page.get_by_role("heading", name="The exact MISE")).to_be_in_viewport()
    assert page.evaluate("document.fonts.load('1em \"Latin Modern Math\"').then(f => f.length)")


def test_no_page_of_the_main_path_scrolls_sideways_on_a_phone(page, site):
    page.set_viewport_size({"width": 390, "height": 800})
    widths = {}
    for name in MAIN_PATH:
        page.goto(site + name)
        widths[name] = page.evaluate(
            "document.fonts.ready.then(() => document.documentElement.scrollWidth)"
        )
    assert {name: width for name, width in widths.items() if width > 390} == {}


def test_a_search_finds_the_closed_forms(page, site):
    page.goto(site)
    page.locator("#quarto-search input").fill("Cauchy MISE")
    expect(page.locator(".search-result-link").first).to_be_visible()
    found = page.locator(".search-result-link").evaluate_all("links => links.map(a => a.href)")
    assert any("closed_forms" in address for address in found[:5]), found
