"""Count the pictures that each widget shows in a two-second drag, in JupyterLab and Chromium.

    python scripts/drag_widgets.py [FOLDER]

With a FOLDER, it also saves there how each widget looks in a window of 1366 x 768, and in one of
760 x 768. It needs the `dev` extra, and chromium on the PATH. It fails below 12 pictures.
"""

import json
import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Locator, Page, sync_playwright

SLIDERS = {"explore": "Smoothing", "iteration": "Iteration", "bandwidth": "Bandwidth h"}
DRAG_SECONDS = 2
MIN_PICTURES = 12  # in one drag
TIMEOUT_SECONDS = 180

# Notes the time of each screen refresh at which the image is a new one, and fully loaded.
RECORD_PICTURES_SCRIPT = """image => {
    let last = image.src;
    window.shown = [];
    image.onload = () => requestAnimationFrame(() => {
        if (image.complete && image.src !== last) { last = image.src; shown.push(Date.now()) }
    });
}"""


def write_notebook(folder: Path) -> None:
    """Write drag.ipynb, a notebook with one empty cell."""
    cell = {"cell_type": "code", "id": "only", "source": "", "metadata": {}}
    notebook = {
        "cells": [cell | {"execution_count": None, "outputs": []}],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    (folder / "drag.ipynb").write_text(json.dumps(notebook))


@contextmanager
def jupyterlab(folder: Path) -> Iterator[str]:
    """The address of an empty notebook, on a server that listens on the loopback."""
    write_notebook(folder)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    token = secrets.token_hex(16)
    command = [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root"),
        *("--ip=127.0.0.1", f"--port={port}", "--ServerApp.port_retries=0", "--log-level=ERROR"),
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    home = {f"JUPYTER_{name}_DIR": str(folder / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    environment = os.environ | home | {"JUPYTER_TOKEN": token}
    with subprocess.Popen(command, cwd=folder, env=environment) as server:
        try:
            while not is_listening(port):
                if server.poll() is not None:
                    sys.exit("JupyterLab did not start")
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}/lab/tree/drag.ipynb?token={token}"
        finally:
            server.terminate()


def is_listening(port: int) -> bool:
    """Return whether a server accepts connections at this port of the loopback address."""
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


def open_notebook(page: Page, address: str) -> None:
    """Open the notebook, and wait until its kernel is idle."""
    page.goto(address)
    page.get_by_role("button", name="No", exact=True).click()  # to the offer of Jupyter's news
    page.locator(".jp-Toolbar-kernelName", has_text="Python").wait_for()
    page.locator(".jp-Notebook-ExecutionIndicator[data-status=idle]").wait_for()
    page.wait_for_timeout(3000)  # for JupyterLab's own start to end


def open_widget(page: Page, name: str) -> Locator:
    """Run `datakde.widgets.<name>()` in the cell, and return the widget once it has a picture."""
    cell = page.locator(".jp-CodeCell .cm-content")
    cell.fill(f"import datakde; datakde.widgets.{name}()")
    cell.press("Control+Enter")
    widget = page.locator(".datakde", has_text=SLIDERS[name])
    widget.locator("img").wait_for()
    page.wait_for_timeout(1000)
    return widget


def drag(widget: Locator, label: str) -> tuple[int, float]:
    """Drag a slider at a steady pace from its right end to its left, and back.

    Return the pictures shown meanwhile, and the seconds from letting go to the last one.
    """
    page = widget.page
    slider = widget.locator(".widget-slider", has_text=label)
    slider.locator(".noUi-handle").hover()
    track = slider.locator(".noUi-base").bounding_box()
    assert track is not None
    widget.locator("img").evaluate(RECORD_PICTURES_SCRIPT)
    page.mouse.down()
    start = time.time()
    while (elapsed := time.time() - start) < DRAG_SECONDS:
        fraction = abs(1 - 2 * elapsed / DRAG_SECONDS)
        page.mouse.move(track["x"] + fraction * track["width"], track["y"] + track["height"] / 2)
        time.sleep(0.01)
    page.mouse.up()
    page.wait_for_timeout(2000)
    times = [moment / 1000 - start for moment in page.evaluate("shown")]
    picture_count = sum(moment <= DRAG_SECONDS for moment in times)
    lag = max([DRAG_SECONDS, *times]) - DRAG_SECONDS
    return picture_count, lag


def save_screenshots(widget: Locator, stem: Path) -> None:
    """Save how the page looks in a wide and in a narrow window, as STEM-WIDTH.png."""
    page = widget.page
    for width, next_width in ((1366, 760), (760, 1366)):
        page.screenshot(path=f"{stem}-{width}.png")
        page.set_viewport_size({"width": next_width, "height": 768})
        page.keyboard.press("Control+b")  # the narrow window has no file browser
        page.wait_for_timeout(1000)


def main(screenshot_folder: Path | None) -> None:
    """Drag each widget's main slider, print the counts, and exit with an error if one is low."""
    counts = []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        offline = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=[offline])
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.set_default_timeout(TIMEOUT_SECONDS * 1000)
        with jupyterlab(Path(folder)) as address:
            open_notebook(page, address)
            for name, label in SLIDERS.items():
                widget = open_widget(page, name)
                count, lag = drag(widget, label)
                print(f"{name}, {label}: {count} pictures; the last {lag:.2f} s after letting go")
                counts.append(count)
                if screenshot_folder is not None:
                    save_screenshots(widget, screenshot_folder / name)
            browser.close()
    if min(counts) < MIN_PICTURES:
        sys.exit(f"a drag showed fewer than {MIN_PICTURES} pictures")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else None)
