"""A saved figure with a slider works in real Chromium, with nothing around it."""

import json
import threading
from http.server import BaseHTTPRequestHandler
from pathlib import Path

from browser import PATIENCE, picture_changes, serving

ROOT = Path(__file__).parents[2]


def saved_sliding_figures():
    """The HTML of each figure with a slider, as its notebook holds it."""
    for path in sorted((ROOT / "nbs").rglob("*.ipynb")):
        for cell in json.loads(path.read_text(encoding="utf-8"))["cells"]:
            for output in cell.get("outputs", []):
                markup = "".join(output.get("data", {}).get("text/html", ""))
                if 'class="sliding"' in markup and ".ipynb_checkpoints" not in path.parts:
                    yield path.name, markup


def test_a_saved_figure_works_by_itself_though_the_server_pauses_in_it(page):
    resume = threading.Event()
    figures = dict(saved_sliding_figures())
    assert "index.ipynb" in figures

    class Pausing(BaseHTTPRequestHandler):
        def do_GET(self):
            markup = figures.get(self.path[1:], "<img>")
            cut = markup.index(">", markup.index("<img")) + 1
            self.send_response(200)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.end_headers()
            self.wfile.write(markup[:cut].encode())
            resume.wait(PATIENCE)
            self.wfile.write(markup[cut:].encode())

    page.add_init_script("document.addEventListener('load', () => window.shown = true, true)")
    with serving(Pausing) as address:
        for name, markup in figures.items():
            resume.clear()
            page.goto(address + name, wait_until="commit")
            page.wait_for_function("window.shown", polling=50)  # the picture, and nothing after it
            resume.set()
            page.wait_for_load_state()
            figure, sliders = page.locator("figure"), page.get_by_role("slider")
            assert sliders.count() == markup.count("<input"), name
            assert figure.locator("img").bounding_box()["y"] < sliders.first.bounding_box()["y"]
            with picture_changes(figure):
                sliders.first.press("Home")
