"""What the tests in real Chromium share."""

import threading
from contextlib import contextmanager
from http.server import ThreadingHTTPServer

import pytest

PATIENCE = 180  # seconds; only a failing test waits this long
expect = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed").expect
expect.set_options(timeout=PATIENCE * 1000)

# The pixels of an image or a canvas, or "" while it is blank.
PIXELS = """picture => {
    const canvas = document.createElement("canvas"), blank = canvas.toDataURL();
    if (picture.complete === false || picture.naturalWidth === 0 || !picture.width) return "";
    canvas.getContext("2d").drawImage(picture, 0, 0, canvas.width, canvas.height);
    return canvas.toDataURL() === blank ? "" : canvas.toDataURL();
}"""


def pixels(picture, unlike=""):
    """What a picture shows, as soon as that is something and is not `unlike`."""
    script = f"([e, old]) => {{ const now = ({PIXELS})(e); return now !== old && now }}"
    arguments = [picture.element_handle(), unlike]
    return picture.page.wait_for_function(script, arg=arguments, polling=100).json_value()


@contextmanager
def picture_changes(widget):
    """Wait, after the block, until the browser shows other pixels than before."""
    picture = widget.locator("img, canvas").first
    before = pixels(picture)
    yield
    pixels(picture, unlike=before)


def drag(element, start, end):
    """Drag the mouse between two places, given as shares of an element's width and height."""
    element.hover()  # waits until it is in view, at rest and uncovered
    box, mouse = element.bounding_box(), element.page.mouse
    for (across, down), press in ((start, mouse.down), (end, mouse.up)):
        mouse.move(box["x"] + across * box["width"], box["y"] + down * box["height"], steps=3)
        press()


@contextmanager
def serving(handler):
    """The address of a server on the loopback, for as long as the block lasts."""
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/"
        finally:
            server.shutdown()
