"""The formulas that "Closed forms" displays, read from its TeX and checked by quadrature."""

import json
import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
import sympy
from scipy import integrate, special
from sympy.parsing.sympy_parser import implicit_multiplication, parse_expr, standard_transformations

PAGE = Path(__file__).parents[2] / "nbs" / "theory" / "05_closed_forms.ipynb"
SYMBOLS = {name: sympy.Symbol(name) for name in ("h", "n", "sigma", "alpha", "w")}
SETTINGS = list(product([0.05, 2.0], [3, 1000], [0.4, 3.0]))  # h, n and sigma
CHARACTERISTIC_FUNCTIONS = {
    "Gaussian": lambda t: np.exp(-(t**2) / 2),
    "Cauchy": lambda t: np.exp(-t),
    "Laplace": lambda t: 1 / (1 + t**2),
}


def displayed(family, label):
    """The right side of the family's formula with this label, as a function of SYMBOLS."""
    cells = json.loads(PAGE.read_text(encoding="utf-8"))["cells"]
    text = "".join("".join(cell["source"]) for cell in cells)
    section = text.partition(f"**{family},**")[2]
    tex = re.search(rf"\$\$[^$=]* = ([^$]*)\\tag\{{{label}\}}", section)[1]
    tex = re.sub(r"\\left|\\right|\\,|\\frac", " ", tex).replace(r"\operatorname{Re}", " re")
    python = tex.replace("}{", ")/(").translate(str.maketrans("{}\\", "() ")).replace("^", "**")
    transformations = (*standard_transformations, implicit_multiplication)
    expression = parse_expr(python, SYMBOLS.copy(), transformations)
    return lambda *values: float(expression.subs(zip(SYMBOLS.values(), values, strict=False)))


def frequency_integral(function):
    """The integral of `function` over t > 0, divided by π."""

    def integrand(log_t):
        return np.exp(log_t) * function(np.exp(log_t))

    return integrate.quad(integrand, -30, 30, points=[-2, 0, 3], epsabs=0, limit=200)[0] / np.pi


def mise_and_roughness(cf, h, n, sigma):
    """The MISE and ∫f², by quadrature of the characteristic function."""

    def signal(t):
        return abs(cf(sigma * t)) ** 2

    squared_bias = frequency_integral(lambda t: abs(1 - cf(h * t)) ** 2 * signal(t))
    variance = frequency_integral(lambda t: abs(cf(h * t)) ** 2 * (1 - signal(t))) / n
    return squared_bias + variance, frequency_integral(signal)


@pytest.mark.parametrize("family", CHARACTERISTIC_FUNCTIONS)
def test_ours_is_the_mise_and_the_printed_one_lacks_only_the_constant(family):
    ours = displayed(family, "ours")
    printed = displayed(family, "printed")
    for setting in SETTINGS:
        mise, roughness = mise_and_roughness(CHARACTERISTIC_FUNCTIONS[family], *setting)
        assert ours(*setting) == pytest.approx(mise, rel=1e-6)
        assert printed(*setting) == pytest.approx(mise - roughness, rel=1e-6)


@pytest.mark.parametrize(("alpha", "beta"), [(1.5, 0), (0.7, 0), (1.5, 1), (0.6, -0.5)])
def test_the_printed_stable_formula_holds_only_without_skew(alpha, beta):
    w = 1 - 1j * beta * np.tan(np.pi * alpha / 2)

    def cf(t):
        return np.exp(-w * t**alpha)

    our_factor = special.gamma(1 + 1 / alpha) / np.pi
    printed_factor = frequency_integral(lambda t: cf(t).real)
    assert printed_factor == pytest.approx(our_factor * (w ** (-1 / alpha)).real)

    ours = displayed("Stable", "ours")
    printed = displayed("Stable", "printed")
    for setting in SETTINGS:
        mise, roughness = mise_and_roughness(cf, *setting)
        assert our_factor * ours(*setting, alpha, w) == pytest.approx(mise, rel=1e-6)
        as_printed = printed_factor * printed(*setting, alpha)
        assert (as_printed == pytest.approx(mise - roughness, rel=1e-6)) == (beta == 0)
