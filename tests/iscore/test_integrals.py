"""Plain integrals, and proposals given as formulas."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import iscore
from iscore import InputError, analyze, integral


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (r"\int_{0}^{1} x^2 \, dx", 1 / 3),
        (r"\int_0^\infty e^{-x}\,\mathrm{d}x.", 1),
        (r"$$I = 4\int_0^1 \sqrt{1-x^2}\,dx$$", math.pi),
        (r"\int_0^1 \frac{dx}{1+x^2}", math.pi / 4),
        (r"\int_0^1 \frac{x\,dx}{1+x^2}", math.log(2) / 2),
        (r"\int_0^a \lambda^2 d\lambda where a = 3", 9),
        (r"\int_{\mathbb{R}} e^{-y^2} dy", math.sqrt(math.pi)),
        *[("∫₀¹ xdx", 0.5), ("∫_0^π/2 cos θ dθ", 1), ("∫-1^1 x² dx", 2 / 3), ("∫[0,2] t dt", 2)],
        *[("∫₋∞^∞ e^(-|x|) dx", 2), ("∫ from 0 to 1 of x dx", 0.5), ("∫_0^1 1/x dx", math.inf)],
        ("exp(-(x - 5000)^2), x > 0", math.sqrt(math.pi)),
    ],
)
def test_a_pasted_integral_brings_its_range(text, value):
    assert integral(text).value == approx(value)


@pytest.mark.parametrize(
    ("text", "over", "code"),
    [
        (r"1 + \int_0^1 x dx", None, "inner_integral"),
        (r"\int_0^1 x dx + 1", None, "inner_integral"),
        (r"\int_0^1\int_0^1 xy dx dy", None, "inner_integral"),
        (r"\int_0^2\pi x dx", None, "ambiguous_reach"),
        (r"\int_0^12x dx", None, "ambiguous_reach"),
        (r"\int_0^1 t dx", None, "no_value"),
        (r"\int_0^1 x dx", (0, 2), "two_ranges"),
        ("∫01 x dx", None, "lost_limits"),
        ("x dx", (0, 1), "differential"),
        ("sqrt(x)", "[-1, 1]", "undefined_in_range"),
        ("x", "x = 1, ..., 6", "whole_range"),
    ],
)
def test_an_unclear_integral_is_refused(text, over, code):
    with pytest.raises(InputError) as caught:
        integral(text, over)
    assert caught.value.code == code


@pytest.mark.parametrize("integrand", ["x^2", lambda x: x**2])
def test_the_rival_is_uniform_sampling(integrand):
    problem = integral(integrand, over=(0, 2))
    theory = analyze(problem, "x, 0 < x < 2")
    assert theory.plain_variance == approx(2 * 32 / 5 - 64 / 9)
    assert theory.plain_variance == approx(analyze(problem, "uniform(0, 2)").variance)
    assert theory.gain == approx(6.4)
    assert (
        iscore.simulate(problem, n=50).estimate == iscore.simulate(problem, "U(0, 2)", 50).estimate
    )


def test_an_infinite_range_has_no_rival_and_no_integral_has_snis():
    problem = integral("x*exp(-x)", "x > 0")
    theory, run = analyze(problem, "exponential(0.5)"), iscore.simulate(problem, "exponential(0.5)")
    assert theory.variance == approx(4 / 1.5**3 - 1)
    assert theory.plain_variance is theory.gain is theory.snis_variance is None
    assert np.isnan([run.snis_estimate, *run.running.snis_estimate]).all()
    for call in (
        iscore.simulate,
        lambda p: iscore.suggest(p, "snis"),
        lambda p: iscore.fit(p, "kl"),
    ):
        with pytest.raises(InputError):
            call(problem)
    assert iscore.suggest(problem)[0].variance < 1e-6


def test_draws_outside_the_range_are_wasted_and_a_gap_is_missed():
    problem = integral("sqrt(x)", "[0, 1]")
    assert analyze(problem, "normal(0, 1)").wasted_share == approx(0.5 + stats.norm.sf(1))
    assert iscore.simulate(problem, "normal(0, 1)", 40_000).estimate == approx(2 / 3, abs=0.025)
    theory = analyze(problem, "max(x - 0.25, 0), 0 < x < 1")
    assert (theory.missed, theory.limit) == (((0, 0.25),), approx(2 / 3 * (1 - 0.125)))


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("1 - x^2, |x| < 1", stats.beta(2, 2, -1, 2)),
        ("x^-0.95*(1 - x)^-0.5 on [0, 1]", stats.beta(0.05, 0.5)),
        ("x^700*(1 - x)^300 for 0 ≤ x ≤ 1", stats.beta(701, 301)),
        ("g(t) ∝ t^-1.05, t > 1", stats.pareto(0.05)),
        ("1/(1 + x^2)", stats.cauchy()),
        ("exp(-|x - 1000|)", stats.laplace(1000)),
        ("exp(-|x|)/sqrt(|x|)", stats.dgamma(0.5)),
    ],
)
def test_a_formula_is_normalised_and_inverted(text, truth):
    q = iscore.as_distribution(text)
    u = np.random.default_rng(0).random(20_000)
    x = q.draw(np.random.default_rng(0), len(u))
    np.testing.assert_allclose(truth.cdf(x), u, 0, 2e-9)
    np.testing.assert_allclose(q.log_density(x), truth.logpdf(x), 1e-7, 1e-7)
    np.testing.assert_allclose(q.survival(x[:500]), truth.sf(x[:500]), 1e-7)
    far = 10.0 ** -np.arange(1, 7)
    np.testing.assert_allclose(truth.cdf(q.quantile(far)), far, 1e-4)
    np.testing.assert_allclose(truth.sf(q.upper_quantile(far)), far, 1e-4)
    assert iscore.as_distribution(f"0.5*{q} + 0.5*normal(0, 1)").parts[0][1] == q


@pytest.mark.parametrize(
    ("target", "proposal", "variance"),
    [
        ("uniform(0, 1)", "exp(-1/x), 0 < x < 1", math.inf),
        ("uniform(0, 1)", "exp(-1/(1 - x)), 0 < x < 1", math.inf),
        ("exponential(1)", "inverse_gamma(1, 1)", math.inf),
        ("inverse_gamma(3, 1)", "inverse_gamma(3, 2.1)", math.inf),
        ("inverse_gamma(3, 1)", "inverse_gamma(3, 2)", math.inf),
        ("inverse_gamma(3, 1)", "inverse_gamma(3, 1.5)", 1 / 0.75**3 - 1),
    ],
)
def test_a_proposal_that_vanishes_faster_than_any_power_is_judged(target, proposal, variance):
    assert analyze(iscore.Problem(target, "1"), proposal).variance == approx(variance)


def test_a_density_can_be_built_from_a_callable():
    q = iscore.density(lambda x: 1 - x**2, support=(0, 1))
    assert q.normalizer == approx(iscore.density("1 - x^2", "[0, 1]").normalizer) == 2 / 3
    assert analyze(integral("cos(pi*x/2)", (0, 1)), q).variance == approx(0.000990830940186)


@pytest.mark.parametrize("q", ["x^2", "1 - cos(x)", "1 - sin(x + 1)", "x^2 - x + 0.25"])
def test_a_proposal_that_touches_zero_has_no_finite_variance(q):
    assert analyze(integral("1", "[-1, 1]"), f"{q}, -1 < x < 1").variance in (math.inf, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 - θ^2, 0 < θ < 2", "negative at θ = 1.1"),
        ("1/x, 0 < x < 1", "diverges at x → 0"),
        ("1/x, x > 1", "diverges at x → ∞"),
        ("log(x)^2, -1 < x < 1", "undefined for -1 < x < 0"),
        ("0*x, 0 < x < 1", "zero everywhere"),
    ],
)
def test_a_formula_that_is_no_density_is_refused_saying_where(text, message):
    with pytest.raises(InputError, match=message):
        iscore.as_distribution(text)


def test_a_formula_without_its_range_is_offered_the_problems():
    with pytest.raises(InputError) as caught:
        analyze(integral("x^2", (0, 1)), "2x")
    assert caught.value.readings == ("2x, 0 < x < 1",)


def test_both_tails_get_a_two_sided_suggestion():
    found = iscore.suggest(iscore.Problem("normal(0, 1)", "|x| > 4"))
    assert "cauchy" not in str(found[0].proposal)
    assert found[0].proposal.cdf(np.array(0.0)) == approx(0.5, abs=0.01)
    plain = [
        each for each in found if "+" in str(each.proposal) and "trunc" not in str(each.proposal)
    ]
    assert plain[0].gain > 3000
