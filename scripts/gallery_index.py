"""The thumbnails of nbs/gallery/00_gallery.ipynb, made from the examples' saved figures.

To add an example, put its notebook in nbs/gallery, save its outputs, and then save those of the
index. The example's first figure becomes its thumbnail, and that cell's fig-alt its alt text.
"""

import base64
import io
import json
import re
from pathlib import Path

from PIL import Image, ImageOps

INDEX = Path(__file__).resolve().parents[1] / "nbs" / "gallery" / "00_gallery.ipynb"
THUMBNAIL_PIXELS = (480, 320)  # twice the size shown, to stay sharp on a dense screen

# JupyterLab reads no style sheet, so a card carries its own layout. site/styles.css adds the rest.
CARD = """<div style="display: inline-block; width: 240px; margin: 8px; vertical-align: top">

[![{alt}](data:image/png;base64,{thumbnail}) {title}]({page})

</div>
"""


def first_figure(cells):
    """The first saved figure of a notebook, and its alt text."""
    title = cells[0]["source"][0].strip()
    for cell in cells:
        for output in cell.get("outputs", []):
            if png := output.get("data", {}).get("image/png"):
                alt = re.search(r'fig-alt: "(.+)"', "".join(cell["source"]))
                if not alt:
                    raise ValueError(f"{title}: give the figure's cell a fig-alt.")
                return Image.open(io.BytesIO(base64.b64decode("".join(png)))), alt[1]
    raise ValueError(f"{title}: the example has no saved figure; run nbdev-test --save on it.")


def thumbnail_of(figure):
    """A small copy of a figure, as a PNG file in base 64."""
    small = ImageOps.pad(figure.convert("RGB"), THUMBNAIL_PIXELS, Image.LANCZOS, color="white")
    file = io.BytesIO()
    small.quantize(256, Image.Quantize.MAXCOVERAGE).save(file, "png", optimize=True)
    return base64.b64encode(file.getvalue()).decode()


def card(example):
    """The thumbnail and the title of an example, as one link to its page."""
    cells = json.loads(example.read_text(encoding="utf-8"))["cells"]
    title = cells[0]["source"][0].removeprefix("#").strip()
    figure, alt = first_figure(cells)
    return CARD.format(alt=alt, thumbnail=thumbnail_of(figure), title=title, page=example.name)


def all_cards():
    """The cards of all the examples, in the order of their file names, as Markdown."""
    examples = sorted(set(INDEX.parent.glob("*.ipynb")) - {INDEX})
    cards = "\n".join(card(example) for example in examples)
    return f'<div class="gallery">\n\n{cards}\n</div>'
