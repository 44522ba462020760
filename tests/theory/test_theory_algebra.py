"""The algebra of the theory pages, repeated symbolically and tied to the exported code."""

import pytest
import sympy as sp

from datakde import mise, optimal_bandwidth
from datakde._theory.taylor import NORMAL_CURVATURE, taylor_bandwidth
from datakde._theory.unbiased import published_normal_epsilon

h, n, t, a, b, alpha = sp.symbols("h n t a b alpha", positive=True)
tau, x = sp.symbols("tau x", real=True)
HALF = sp.Rational(1, 2)


def over_frequency(integrand):
    return sp.integrate(sp.powsimp(integrand), (t, 0, sp.oo)) / sp.pi


def assemble(roughness, p, q):
    return roughness * (1 - 2 * p + q + (1 / h - q) / n)


def assert_code_agrees(error, **parameters):
    """`mise` is this expression, and `optimal_bandwidth` is a root of its derivative."""
    for size in (5, 100, 10**12):
        best = optimal_bandwidth(size, **parameters)
        at = {h: sp.Float(best, 50), n: size}
        slope, bend = (sp.re(error.diff(h, k).evalf(40, subs=at)) for k in (1, 2))
        assert bend > 0 and abs(slope / bend) < 1e-11 * best
        exact = float(sp.re(error.evalf(40, subs=at)))
        assert mise(best, size, **parameters) == pytest.approx(exact, rel=1e-9, abs=0)


def test_taylor_optimum_and_normal_curvature():
    normal = sp.exp(-(x**2) / 2) / sp.sqrt(2 * sp.pi)
    curvature = sp.integrate(sp.expand(normal.diff(x, 2) ** 2), (x, -sp.oo, sp.oo))
    roughness = sp.integrate(normal**2, (x, -sp.oo, sp.oo))
    (best,) = sp.solve((h**4 * curvature / 4 + roughness / (n * h)).diff(h), h)
    assert sp.simplify(best**5 - 4 / (3 * n)) == 0
    assert taylor_bandwidth(77, NORMAL_CURVATURE) == pytest.approx(float(best.subs(n, 77)))


@pytest.mark.parametrize(
    ("family", "cf", "on_the_page"),
    [
        (
            "gaussian",
            sp.exp(-(t**2) / 2),
            assemble(HALF / sp.sqrt(sp.pi), (1 + h**2 / 2) ** -HALF, (1 + h**2) ** -HALF),
        ),
        ("cauchy", sp.exp(-t), assemble(HALF / sp.pi, 1 / (1 + h / 2), 1 / (1 + h))),
    ],
)
def test_gaussian_and_cauchy(family, cf, on_the_page):
    kappa = cf.subs(t, h * t)
    spectrum = sp.expand((1 - kappa) ** 2 * cf**2 + kappa**2 * (1 - cf**2) / n)
    assert sp.simplify(sp.expand(sum(map(over_frequency, spectrum.args)) - on_the_page)) == 0
    assert_code_agrees(on_the_page, family=family)


def test_printed_gaussian_criterion():
    kappa, power = sp.exp(-((h * t) ** 2) / 2), sp.exp(-(t**2))
    smoothed = (1 - 1 / n) * over_frequency(kappa**2 * power) - 2 * over_frequency(kappa * power)
    criterion = 2 / n * over_frequency(kappa) + smoothed
    assert published_normal_epsilon(0.5, 7) == pytest.approx(float(criterion.subs({h: HALF, n: 7})))


def test_laplace():
    base = sp.pi / (2 * a * b * (a + b))
    fractions = (1 / (a**2 + t**2) - 1 / (b**2 + t**2)) / (b**2 - a**2)
    assert sp.cancel(fractions - 1 / ((a**2 + t**2) * (b**2 + t**2))) == 0
    single = sp.pi * over_frequency(1 / (a**2 + t**2))
    assert sp.cancel((single - single.subs(a, b)) / (b**2 - a**2) - base) == 0

    once = -base.diff(a) / (2 * a)
    twice = -once.diff(b) / (2 * b)
    assert sp.cancel(once - sp.pi * (2 * a + b) / (4 * a**3 * b * (a + b) ** 2)) == 0
    assert sp.cancel(twice - sp.pi * (a**2 + 3 * a * b + b**2) / (4 * (a * b * (a + b)) ** 3)) == 0

    p, q = ((4 / sp.pi * term).subs({a: 1, b: 1 / h}) for term in (b**2 * once, b**4 * twice))
    bias, variance = 1 - 2 * p + q, 1 / h - q
    assert sp.cancel(bias - h**3 / (1 + h) ** 3) == 0
    assert sp.cancel(variance - (1 + 2 * h) / (h * (1 + h) ** 3)) == 0
    assert sp.cancel(variance.diff(h) / bias.diff(h) + (6 * h**2 + 4 * h + 1) / (3 * h**4)) == 0
    assert_code_agrees(sp.factor(assemble(sp.Rational(1, 4), p, q)), family="laplace")


def stable_terms():
    """R(f), P and Q of a stable distribution, from the one integral that they need."""
    integral = over_frequency(sp.exp(-a * t**alpha))
    roughness = integral.subs(a, 2)
    relative = sp.simplify(integral / roughness)
    p = sum(relative.subs(a, 2 + w * h**alpha) for w in (1 - sp.I * tau, 1 + sp.I * tau)) / 2
    return roughness, p, relative.subs(a, 2 + 2 * h**alpha)


@pytest.mark.parametrize(("index", "beta"), [("1/2", 1), ("4/5", -HALF), ("3/2", 1), ("2", 0)])
def test_stable(index, beta):
    index = sp.Rational(index)
    error = assemble(*stable_terms()).subs({alpha: index, tau: beta * sp.tan(sp.pi * index / 2)})
    assert_code_agrees(error, family="stable", alpha=float(index), beta=float(beta))


def test_stable_rate_for_every_alpha():
    _, p, q = stable_terms()
    bias = (1 - 2 * p + q).subs(h**alpha, b)
    assert [sp.simplify(bias.diff(b, k).subs(b, 0)) for k in (0, 1)] == [0, 0]

    leading = sp.simplify(bias.diff(b, 2).subs(b, 0)) / 2 * h ** (2 * alpha)
    size = 1 / (h**2 * leading.diff(h))  # N = -V'/B', with V ≈ 1/h
    on_the_page = 2 * alpha / ((alpha + 1) * (1 + tau**2) * h ** (2 * alpha + 1))
    assert sp.simplify(size / on_the_page) == 1
