"""Problems on the whole numbers, against closed forms and direct sums."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import iscore
from iscore import InputError, Problem, analyze

K = np.arange(400.0)
PAIRS = {
    "bernoulli(0.3)": stats.bernoulli(0.3),
    "binomial(40, 0.2)": stats.binom(40, 0.2),
    "poisson(6.5)": stats.poisson(6.5),
    "geometric(0.2)": stats.geom(0.2),
    "negative_binomial(2.5, 0.4)": stats.nbinom(2.5, 0.4),
    "[1/4, 0, 3/4], x = 2, 3, 4": stats.rv_discrete(values=([2, 4], [0.25, 0.75])),
    "0.8^k, k = 1, 2, ...": stats.geom(0.2),
    "1, x in {1, ..., 6}": stats.randint(1, 7),
}


@pytest.mark.parametrize(("text", "truth"), PAIRS.items())
def test_a_distribution_has_its_masses_and_draws_by_inversion(text, truth):
    d, k = iscore.as_distribution(text), np.arange(-2, 30, 0.5)
    np.testing.assert_allclose(np.exp(d.log_density(k)), truth.pmf(k), 1e-8)
    np.testing.assert_allclose(d.cdf(k), truth.cdf(k), 1e-8)
    np.testing.assert_allclose(d.survival(k), truth.sf(k), 1e-7)
    u = np.random.default_rng(0).random(2000)
    np.testing.assert_array_equal(d.draw(np.random.default_rng(0), len(u)), truth.ppf(u))
    np.testing.assert_array_equal(d.upper_quantile(u[:20]), truth.isf(u[:20]))
    assert iscore.as_distribution(str(d)) == d
    assert [Problem(p, "x").value for p in (d, truth)] == approx([truth.mean()] * 2)


@pytest.mark.parametrize(
    ("target", "p", "proposal", "q"),
    [
        ("poisson(3)", stats.poisson(3).pmf(K), "poisson(9)", stats.poisson(9).pmf(K)),
        ("3^x/x!, x = 0, 1, ...", stats.poisson(3).pmf(K), "geom(0.1)", stats.geom(0.1).pmf(K)),
        (
            "poisson(3), x > 1",
            stats.poisson(3).pmf(K) * (K > 1) / stats.poisson(3).sf(1),
            "0.5*poisson(2) + 0.5*truncated(poisson(3), 20, inf)",
            (
                stats.poisson(2).pmf(K)
                + stats.poisson(3).pmf(K) * (K >= 20) / stats.poisson(3).sf(19)
            )
            / 2,
        ),
    ],
)
def test_theory_is_the_direct_sum_and_runs_agree(target, p, proposal, q):
    h, p, q = (K * (K >= 6))[q > 0], p[q > 0], q[q > 0]
    mean = h @ p
    problem = Problem(target, "x*(x >= 6)")
    theory = analyze(problem, proposal)
    assert theory.value == approx(mean, rel=1e-11)
    assert theory.variance == approx((h * p) @ (h * p / q) - mean**2, rel=1e-10)
    assert theory.weight_bound == approx((p / q).max())
    run = iscore.simulate(problem, proposal, 40_000)
    assert abs(run.estimate - mean) < 4 * math.sqrt(theory.variance / run.n)


@pytest.mark.parametrize(
    ("target", "integrand", "value"),
    [
        ("binomial(100, 0.1)", "x >= 7", stats.binom.sf(6, 100, 0.1)),
        ("binomial(100, 0.1)", "x ≥ 0.07*100", stats.binom.sf(6, 100, 0.1)),
        ("binomial(100, 0.1)", "x > 7", stats.binom.sf(7, 100, 0.1)),
        ("binomial(100, 0.5)", "P(X = 80)", stats.binom.pmf(80, 100, 0.5)),
        ("poisson(3)", "x > 200", stats.poisson.sf(200, 3)),
        ("poisson(3)", "(-1)^x", math.exp(-6)),
        ("poisson(0.5)", "x!", 2 * math.exp(-0.5)),
        ("poisson(1)", "x!", math.inf),
        ("poisson(1e6)", "(x - 1e6)^2", 1e6),
        ("geometric(1e-5)", "x == 100000", stats.geom.pmf(1e5, 1e-5)),
        ("1/k^2, k = 1, 2, ...", "1/k", special.zeta(3) / special.zeta(2)),
        ("1/k^2, k = 1, 2, ...", "k", math.inf),
        ("exp(-|x|), x = ..., -1, 0, 1, ...", "x == 0", math.tanh(0.5)),
    ],
)
def test_a_mean_is_an_exact_sum(target, integrand, value):
    assert Problem(target, integrand).value == approx(value, rel=1e-7, abs=0)


@pytest.mark.parametrize(
    ("proposal", "variance"),
    [("poisson(4)", math.inf), ("geometric(0.75)", math.inf), ("geometric(0.74)", 288 / 37)],
)
def test_a_light_tail_diverges(proposal, variance):
    assert analyze(Problem("geometric(0.5)", "1"), proposal).variance == approx(variance)


def test_a_range_that_may_mean_whole_numbers_is_a_question():
    with pytest.raises(InputError) as caught:
        Problem("(1/2)^n, n ≥ 1", "n")
    means = [Problem(text, "n").value for text in caught.value.readings]
    assert means == approx([2, 1 + 1 / math.log(2)])
    with pytest.raises(InputError) as caught:
        Problem("2^-k", "k", "k ∈ ℕ")
    assert [Problem("2^-k", "k", text).value for text in caught.value.readings] == approx([1, 2])


@pytest.mark.parametrize("target", ["(0.1, 0.2, 0.7)", "0.1, 0.2, 0.7", "c(1, 2, 7)/10"])
def test_a_list_needs_no_square_brackets(target):
    assert Problem(target, "x", "1, 2, 3").value == approx(2.6)


def test_missed_values_are_named_with_their_ends():
    assert analyze(Problem("poisson(3)", "x"), "binomial(10, 0.3)").missed == ((11, math.inf),)
    theory = analyze(Problem("[0.2, 0.3, 0.5]", "x", "x = 0, 1, 2"), [0, 0, 1])
    assert (theory.missed, theory.snis_missed, theory.limit) == (((1, 1),), ((0, 1),), approx(1))


@pytest.mark.parametrize(
    ("target", "integrand", "proposal", "code"),
    [
        ("poisson(3)", "x", "normal(3, 2)", "discrete_target"),
        ("normal(3, 2)", "x", "poisson(3)", "discrete_proposal"),
        ("poisson(3)", "x", "0.5*poisson(3) + 0.5*normal(0, 1)", "mixed_kinds"),
        ("poisson(3)", "1/x", "poisson(3)", "undefined_integrand"),
        ("x*dpois(x, 3)", "x", "poisson(3)", "counts_in_formula"),
        ("normal(0, 1), x = 0, 1, ...", "x", "poisson(3)", "whole_range"),
        ("1/x, x = 1, 2, ...", "x", "poisson(3)", "infinite_target"),
        ("1, x = 0, 2, 4, ...", "x", "poisson(3)", "bad_whole_numbers"),
        ("1, x = inf, ...", "x", "poisson(3)", "bad_whole_numbers"),
        ("[0.5, 0.5]", "x", "poisson(3)", "list_needs_range"),
        ("[0.5, 0.5], x = 1, ..., 6", "x", "poisson(3)", "list_and_range"),
        ("[0.5, 0.6], x = 0, 1", "x", "poisson(3)", "probability_sum"),
        ("binomial(10.5, 0.5)", "x", "poisson(3)", "not_whole"),
        ("binomial(10, 1.5)", "x", "poisson(3)", "not_a_chance"),
        ("poisson(1e9)", "x", "poisson(3)", "too_many_values"),
    ],
)
def test_what_makes_no_sense_is_refused_with_the_reason(target, integrand, proposal, code):
    with pytest.raises(InputError) as caught:
        analyze(Problem(target, integrand), proposal)
    assert caught.value.code == code


def test_suggestions_and_defences_are_discrete():
    die = Problem("[0.3, 0.25, 0.2, 0.125, 0.075, 0.05]", "x", range(1, 7))
    assert iscore.suggest(die)[0].variance < 1e-4
    assert iscore.suggest(Problem("binomial(100, 0.5)", "x >= 80"))[0].gain > 3.472e8
    zeta = Problem("1/x^4, x = 1, 2, ...", "x")
    assert analyze(zeta, iscore.defend(zeta, "poisson(2)")).variance < math.inf
