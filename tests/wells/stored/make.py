"""Store a few results of `fit_by`, and their answers, with whichever datakde is on the path.

Run it once for each new format, with the format's number. A file that exists is never made again.
It uses only public names, so that any release can run it. Making the result "model" needs flopy
and the program mf6; opening it needs neither.
"""

import contextlib
import io
import json
import pickle
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import stats

import datakde

FOLDER = Path(__file__).resolve().parent
if __name__ == "__main__":
    sys.path.append(str(FOLDER.parents[1] / "helpers"))

from small_runs import endpoint_text, run_two_well_model  # noqa: E402

YEARS = [1960, 1990, 2020, 2060]
HISTORY = {"year": [1940, 1980, 2020], "farm": [1, 30, 9], "forest": [1, 2, 1]}


def answers(wells, name):
    """What a stored result must say in every later version."""
    choice = {"source": "use"} if name in ("particles", "model") else {"input_column": "farm"}
    forecast = wells.forecast(YEARS, HISTORY, half_life=40, **choice)
    return {
        "labels": list(wells),
        "table": {name: column.tolist() for name, column in wells.table().items()},
        "forecast": [values.tolist() for values in forecast.values()],
        "text": repr(wells),
    }


def particles():
    """Weighted particles with a joined land use. One well is too small to fit."""
    rng = np.random.default_rng(0)
    start = rng.integers(1, 5, 81)
    end = np.repeat([11, 12, 13], [40, 40, 1])
    days = 365.25 * rng.lognormal(2 + start / 4, 0.5)
    run = io.StringIO(endpoint_text(start, end, days))
    cells = {"cell": [1, 2, 3, 4, 5], "flow": [1, 2, 3, 1, 1], "use": ["farm"] * 2 + ["forest"] * 3}
    join = {"start-cell": cells, "end-cell": {"cell": [11, 12, 13], "well": ["A", "Łódź", "C"]}}
    return datakde.fit_by(run, "well", join=join, weights="flow", divide=365.25)


def table():
    """Two plain tables, pooled into one group with a point mass."""
    ages = np.append(np.zeros(25), np.random.default_rng(0).gamma(4, 5, 50))
    files = ["age\n" + "\n".join(map(str, ages[half::2])) for half in (0, 1)]
    return datakde.fit_by([*map(io.StringIO, files)], None, support=(0, None))


def curves():
    """A brief pulse at two springs, one of which saw no tracer."""
    dye = ["ND", 2, 8, 5, 2, 0.5, 0.1]
    rows = "".join(f"1;{t};{c}\n2;{t};0\n" for t, c in enumerate(dye)).replace(".", ",")
    file = io.StringIO("spring;years;dye\n" + rows)
    return datakde.fit_by(file, "spring", concentration="dye", decimal=",")


def streamtubes():
    """Particles that start on a regular grid, and whose ages vary smoothly over it."""
    positions = 50.0 * np.indices((12, 9)).reshape(2, -1).T
    years = np.exp(1 + positions[:, 0] / 200 + np.sin(positions[:, 1] / 150))
    end = np.where(positions[:, 0] > 260, 12, 11)
    run = endpoint_text(np.ones(len(years), int), end, years, positions)
    return datakde.fit_by(io.StringIO(run), "end-cell")


def _tracer_file(outlet):
    """Readings at two springs. `outlet(t, scale)` is the concentration that arrives."""
    rng = np.random.default_rng(0)
    lines = ["spring,years,up,down"]
    for spring, scale in (("near", 1.5), ("far", 2.0)):
        for t in np.linspace(0, 40, 41):
            inlet = stats.gamma.pdf(t, 2, scale=scale)
            lines.append(f"{spring},{t},{inlet:.6f},{outlet(t, scale) + rng.normal(0, 0.001):.6f}")
    return io.StringIO("\n".join(lines))


def step():
    """A tracer test with a steady injection."""
    file = _tracer_file(lambda t, scale: stats.gamma.cdf(t, 4, scale=scale))
    return datakde.fit_by(file, "spring", column="years", concentration="down", injection=np.inf)


def inlet():
    """A tracer test with a measured inlet, from which 80% of the tracer is recovered."""
    file = _tracer_file(lambda t, scale: 0.8 * stats.gamma.pdf(t, 6, scale=scale))
    return datakde.fit_by(file, "spring", column="years", concentration="down", injection="up")


def model():
    """Wells, weights and a water balance from a flow model."""
    land = {"cell": np.arange(1, 33), "use": ["farm", "forest"] * 16}
    # Relative paths keep the name of the temporary folder out of the stored result.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        flow, track = run_two_well_model(".")
        return datakde.fit_by(track, "well", model=flow, join={"start-cell": land}, divide=365.25)


MAKERS = (particles, table, curves, streamtubes, step, inlet, model)

if __name__ == "__main__":
    for make in MAKERS:
        path = FOLDER / f"format-{sys.argv[1]}-{make.__name__}.pickle"
        if not path.exists():
            wells = make()
            path.with_suffix(".json").write_text(json.dumps(answers(wells, make.__name__)) + "\n")
            path.write_bytes(pickle.dumps(wells))
