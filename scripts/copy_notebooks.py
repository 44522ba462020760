"""Put each notebook beside its page, for "Download this notebook". Quarto runs this last.

Quarto itself sees only nbdev's copies, from which the hidden cells are gone.
"""

import os
import shutil
from pathlib import Path

NBS = Path(__file__).resolve().parents[1] / "nbs"

if __name__ == "__main__":
    site = Path(os.environ["QUARTO_PROJECT_OUTPUT_DIR"])
    for notebook in NBS.rglob("*.ipynb"):
        copy = site / notebook.relative_to(NBS)
        if copy.parent.is_dir():
            shutil.copy(notebook, copy)
