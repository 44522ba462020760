"""Store a few results of `fit_by`, and their answers, with whichever datakde is on the path.

Run it once for each new format, with the format's number. A file that exists is never made again.
"""

import io
import json
import pickle
import sys
from pathlib import Path

import numpy as np

import datakde
from datakde._wells.example import endpoint_file

YEARS = [1960, 1990, 2020, 2060]
HISTORY = {"year": [1940, 1980, 2020], "farm": [1, 30, 9], "forest": [1, 2, 1]}


def answers(wells, name):
    """What a stored result must say in every later version."""
    choice = {"source": "use"} if name == "particles" else {"input_column": "farm"}
    forecast = wells.forecast(YEARS, HISTORY, half_life=40, **choice)
    return {
        "labels": list(wells),
        "table": {name: column.tolist() for name, column in wells.table().items()},
        "forecast": [values.tolist() for values in forecast.values()],
        "text": repr(wells),
    }


def results():
    rng = np.random.default_rng(0)
    start, end = rng.integers(1, 5, 81), np.repeat([11, 12, 13], [40, 40, 1])
    days = 365.25 * rng.lognormal(2 + start / 4, 0.5)
    run = endpoint_file(start, end, days)
    cells = {"cell": [1, 2, 3, 4, 5], "flow": [1, 2, 3, 1, 1], "use": ["farm"] * 2 + ["forest"] * 3}
    join = {"start-cell": cells, "end-cell": {"cell": [11, 12, 13], "well": ["A", "Łódź", "C"]}}
    options = {"join": join, "weights": "flow", "divide": 365.25}
    yield "particles", datakde.fit_by(io.StringIO(run), "well", **options)

    ages = np.append(np.zeros(25), rng.gamma(4, 5, 50))
    files = ["age\n" + "\n".join(map(str, ages[half::2])) for half in (0, 1)]
    yield "table", datakde.fit_by([*map(io.StringIO, files)], None, support=(0, None))

    dye = ["ND", 2, 8, 5, 2, 0.5, 0.1]
    rows = "".join(f"1;{t};{c}\n2;{t};0\n" for t, c in enumerate(dye)).replace(".", ",")
    file = io.StringIO("spring;years;dye\n" + rows)
    yield "curves", datakde.fit_by(file, "spring", concentration="dye", decimal=",")


if __name__ == "__main__":
    for name, wells in results():
        path = Path(__file__).with_name(f"format-{sys.argv[1]}-{name}.pickle")
        if not path.exists():
            path.with_suffix(".json").write_text(json.dumps(answers(wells, name)) + "\n")
            path.write_bytes(pickle.dumps(wells))
