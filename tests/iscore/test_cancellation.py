"""Formulas whose floats cancel to 0 must get the verdict of their exact values, or none."""

import math

import numpy as np
import pytest
from scipy import special

import iscore

INF = math.inf


@pytest.mark.parametrize(
    ("target", "support", "integrand", "proposal", "value", "finite_variance"),
    [
        ("1 - tanh(x)^2", None, "x^2", "normal(0, 2)", math.pi**2 / 12, False),
        ("1 - tanh(x)^2", None, "x^2", "laplace(0, 2)", math.pi**2 / 12, True),
        ("1 - tanh(x)^2", None, "exp(2x)", "laplace(0, 2)", INF, False),
        ("1 - erf(x)", "0, inf", "exp(x^2)", "exponential(1)", INF, False),
        ("1 - (1 - exp(-x))^3", "0, inf", "x", "exponential(2)", 85 / 66, False),
        ("pnorm(x + 1) - pnorm(x - 1)", None, "x^2", "normal(0, 2)", 4 / 3, True),
        ("pnorm(x + 1) - pnorm(x - 1)", None, "x^2", "normal(0, 0.6)", 4 / 3, False),
        ("tanh(x + 1) - tanh(x - 1)", None, "x^2", "normal(0, 3)", 1 / 3 + math.pi**2 / 12, False),
        ("exp(-x) - exp(-2x)", "0, inf", "x", "gamma(3, 1)", 1.5, True),
        ("exp(-x) - exp(-2x)", "0, inf", "1", "gamma(4, 1)", 1, False),
        ("1 - 3x + 3x^2 - x^3", "0, 1", "x", "beta(1, 2)", 0.2, True),
        ("normal(0, 1)", None, "1/(1 - tanh(x))", "normal(1, 1)", (1 + math.e**2) / 2, True),
        ("exponential(1)", None, "-log(1 - exp(-x))*exp(2x)", "exponential(1)", INF, False),
        ("uniform(0, 2)", None, "1/(x^2 - 2x + 1)", "uniform(0, 2)", INF, False),
        ("uniform(0, pi/2)", None, "1/(1 - sin(x))", "uniform(0, 2)", INF, False),
    ],
)
def test_the_verdict_is_that_of_the_exact_formula(
    target, support, integrand, proposal, value, finite_variance
):
    theory = iscore.analyze(iscore.Problem(target, integrand, support), proposal)
    assert theory.value == pytest.approx(value, rel=1e-7)
    assert (theory.variance < INF) == finite_variance


@pytest.mark.parametrize(
    ("target", "integrand"),
    [("uniform(0, pi/2)", "1/sqrt(1 - sin(x))"), ("pareto(1, 1)", "x^2*(sqrt(x^2 + 1) - x)")],
)
def test_a_divergence_hidden_by_rounding_is_never_called_finite(target, integrand):
    assert iscore.Problem(target, integrand).value in (None, INF)


def test_a_tail_that_rounds_to_zero_does_not_make_a_density():
    with pytest.raises(iscore.InputError, match="infinite"):
        iscore.Problem("pi/2 - atan(x)", "x", (0, INF))


def test_terms_that_are_equal_leave_nothing_to_miss():
    problem = iscore.Problem("normal(0, 1)", "x^2 - x^2*(x > 0)")
    assert iscore.analyze(problem, "truncated(normal(0, 2), -inf, 0)").missed == ()


@pytest.mark.parametrize(
    ("text", "plainly"),
    [
        ("1 + tanh(x)", lambda x: 1 + np.tanh(x)),
        ("erf(x)^2 - 1", lambda x: special.erf(x) ** 2 - 1),
        ("1 - tanh(x)^3", lambda x: 1 - np.tanh(x) ** 3),
        ("(1 + x)^-3 - 1", lambda x: (1 + x) ** -3 - 1),
        ("1 - 1/(1 + x^2)", lambda x: 1 - 1 / (1 + x**2)),
        ("log(1 - expit(x))", lambda x: np.log(1 - special.expit(x))),
        ("erf(2x) - erf(x - 1)", lambda x: special.erf(2 * x) - special.erf(x - 1)),
        ("expit(x) - expit(3x)", lambda x: special.expit(x) - special.expit(3 * x)),
    ],
)
def test_a_twin_agrees_with_the_formula_where_floats_suffice(text, plainly):
    x = np.linspace(-2.5, 2.5, 40)
    np.testing.assert_allclose(iscore.Formula(text)(x), plainly(x), rtol=1e-9)


@pytest.mark.parametrize("power", [0.8, 0.9])
def test_a_perfect_proposal_at_a_pole_has_no_variance(power):
    problem = iscore.Problem("uniform(0, 1)", f"(1 - x)^(-{power})")
    assert iscore.analyze(problem, f"beta(1, {1 - power:.1f})").variance == 0
