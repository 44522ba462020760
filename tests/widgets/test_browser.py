"""The widgets and the notebooks work in real Chromium, on the loopback address."""

import itertools
import json
import os
import queue
import re
import shutil
import socket
import subprocess
import sys
import threading
import time
import urllib.request
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest
from browser import PATIENCE, drag, expect, picture_changes, pixels
from PIL import Image

import datakde

ROOT = Path(__file__).parents[2]

COMMAND = "import sys; from datakde._cli.cli import main; sys.exit(main(sys.argv[1:]))"
# The explorer's own server, given another notebook.
OTHER_NOTEBOOK = (
    "import json, sys; from datakde._cli import serve;"
    "serve.explorer_notebook = lambda _: json.loads(sys.argv[1]);"
    "serve.serve(None, open_browser=False)"
)


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline, condition
        time.sleep(0.1)


def is_listening(port):
    with socket.socket() as client:
        return client.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def served(folder, *arguments, python=sys.executable, **environment):
    """The address that a server prints. It must then stop cleanly when told to."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    addresses, log = queue.Queue(), []

    def listen():
        for line in server.stdout:
            log.append(line)
            if found := re.search(r"http://127\.0\.0\.1:[1-9]\d*/\S*token=\S+", line):
                addresses.put(found[0])
        addresses.put(None)

    command = [python, *arguments]
    with subprocess.Popen(command, cwd=folder, env=os.environ | environment, **pipes) as server:
        reader = threading.Thread(target=listen)
        reader.start()
        try:
            address = addresses.get(timeout=PATIENCE)
            assert address, "".join(log)
            wait_until(partial(is_listening, urlsplit(address).port))
            yield address
        finally:
            server.terminate()
            try:
                status = server.wait(PATIENCE)
            finally:
                server.kill()
                reader.join(PATIENCE)
    assert status == 0, "".join(log)


def saved_figure(widget):
    with widget.page.expect_download() as download:
        widget.get_by_role("button", name="Save the figure").click()
    assert download.value.suggested_filename == "datakde.png"
    with Image.open(download.value.path()) as figure:
        return np.array(figure)


def slider(widget, label):
    return widget.locator(".widget-slider", has_text=label)


def handle(widget, label):
    return slider(widget, label).locator(".noUi-handle, .ui-slider-handle").first  # 8, and 7


def move_left(widget, label):
    handle(widget, label).press("ArrowLeft")


def upload(page, name, content):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload a file").click()
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def test_explorer(page, tmp_path):
    x = np.random.default_rng(0).lognormal(size=700)
    np.savetxt(tmp_path / "it's $mine$.txt", x)
    with served(tmp_path, "-c", COMMAND, "explore", "it's $mine$.txt", "--no-browser") as address:
        page.goto(address.split("?")[0])
        assert "/login" in page.url  # without its token, the address shows nothing

        failed = []
        page.on("requestfailed", lambda request: failed.append((request.url, request.failure)))
        page.goto(address)
        widget = page.locator(".datakde")
        expect(widget).to_contain_text("700 values")
        # The page's own policy stopped each request for the internet, before the browser tried it.
        assert {reason for url, reason in failed if "127.0.0.1" not in url} <= {"csp"}

        with page.expect_download() as download:
            widget.get_by_role("link", name="Save CSV").first.click()
        t, pdf, _ = np.loadtxt(download.value.path(), delimiter=",", skiprows=1, unpack=True)
        assert pdf == pytest.approx(datakde.fit(x).pdf(t))

        with picture_changes(widget):
            move_left(widget, "Sample size")
        expect(widget.locator("pre")).to_contain_text("choice(700, 500")
        widget.get_by_role("button", name="Copy the code").click()
        code = widget.locator("pre").inner_text()
        wait_until(lambda: page.evaluate("navigator.clipboard.readText()") == code)

        with picture_changes(widget):  # larger than the 10 MB that the server takes by default
            rows = "".join(f"{value},{'remark ' * 500}\n" for value in np.linspace(1, 2, 3500) ** 9)
            upload(page, "wide.csv", f"days,remark\n{rows}".encode())
        expect(widget).to_contain_text("3,500 values")

        upload(page, "<i>wells.csv", b"days\n12.5\n<b>soon</b>\n7\n9\n")
        alert = widget.get_by_role("alert")
        expect(alert).to_contain_text("<i>wells.csv")
        expect(alert).to_contain_text("<b>soon</b>")
        expect(widget.locator("img")).to_be_hidden()

        rows = "".join(f"{value + 50},{value},{1 / value}\n" for value in x[:600])
        upload(page, "wells.csv", f"depth,days,flux\n{rows}".encode())
        expect(widget.get_by_role("status")).to_contain_text("Choose one under Values")
        with picture_changes(widget):
            widget.get_by_label("Values").select_option(label="days")
        expect(widget).to_contain_text("600 values")
        expect(alert).to_have_count(0)

        whole = saved_figure(widget)
        with picture_changes(widget):
            handle(widget, "Zoom").press("ArrowRight")
        assert np.mean(saved_figure(widget) != whole) > 0.01

        with picture_changes(widget):
            widget.get_by_label("Source").select_option(label="Cauchy distribution")
        expect(widget).to_contain_text("Tail error")
        expect(slider(widget, "Sample size")).to_contain_text("1,000")


def median_shown(widget):
    cells = widget.locator("table tr").nth(1).locator("td").all_inner_texts()
    return float(cells[widget.locator("table th").all_inner_texts().index("Median")])


def type_into(widget, label, text):
    box = widget.get_by_role("textbox", name=label)
    box.fill(text)
    box.press("Enter")


@pytest.mark.filterwarnings("ignore::datakde.DatakdeWarning")
def test_real_tracer_tests_give_their_medians_and_so_does_their_code(page, tmp_path, monkeypatch):
    folder = ROOT.parent / "shared" / "tracer"
    if not folder.is_dir():
        pytest.skip("the third-party tracer tests are not beside this checkout")
    monkeypatch.chdir(folder)
    page.set_viewport_size({"width": 1366, "height": 768})
    with served(tmp_path, "-c", COMMAND, "explore", "--no-browser") as address:
        page.goto(address)
        widget = page.locator(".datakde")
        for name, injection, median in [
            ("logger.csv", "a brief pulse", 160),
            ("loam_pulse.csv", "a steady rate", 0.93),
            ("stream.csv", "measured at the inlet", 0.265),
        ]:
            upload(page, name, (folder / name).read_bytes())
            if name == "logger.csv":  # the mode then stays for the other files
                widget.get_by_role("button", name="Fit it as a tracer test").click()
            expect(widget.get_by_role("status")).to_contain_text("Choose under “Injection”")
            widget.get_by_role("combobox", name="Injection").select_option(label=injection)
            if name == "loam_pulse.csv":
                type_into(widget, "Duration", "3.102")
            expect(widget.locator("pre")).to_contain_text(name)
            expect(widget.locator("img")).to_be_visible()
            pixels(widget.locator("img"))
            assert median_shown(widget) == pytest.approx(median, rel=0.05)
            picture = widget.locator("img").bounding_box()
            page.screenshot(path=tmp_path / f"{name}.png")  # to look at if this fails
            assert picture["y"] + picture["height"] - widget.bounding_box()["y"] < 600

            widget.get_by_role("button", name="Copy the code").click()
            wait_until(lambda name=name: name in page.evaluate("navigator.clipboard.readText()"))
            names = {}
            exec(page.evaluate("navigator.clipboard.readText()"), names)
            assert names["curve"].median() == pytest.approx(median_shown(widget), rel=0.005)


# The explorer's server with a short keep-alive period. It notes each answer to a ping in a file.
QUICK_PINGS = """
from jupyter_server.base.websocket import WebSocketMixin
from datakde._cli import serve
def on_pong(self, data, on_pong=WebSocketMixin.on_pong):
    on_pong(self, data)
    with open("pongs", "a") as file:
        file.write(".")
