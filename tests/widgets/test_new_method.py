"""A new row in the table of methods is all that the rest of the package needs."""

import re
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from widget_driving import X, assert_code_gives_curves, curve, drawn

import datakde
from datakde import widgets
from datakde._cli.cli import main
from datakde._kernels import gaussian
from datakde._methods import METHODS, Method

NAME = "twice-as-wide"
POINTS = np.linspace(0.1, 5, 20)


@pytest.fixture
def expected(monkeypatch):
    """Add a method to the table, and return the estimate that it must give for `X`."""

    def twice_as_wide(summary, bandwidth, options):
        return METHODS["fixed"].kernel_estimator(summary, 2 * bandwidth, options)

    monkeypatch.setitem(METHODS, NAME, Method("a wider Gaussian", twice_as_wide))
    usual_bandwidth = datakde.fit(X, method="fixed").bandwidth
    return datakde.fit(X, method="fixed", bandwidth=2 * usual_bandwidth)


def test_fit_runs_it(expected):
    density = datakde.fit(X, method=NAME)
    assert density.method == NAME
    assert density.pdf(POINTS) == pytest.approx(expected.pdf(POINTS))


def test_plot_draws_it(expected):
    ax = datakde.fit(X, method=NAME).plot()
    plt.close(ax.figure)
    t, height = curve(ax, NAME)
    assert height == pytest.approx(expected.pdf(t))


def test_the_command_line_lists_fits_and_draws_it(expected, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "300")  # so that the help does not break the name at a hyphen
    with pytest.raises(SystemExit):
        raise SystemExit(main(["fit", "--help"]))
    assert NAME in capsys.readouterr().out

    np.savetxt("times.txt", X)
    assert not main(["fit", "times.txt", "--method", NAME, "-o", "curve.csv", "--plot", "plot.png"])
    assert NAME in capsys.readouterr().out
    t, pdf, _ = np.loadtxt("curve.csv", delimiter=",", skiprows=1, unpack=True)
    assert pdf == pytest.approx(expected.pdf(t))
    assert (tmp_path / "plot.png").stat().st_size > 0


@pytest.mark.parametrize("beside_the_default", [True, False])
def test_the_explorer_offers_and_draws_it(expected, beside_the_default):
    explorer = widgets.explore(X)
    assert explorer.methods[NAME].description == f"{NAME}: a wider Gaussian"
    explorer.methods[NAME].value = True
    explorer.methods["refined"].value = beside_the_default
    assert_code_gives_curves(explorer, x=X)
    t, height = curve(drawn(explorer).axes[0], NAME)
    assert height == pytest.approx(expected.pdf(t))


def test_the_example_of_the_contributing_guide_works(monkeypatch):
    guide = (Path(__file__).parents[2] / "CONTRIBUTING.md").read_text(encoding="utf-8")
    estimator, row = re.findall(r"```python\n(.*?)```", guide, flags=re.DOTALL)
    namespace = dict(vars(gaussian))
    exec(estimator, namespace)
    rows = eval(f"{{{row}}}", {"Method": Method, "gaussian": SimpleNamespace(**namespace)})
    monkeypatch.setitem(METHODS, "widening", rows["widening"])

    density = datakde.fit(X, method="widening")
    low, high = density.band(np.median(X), of="cdf", random_state=0)
    assert low < 0.5 < high
    plt.close(density.plot().figure)
