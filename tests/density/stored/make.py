"""Store a few fits, and their answers, with whichever datakde is on the path.

Run it once for each new format or kind of fit. A file that exists is never made again.
"""

import inspect
import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
from scipy import stats

import datakde

T = [-50, -0.5, 0, 0.01, 0.3, 1, 2.5, 4, 30, 1e4]
Q = [1e-9, 0.01, 0.1, 0.5, 0.9, 0.999, 1 - 1e-9]


def answers(d):
    """What a stored fit must say in every later version."""
    values = {name: getattr(d, name)(T).tolist() for name in ("logpdf", "cdf", "sf")}
    values["ppf"] = d.ppf(Q).tolist()
    if d.method == "curve":
        values["tail"] = list(d.tail_exponent())
    else:
        values["kernel"] = d.kernel.cdf(T).tolist()
    return values | {"history": list(d.history), "support": list(d.support())} | d.summary()


def fits():
    rng = np.random.default_rng(0)
    x = rng.lognormal(size=80)
    mixed = np.append(np.zeros(40), x)
    weights = rng.uniform(1, 2, 120)
    yield "mixed", datakde.fit(mixed.clip(max=3), weights=weights, censored=mixed > 3)
    yield "rounded", datakde.fit(x.round(1), method="fixed", bandwidth=0.4, support=(0, None))
    paper = datakde.fit(x, method="data-kernel", center="mean", shrink=True)
    yield "paper", paper
    yield "kernel", paper.kernel
    if hasattr(datakde, "load"):  # from format 2 on
        yield "ranges", datakde.fit(np.where(x < 0.5, 0, x), upper=x.clip(min=0.5), smooth=1.5)
    if hasattr(datakde, "fit_curve"):
        t = np.geomspace(0.2, 40, 30)
        yield "curve", datakde.fit_curve(t, np.exp(-1 / t) / t**3 * rng.normal(1, 0.03, 30))
    if "positions" in inspect.signature(datakde.fit).parameters:
        places = np.indices((5, 5)).reshape(2, -1).T
        yield "tubes", datakde.fit(np.exp(places @ [0.3, 0.2]), positions=places)
    if "injection" in inspect.signature(getattr(datakde, "fit_curve", fits)).parameters:
        yield from tracer_fits(rng)
        places = np.indices((12, 9)).reshape(2, -1).T
        times = np.exp(places @ [0.2, 0.1])
        weights = rng.uniform(1, 2, len(times))
        options = {"weights": weights, "positions": places, "censored": times > 15}
        yield "weighted-tubes", datakde.fit(times.clip(max=15), **options)
    if "area" in inspect.signature(getattr(datakde, "fit_curve", fits)).parameters:
        t = np.linspace(-10, 60, 50)
        readings = stats.gamma.pdf(t, 9, scale=2) + np.random.default_rng(0).normal(0, 0.001, 50)
        yield "baseline", datakde.fit_curve(t, 3 + readings + t / 1e4, background="auto")
        yield "limits", datakde.fit_curve(t, readings.clip(0), area=1)
    if "correlated" in inspect.signature(datakde.fit).parameters:
        rng = np.random.default_rng(0)
        chain = np.repeat(rng.lognormal(size=120), rng.geometric(0.6, 120))
        yield "correlated", datakde.fit(chain, correlated=True, support=(0, None))


def tracer_fits(rng):
    """A test for each kind of injection, over a background."""
    t = np.linspace(0.5, 40, 50)
    travel = stats.gamma(4, loc=6, scale=2)
    inlet = (t, 30 * stats.gamma.pdf(t, 2, scale=2))
    tests = {
        "brief-pulse": (None, 20 * travel.pdf(t)),
        "pulse": (6, 3 * (travel.cdf(t) - travel.cdf(t - 6))),
        "step": (np.inf, 3 * travel.cdf(t)),
        "inlet": (inlet, 24 * stats.gamma.pdf(t, 6, loc=6, scale=2)),
    }
    for name, (injection, rise) in tests.items():
        readings = 0.5 + rise + rng.normal(0, 0.01, len(t))
        yield name, datakde.fit_curve(t, readings, injection=injection, background=0.5)


def arrivals():
    """What `read_by` gives for a table with ranges, and for a run with joined columns."""
    table = io.StringIO("well,days,flow\nA,3,1\nB,8,2\nB,<2,1\nB,>9,3\nB,5,1\nB,,1\n")
    yield "table", datakde.read_by(table, "well", weights="flow", nan_policy="omit")["B"]
    with zipfile.ZipFile(Path(datakde.__file__).parent / "data" / "wells.zip") as example:
        files = {name: io.BytesIO(example.read(name)) for name in example.namelist()}
    join = {"start-cell": files["cells.csv"], "end-cell": files["wells.csv"]}
    wells = datakde.read_by(files["run.mpend"], "well", join=join, weights="recharge")
    yield "run", min(wells.values(), key=lambda well: len(well.times))


def arrivals_answers(arrivals):
    """What a stored `Arrivals` must hold in every later version, in the types of JSON."""
    names = [
        "times",
        "weights",
        "censored",
        "upper",
        "support",
        "name",
        "format",
        "released",
        "notes",
    ]
    names += ["positions", "arrived", "still_moving", "ranges", "amount", "share"]
    values = {name: np.asarray(getattr(arrivals, name)).tolist() for name in names}
    particles = {name: column.tolist() for name, column in arrivals.particles.items()}
    return values | {"left_out": dict(arrivals.left_out), "particles": particles}


if __name__ == "__main__":
    folder = Path(__file__).parent
    for name, d in fits():
        number = d.__getstate__()["format"]
        stem = f"format-{number}-{name}"
        if (folder / f"{stem}.pickle").exists():
            continue
        (folder / f"{stem}.pickle").write_bytes(pickle.dumps(d))
        if hasattr(d, "save"):
            d.save(folder / f"{stem}.json")
        record = folder / f"answers-{number}.json"
        expected = json.loads(record.read_text()) if record.exists() else {}
        record.write_text(json.dumps(expected | {stem: answers(d)}) + "\n")
    for name, stored in arrivals():
        path = folder / f"arrivals-0.3-{name}.pickle"
        if not path.exists():
            path.write_bytes(pickle.dumps(stored))
            path.with_suffix(".json").write_text(json.dumps(arrivals_answers(stored)) + "\n")
