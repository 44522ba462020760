"""Drives the widgets from Python, and reads back what they show."""

import base64
import html
import io
import re
from datetime import UTC, datetime

import ipywidgets
import numpy as np
import pytest

X = np.random.default_rng(0).lognormal(size=600)


def upload(widget, name, content, media_type=""):
    """Give the widget a file, as the installed version of ipywidgets would."""
    content = content.encode() if isinstance(content, str) else content
    file = {"name": name, "type": media_type, "size": len(content), "content": memoryview(content)}
    if ipywidgets.__version__.startswith("7"):
        widget.upload.set_trait("value", {name: {"metadata": file, "content": content}})
    else:
        widget.upload.value = [file | {"last_modified": datetime(2020, 1, 1, tzinfo=UTC)}]


def failed(widget):
    """Return whether the widget shows an error or a request in place of its picture."""
    hidden = widget.result.layout.display == "none"
    assert hidden == ('role="alert"' in widget.message.value or "Choose" in widget.message.value)
    return hidden


def drawn(widget):
    """Return the widget's matplotlib figure."""
    return widget.canvas.figure


def curve(ax, label):
    """Return the x and y of the first line whose label starts with `label`."""
    return next(line for line in ax.lines if line.get_label().startswith(label)).get_xydata().T


def assert_code_gives_curves(explorer, **names):
    """Run the code that is shown, and compare each result with the curve that its link saves.

    `names` are the variables that the code needs. Returns them with those that it defined.
    """
    assert not failed(explorer), explorer.message.value
    caption = explorer.caption.value
    exec(html.unescape(re.search("<pre>(.*)</pre>", caption, re.S)[1]), names)
    links = re.findall(r'download="(.*?)\.csv" href=".*?base64,(.*?)"', caption)
    ticked_methods = [method for method, box in explorer.methods.items() if box.value]
    expected_methods = ["curve"] if explorer.is_tracer_test else ticked_methods
    assert [method for method, _ in links] == expected_methods
    for method, content in links:
        t, pdf, _ = np.loadtxt(io.BytesIO(base64.b64decode(content)), delimiter=",", skiprows=1).T
        assert pdf == pytest.approx(names[method.replace("-", "_")].pdf(t), rel=1e-9)
    return names