WebSocketMixin.on_pong = on_pong
serve.KEEP_ALIVE_SECONDS = {seconds}
serve.serve(None, open_browser=False)
"""


def test_the_connection_outlives_a_drag_across_several_keep_alive_periods(page, tmp_path):
    """To use the real period, set DATAKDE_KEEP_ALIVE=30."""
    seconds = int(os.environ.get("DATAKDE_KEEP_ALIVE", "1"))
    pongs = tmp_path / "pongs"
    pongs.touch()
    sockets = []
    page.on("websocket", lambda websocket: sockets.append(websocket))
    notice = page.locator("#connection-notice")
    with served(tmp_path, "-c", QUICK_PINGS.format(seconds=seconds)) as address:
        page.goto(address)
        widget = page.locator(".datakde")
        picture = widget.locator("img")
        pixels(picture)
        grip = handle(widget, "Smoothing")
        grip.hover()
        track = slider(widget, "Smoothing").locator(".noUi-base").bounding_box()
        page.mouse.down()
        pongs_before = pongs.stat().st_size
        fractions = itertools.cycle([0.4, 0.5, 0.6, 0.7, 0.6, 0.5])

        def drag_until_five_pings():
            page.mouse.move(track["x"] + next(fractions) * track["width"], track["y"])
            return pongs.stat().st_size >= pongs_before + 5 or len(sockets) > 1

        wait_until(drag_until_five_pings)
        page.mouse.move(track["x"] + track["width"] + 20, track["y"])
        page.mouse.up()
        expect(widget.locator("pre")).to_contain_text("smooth=8.0")

        expected = datakde.widgets.explore()
        expected.slider.value = 8
        fetch_image = "async e => [...new Uint8Array(await (await fetch(e.src)).arrayBuffer())]"
        wait_until(lambda: bytes(picture.evaluate(fetch_image)) == expected.picture.value)
        assert [websocket.is_closed() for websocket in sockets] == [False]
        expect(notice).to_be_hidden()
    expect(notice).to_be_visible()  # now that the server has stopped
    expect(notice).to_contain_text(re.compile("lost its connection|has stopped"))


def kernels_in(folder):
    """The kernels of the server that this test started in `folder`."""
    (server,) = (child for child in psutil.Process().children() if child.cwd() == str(folder))
    return server.children()


# Keeps the page's websocket where a test can close it.
KEEP_SOCKET = """
const {send} = WebSocket.prototype;
WebSocket.prototype.send = function (data) { window.lastSocket = this; send.call(this, data) };
"""


def test_reloads_leave_one_kernel_and_a_break_is_reported(page, tmp_path):
    page.add_init_script(KEEP_SOCKET)
    notice = page.locator("#connection-notice")
    widget = page.locator(".datakde")
    # Without the search for abandoned kernels, only the page's own request can stop a kernel.
    command = f"from datakde._cli import serve; serve.ABANDONED_KERNEL_SECONDS = 0; {COMMAND}"
    with served(tmp_path, "-c", command, "explore", "--no-browser") as address:
        page.goto(address)
        for _ in range(5):
            pixels(widget.locator("img"))
            page.reload()
        pixels(widget.locator("img"))
        wait_until(lambda: len(kernels_in(tmp_path)) == 1)
        expect(notice).to_be_hidden()

        page.evaluate("lastSocket.close(4000)")
        expect(notice).to_contain_text("has been restored")
        move_left(widget, "Smoothing")
        expect(widget.locator("pre")).to_contain_text("smooth=0.917")

        (kernel,) = kernels_in(tmp_path)
        kernel.kill()
        expect(notice).to_contain_text("Python process has stopped")


# The explorer's server, which stops abandoned kernels at once, but only after the file "go" exists.
QUICK_CULLING = f"""
import os
from jupyter_server.services.kernels.kernelmanager import MappingKernelManager
from datakde._cli import serve
async def cull_kernels(self, cull_kernels=MappingKernelManager.cull_kernels):
    if os.path.exists("go"):
        await cull_kernels(self)
