"""Modules:

- `datakde._aquifer.flow`: A lognormal conductivity field, and the steady flow of water through it.
- `datakde._aquifer.tracking`: A random walk through a steady flow, in which each particle takes its own time steps.
- `datakde._cli.commands`: Run the subcommands `datakde fit`, `demo`, `simulate` and `explore`, given their parsed arguments.
- `datakde._cli.summary`: What the command line prints: errors, warnings, and the summary of the fits as text or as JSON.
- `datakde._cli.values`: Extensions of `argparse` that turn the text after an option into a number, a list or a table to join.
- `datakde._curves.clusters`: Split a sample at very wide gaps, fit each cluster separately, and mix the fits.
- `datakde._curves.cubics`: Piecewise cubic interpolation of a log density: fitting, cell look-up, integration and inversion.
- `datakde._curves.curve`: A continuous distribution (pdf, cdf and quantiles) built from its log density at a set of knots.
- `datakde._curves.estimate`: The options that every density estimator takes, and the record that it returns.
- `datakde._curves.grid`: A grid whose cells are narrow where the data are dense, and widen geometrically away from them.
- `datakde._density.correlated`: The data behind `fit(x, correlated=True)`: observations with smaller effective sizes, and a block bootstrap.
- `datakde._density.data`: One interface to whatever a density was fitted to: a sample, a tracer test, or nothing.
- `datakde._density.density`: The class of every fit, which behaves like a frozen `scipy.stats` distribution, and `load`.
- `datakde._density.fit`: The public functions `fit` and `select_bandwidth`, which take values to a density.
- `datakde._density.grid`: Chooses the points at which a table or a plot evaluates a density.
- `datakde._density.phrases`: Short texts made from `Density.summary`, shared by a printed `Density` and the command line.
- `datakde._density.record`: The private fields of a `Density`: its curve, its point masses, its settings and its data.
- `datakde._density.self_check`: Warns if the fitted cdf is further from the sample's than chance allows, and finds a remedy.
- `datakde._density.storage`: Turns a fit into plain values for a pickle or a JSON file, and opens every earlier format.
- `datakde._density.summary`: The methods of `Density` that report on the data as well as on the fitted distribution.
- `datakde._density.tail`: Fits a power law to the largest values of a sample, and tests whether the tail is one.
- `datakde._files.intake`: Reads one or several files as a single sample or set of groups, and keeps one tally of their particles.
- `datakde._files.read`: `read` returns the arrival times in a file, and `read_by` returns those of each well or other group.
- `datakde._kernels.adjustment`: Cross-validated factors on the bandwidths of Abramson's rule, which `xi="auto"` applies.
- `datakde._kernels.bandwidth`: The seven rules that choose the width of a Gaussian kernel from a sample, and when to use each.
- `datakde._kernels.data_kernel`: The data-based kernel estimator of Benson et al., in which each estimate is the kernel of the next.
- `datakde._kernels.gaussian`: Gaussian kernel density estimates with fixed, adaptive, iterated and universal adaptive bandwidths.
- `datakde._refined.blend`: Averages candidate densities so that no minority controls the tails, and keeps the result above zero.
- `datakde._refined.candidates`: Fits every density that the default method averages, and gives each a weight by its penalised likelihood.
- `datakde._refined.correction`: Improves a first guess at a density (a pilot) by a smooth factor, which is estimated from the data's normal scores.
- `datakde._refined.default`: The default density estimator: a weighted average of parametric fits and of nonparametric corrections to them.
- `datakde._refined.knots`: The common grid on which the default method evaluates, integrates and compares its densities.
- `datakde._refined.log_f`: Fits the gamma, Weibull, Fréchet, log-logistic and Student distributions together, as members of the log-F family.
- `datakde._refined.mixtures`: Fits three two-component mixtures by EM, for data with two flow paths, two peaks or two scales.
- `datakde._refined.parametric`: The two ends of a sample, and the parametric distributions that the default method fits with little or no search.
- `datakde._refined.plain`: A slow reference implementation of the default method, against which the fast code is tested.
- `datakde._refined.windows`: Local likelihood estimates of the density of normal scores, divided by the standard normal density, at several bandwidths.
- `datakde._sample.autocorrelation`: Measures how many independent values a series is equivalent to, and cuts it into blocks for the bootstrap.
- `datakde._sample.censoring`: How to fit travel times when a simulation or a study stops before every particle has arrived.
- `datakde._sample.checks`: Validation of the columns that the caller passes to `fit`. Shapes are checked at once, and values as each chunk is read.
- `datakde._sample.copies`: Estimates how many equal rows make one independent observation, in a sample that was duplicated or resampled.
- `datakde._sample.empirical`: The sample's own cdf, quantiles, mean and variance, without smoothing, and with allowance for weights and censoring.
- `datakde._sample.heaps`: Tells a few fixed amounts among precise values from the heaps that a coarse rounding step leaves.
- `datakde._sample.observations`: Prepares a counted sample for the estimators, by resolving its point masses, ties, ranges and censoring in the right order.
- `datakde._sample.range_table`: A table that holds any number of interval-censored values (ranges) in bounded memory, by pooling similar ranges.
- `datakde._sample.ranges`: Gives plausible values to interval-censored rows, such as non-detects, sampling intervals and uneven bins, so that any estimator can use them.
- `datakde._sample.releases`: Joins the particles that started from one point and took nearly the same time, because they are one observation.
- `datakde._sample.scan`: Counts a sample of any size into bounded tables, whether it is in memory, on disk or on a Dask cluster.
- `datakde._sample.series`: Reads MCMC draws or a time series in order, joins the repeats that rejected steps leave, and recognises a Metropolis chain.
- `datakde._sample.suitability`: Errors for samples that cannot be fitted, and a warning for a table of size classes that was passed as a weighted sample.
- `datakde._sample.tallies`: Two fast ways to count a large sample: a logarithmic histogram for values that differ, and a hash table for values that are mostly tied.
- `datakde._sample.ties`: How `fit` treats values that occur more than once in a sample.
- `datakde._theory.closed_forms`: The exact mean integrated squared error (MISE) and the best bandwidth when data and kernel are Gaussian, Cauchy, Laplace or stable.
- `datakde._theory.fourier`: The mean integrated squared error (MISE) of any kernel on any density, as one integral of their characteristic functions.
- `datakde._theory.least_error`: Minimise an error over smooth families of bandwidths, when each observation has a bandwidth of its own.
- `datakde._theory.matched_kernel`: What a kernel estimate converges to when it serves as its own kernel, and the kernel of least error.
- `datakde._theory.overlap`: The overlap of any kernel with a shifted copy of itself, tabulated once and then interpolated.
- `datakde._theory.rank_grid`: A grid of quantiles on which to integrate over any distribution, and kernels tabulated for use on it.
- `datakde._theory.taylor`: The bias, the variance and the classical bandwidth of a kernel estimate, from an expansion in small h.
- `datakde._theory.unbiased`: The criterion εₙ, which estimates the error of a kernel estimate from the sample alone, and its published variant.
- `datakde._theory.varying`: The exact error when every observation has its own bandwidth, the best such bandwidths, and how much of their gain a sample can find.
- `datakde._tracer.straight`: Recognises a tracer record whose baseline is constant, or changes at a constant rate.
- `datakde._wells.display`: Format the table of groups and its caption: as plain text for the command line, and as HTML for a notebook.
- `datakde._wells.fitting`: Read some files and fit each group in them. `fit_by` and the command line share this loop.
- `datakde._wells.kinds`: All that `fit_by` and the command line do differently for a sample of arrival times and for the readings of a tracer test.
- `datakde._wells.pictures`: The figure that `--plot` and `Densities.plot` draw: for one fit, for a few groups, or for hundreds.
- `datakde._wells.stored`: Convert the result of `fit_by` to and from plain values, so that its pickle opens in every later version.
- `datakde._wells.table`: The statistics of one fitted group, such as a well, and the table that has a row for each group.
- `datakde._wells.wells`: `fit_by` reads a file and fits each group in it, such as each well. `Densities` holds the fits, and gives their table, plot and forecast."""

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
