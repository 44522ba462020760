"""Density estimation for skewed and heavy-tailed data."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

from datakde._density.density import Density, load
from datakde._density.fit import fit, select_bandwidth
from datakde._density.measured.fit_curve import fit_curve
from datakde._diagnostics import DatakdeWarning
from datakde._theory.closed_forms import mise, optimal_bandwidth
from datakde._theory.fourier import fourier_mise
from datakde._theory.unbiased import epsilon_n
from datakde._files.arrivals import Arrivals
from datakde._files.read import read, read_by
from datakde._float_errors import protect_public_names as _protect_public_names
from datakde._wells.stored import Retired
from datakde._wells.wells import Densities, fit_by

__all__ = [
    "Arrivals",
    "DatakdeWarning",
    "Densities",
    "Density",
    "epsilon_n",
    "fit",
    "fit_by",
    "fit_curve",
    "fourier_mise",
    "load",
    "mise",
    "optimal_bandwidth",
    "read",
    "read_by",
    "select_bandwidth",
]
_protect_public_names(globals())  # from the caller's `np.seterr` setting

# Pickles name these classes by this path, which will never move.
Arrivals.__module__ = Density.__module__ = Densities.__module__ = __name__
Wells = Densities  # its earlier name, which older pickles use
# A result of `fit_by` that 0.2.0 pickled names private classes of these modules.
_retired = ModuleType("retired")
vars(_retired).update(dict.fromkeys(("Gathered", "Intake", "Part", "_Stage"), Retired))
for _part in ("intake", "progress", "rows"):
    sys.modules[f"{__name__}._wells.{_part}"] = _retired
# Older pickles name `Arrivals` by its module's path, which in 0.1.0 was this one.
for _part in ("", ".arrivals"):
    sys.modules[f"{__name__}._tools{_part}"] = import_module(f"{__name__}._files{_part}")


def __getattr__(name: str) -> Any:
    """Load the heavier parts only when they are asked for."""
    if name in ("aquifer", "widgets"):
        return import_module(f"{__name__}.{name}")
    if name == "__version__":
        return import_module("importlib.metadata").version(__name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