MappingKernelManager.cull_kernels = cull_kernels
serve.ABANDONED_KERNEL_SECONDS = serve.KEEP_ALIVE_SECONDS = 1
{OTHER_NOTEBOOK}
"""


def test_the_kernel_of_a_page_that_never_connects_is_stopped(tmp_path):
    with served(tmp_path, "-c", QUICK_CULLING, notebook_of("1")) as address:
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(address, timeout=PATIENCE) as response:
            response.read()
        assert len(kernels_in(tmp_path)) == 1
        (tmp_path / "go").touch()
        wait_until(lambda: not kernels_in(tmp_path))


def test_a_large_upload_is_refused_in_jupyter_and_the_next_is_read(page, tmp_path):
    # The widget has Jupyter's limit, because this notebook does not raise it.
    source = "import datakde; datakde.widgets.explore()"
    with served(tmp_path, "-c", OTHER_NOTEBOOK, notebook_of(source)) as address:
        page.goto(address)
        widget = page.locator(".datakde")
        pixels(widget.locator("img"))
        upload(page, "big.txt", b"1.5\n" * 3_000_000)
        expect(widget.get_by_role("alert")).to_contain_text("big.txt is larger than")
        expect(widget.locator("img")).to_be_hidden()

        small = tmp_path / "small.txt"  # a file on the disk has the same date at each upload
        small.write_text("1\n2\n4\n8\n")
        for _ in range(2):
            with page.expect_file_chooser() as chooser:
                page.get_by_role("button", name="Upload a file").click()
            chooser.value.set_files(small)
            expect(widget.locator("pre")).to_contain_text("small.txt")
            widget.get_by_label("Source").select_option(label="Cauchy distribution")
            expect(widget).to_contain_text("Tail error")

        # The widest table still shows its last column in a narrow window.
        page.set_viewport_size({"width": 760, "height": 768})
        widget.get_by_label("adaptive-iterated").check()
        type_into(widget, "Evaluate at", "1234.5678")
        expect(widget).to_contain_text("Density at 1234.5678")
        overflow = "table => table.parentElement.scrollWidth - table.parentElement.clientWidth"
        assert widget.locator("table").evaluate(overflow) == 0


def test_iteration_and_bandwidth(page, tmp_path):
    source = "import datakde; display(datakde.widgets.iteration(), datakde.widgets.bandwidth())"
    with served(tmp_path, "-c", OTHER_NOTEBOOK, notebook_of(source)) as address:
        page.goto(address)
        iteration, bandwidth = (page.locator(".datakde").nth(i) for i in range(2))
        expect(iteration).to_contain_text("Converged")
        buttons = ("Play", "Pause", "Rewind")  # in ipywidgets 8, the first two are one
        play, pause, rewind = (iteration.get_by_role("button", name=name) for name in buttons)
        readout = slider(iteration, "Iteration").locator(".widget-readout")

        with picture_changes(iteration):
            move_left(iteration, "Iteration")
        with picture_changes(iteration):
            rewind.click()
        expect(readout).to_have_text("0")
        with picture_changes(iteration):
            play.click()
        pause.click()
        expect(readout).not_to_have_text("0")

        with picture_changes(bandwidth):
            move_left(bandwidth, "Tail index")
        best = datakde.optimal_bandwidth(1000, "stable", alpha=1.4, beta=0.5)
        expect(bandwidth.get_by_role("row", name="exact optimum")).to_contain_text(f"{best:.3g}")
        assert saved_figure(bandwidth).shape[:2] == (562, 1200)


def notebook_of(source):
    from datakde._cli.serve import explorer_notebook

    notebook = explorer_notebook(None)
    notebook["cells"][0]["source"] = source
    return json.dumps(notebook)


# The first step of a drag lasts until the test lets it end. The caption lists each step.
HELD_UP = """
import os, time, datakde
widget, steps = datakde.widgets.bandwidth(), []
def follow_slider():
    while not os.path.exists({go!r}):
        time.sleep(0.05)
    steps.append(f"{{widget.slider.value:.3g}}")
    widget.caption.value = f"steps: {{' '.join(steps)}}."
