"""Store a few fits, and their answers, with whichever datakde is on the path.

Run it once for each new format or kind of fit. A file that exists is never made again.
"""

import inspect
import json
import pickle
from pathlib import Path

import numpy as np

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