widget.follow_slider = follow_slider
widget
"""


def test_a_drag_is_followed_before_it_ends_and_leaves_no_queue(page, tmp_path):
    go = tmp_path / "go"
    with served(tmp_path, "-c", OTHER_NOTEBOOK, notebook_of(HELD_UP.format(go=str(go)))) as address:
        page.goto(address)
        widget = page.locator(".datakde")
        pixels(widget.locator("img"))
        grip = handle(widget, "Bandwidth h")
        grip.hover()
        box = grip.bounding_box()
        page.mouse.down()
        page.mouse.move(box["x"] + 400, box["y"], steps=100)  # past the end, and still held
        expect(slider(widget, "Bandwidth h")).to_contain_text("10.0")
        go.touch()
        # Only the first value and the last, each perhaps again at a rest.
        expect(widget).to_contain_text(re.compile(r"steps: ([\d.]+)( \1)?( 10)+\."))


def test_controls_and_picture_fit_a_laptop_and_a_narrow_window(page, tmp_path):
    source = "from datakde.widgets import *; display(explore(), iteration(), bandwidth())"
    with served(tmp_path, "-c", OTHER_NOTEBOOK, notebook_of(source)) as address:
        page.goto(address)
        expect(page.locator(".datakde img")).to_have_count(3)
        expect(page.get_by_text("data-kernel: the paper's")).to_be_visible()
        for width in (1366, 760):
            page.set_viewport_size({"width": width, "height": 768})
            for widget in page.locator(".datakde").all():
                pixels(widget.locator("img"))
                top, picture = widget.bounding_box()["y"], widget.locator("img").bounding_box()
                assert picture["y"] + picture["height"] - top < 600  # JupyterLab's bars take 120
                assert picture["x"] + picture["width"] <= width


def test_jupyterlab_by_the_readmes_route(page, tmp_path):
    (line,) = re.findall(r".*\[lab\].*", (ROOT / "README.md").read_text(encoding="utf-8"))
    program, *arguments = line.split(" && ")[-1].split()  # this Python has the extra already
    shutil.copytree(ROOT / "nbs", tmp_path / "nbs")  # JupyterLab saves what it runs
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"),
        "--ServerApp.use_redirect_file=False",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    home = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    command = Path(sys.executable).with_name(Path(program).name)
    with served(tmp_path, command, *arguments, *options, **home) as address:
        start = Path(arguments[-1]).name  # JupyterLab's root is that notebook's folder
        page.goto(address.replace("/lab?", f"/lab/tree/{start}?"))
        # By name, since JupyterLab may only make the notebooks behind it transparent.
        notebook = page.get_by_role("tabpanel", name=start)

        def scroll_to(selector):
            """JupyterLab may make a cell only when it comes near the window."""
            target, pane = notebook.locator(selector).first, ".jp-WindowedPanel-outer"
            onward = (
                "e => { const y = e.scrollTop; e.scrollBy(0, 400); e.scrollTop *= e.scrollTop > y }"
            )
            wait_until(lambda: target.is_visible() or notebook.locator(pane).evaluate(onward))
            return target

        # A notebook that has not been run is not trusted, so it shows the still.
        figure = scroll_to("figure.sliding")
        assert pixels(figure.locator("img"))
        expect(figure.get_by_text("run this cell")).to_be_visible()
        expect(figure.locator("input")).to_be_hidden()

        # A link opens its notebook only once JupyterLab has resolved it, to under /files/.
        scroll_to("a[href*='/files/'][href*='00_map.ipynb']").click()
        notebook = page.get_by_role("tabpanel", name="00_map.ipynb")
        expect(notebook.get_by_role("heading").first).to_be_visible()
        scroll_to("a[href*='/files/'][href*='05_closed_forms.ipynb']").click()
        notebook = page.get_by_role("tabpanel", name="05_closed_forms.ipynb")
        expect(notebook.get_by_role("heading", name="Closed forms").first).to_be_visible()
        # The status bar may still speak of the last notebook, so ask this one's own toolbar.
        expect(notebook.locator(".jp-Toolbar-kernelName")).to_contain_text("Python")
        indicator = notebook.locator(".jp-Notebook-ExecutionIndicator")
        expect(indicator).to_have_attribute("data-status", "idle")
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        last = notebook.locator(".jp-CodeCell .jp-InputPrompt").last  # an error would stop short
        expect(last).to_have_text(re.compile(r"\[\d+\]:"))

        widget = scroll_to(".datakde")
        with picture_changes(widget):
            move_left(widget, "Bandwidth h")
        expect(widget.get_by_role("row", name="your choice")).to_contain_text("0.0891")

        figure = scroll_to("figure.sliding:has(input:visible)")  # the page has now stopped growing
        with picture_changes(figure):
            drag(figure.locator("input").first, (0.6, 0.5), (0.02, 0.5))

        scroll_to("a[href*='/files/'][href$='#The-bandwidth']").click()
        notebook = page.get_by_role("tabpanel", name="06_widgets.ipynb")
        expect(notebook.get_by_role("heading", name="The bandwidth")).to_be_in_viewport()


@pytest.mark.skipif("DATAKDE_OLD_VENV" not in os.environ, reason="DATAKDE_OLD_VENV is not set")
def test_ipywidgets_7_with_an_upload(page, tmp_path):
    """Colab's version of ipywidgets, in Jupyter Notebook 6. It needs an environment of its own:

    python3.11 -m venv /tmp/old
    /tmp/old/bin/pip install . ipywidgets==7.7.1 notebook==6.5.7 ipykernel==6.17.1 ipython==7.34.0
    DATAKDE_OLD_VENV=/tmp/old pytest -k ipywidgets_7
    """
    source = (
        "import ipywidgets; from datakde.widgets import *;"
        "display(ipywidgets.__version__, explore(), iteration(), bandwidth())"
    )
    (tmp_path / "old.ipynb").write_text(notebook_of(source))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ("-m", "notebook", "--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}")
    home = {f"JUPYTER_{name}_DIR": str(tmp_path / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    programs = Path(os.environ["DATAKDE_OLD_VENV"], "bin")
    home |= {"PYTHONPATH": str(ROOT), "PATH": f"{programs}{os.pathsep}{os.environ['PATH']}"}
    with served(tmp_path, *options, python=programs / "python", **home) as address:
        page.goto(address.replace("/?", "/notebooks/old.ipynb?"))
        expect(page.get_by_role("link", name="Widgets")).to_be_visible()  # the extension's menu
        expect(page.locator(".kernel_idle_icon")).to_be_visible()
        page.get_by_role("button", name="Run", exact=True).click()
        expect(page.locator(".output_result, .output_text").first).to_contain_text("7.7.1")
        explorer, iteration, bandwidth = (page.locator(".datakde").nth(i) for i in range(3))

        rows = "".join(f"{day + 50},{day**2}\n" for day in range(1, 301))
        pixels(explorer.locator("img"))
        with page.expect_file_chooser() as chooser:
            explorer.get_by_role("button", name="Upload a file").click()
        file = {"name": "<i>.csv", "mimeType": "text/csv", "buffer": f"depth,days\n{rows}".encode()}
        chooser.value.set_files(file)
        expect(explorer).to_contain_text("<i>.csv has several columns")
        explorer.get_by_label("Values").select_option(label="days")
        expect(explorer).to_contain_text("300 values")

        for widget, label in [(explorer, "Smoothing"), (bandwidth, "Bandwidth h")]:
            with picture_changes(widget):
                move_left(widget, label)
        for button in ("Rewind", "Play"):
            with picture_changes(iteration):
                iteration.get_by_role("button", name=button).click()
