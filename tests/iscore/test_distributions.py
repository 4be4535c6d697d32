"""Our distributions against scipy.stats, and objects from outside in place of text."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import special, stats

import iscore
from iscore import Problem, analyze

TWINS = {
    "normal(1, 2)": stats.norm(1, 2),
    "student_t(2.5, 1, 2)": stats.t(2.5, 1, 2),
    "cauchy(1, 2)": stats.cauchy(1, 2),
    "laplace(1, 2)": stats.laplace(1, 2),
    "exponential(4, -1)": stats.expon(-1, 0.25),
    "uniform(-1, 3)": stats.uniform(-1, 4),
    "pareto(2.5, 3)": stats.pareto(2.5, scale=3),
    "gamma(0.7, 4)": stats.gamma(0.7, scale=0.25),
    "beta(0.7, 3)": stats.beta(0.7, 3),
    "lognormal(1, 0.5)": stats.lognorm(0.5, scale=math.e),
    "weibull(0.7, 2)": stats.weibull_min(0.7, scale=2),
    "rayleigh(2)": stats.rayleigh(scale=2),
    "chi2(3)": stats.chi2(3),
    "chi(3, 2)": stats.chi(3, scale=2),
    "logistic(1, 2)": stats.logistic(1, 2),
    "halfnormal(2)": stats.halfnorm(scale=2),
    "triangular(-1, 0, 3)": stats.triang(0.25, -1, 4),
    "triangular(0, 0, 2)": stats.triang(0, 0, 2),
    "triangular(0, 2, 2)": stats.triang(1, 0, 2),
    "gumbel(1, 2)": stats.gumbel_r(1, 2),
    "inverse_gamma(3, 2)": stats.invgamma(3, scale=2),
    "truncated(normal(0, 1), -1, 2)": stats.truncnorm(-1, 2),
    "truncated(normal(0, 1), 20, inf)": stats.truncnorm(20, np.inf),
    "0.25*uniform(0, 1) + 0.75*uniform(1, 4)": stats.uniform(0, 4),
    "truncated(0.25*uniform(0, 1) + 0.75*uniform(1, 4), 0.5, 2)": stats.uniform(0.5, 1.5),
}


@pytest.mark.parametrize("text", TWINS)
def test_a_distribution_agrees_with_scipy(text):
    ours, theirs = iscore.as_distribution(text), TWINS[text]
    u = np.array([0.001, 0.1, 0.45, 0.9, 0.999])
    x = np.append(theirs.ppf(u), [-50, 50])
    assert ours.log_density(x) == approx(theirs.logpdf(x))
    assert ours.cdf(x) == approx(theirs.cdf(x))
    assert ours.survival(x) == approx(theirs.sf(x))
    assert ours.quantile(u) == approx(theirs.ppf(u))
    assert ours.upper_quantile(u) == approx(theirs.isf(u))
    assert stats.kstest(ours.draw(np.random.default_rng(1), 5000), theirs.cdf).pvalue > 0.001
    assert iscore.as_distribution(str(ours)).log_density(x) == approx(theirs.logpdf(x))


@pytest.mark.parametrize("text", [text for text in TWINS if text.count("(") == 1])
def test_a_familys_density_inside_a_formula_agrees_too(text):
    x = np.append(TWINS[text].ppf([0.001, 0.45, 0.999]), [-50, 50])
    assert iscore.Formula(text.replace("(", "(x; "))(x) == approx(TWINS[text].pdf(x))


@pytest.mark.parametrize(
    ("build", "integrand", "value"),
    [
        (stats.Normal, "x^2", 1),
        (lambda: stats.make_distribution(stats.gamma)(a=2), "x", 2),
        (lambda: stats.truncate(stats.Normal(), lb=0), "x", math.sqrt(2 / math.pi)),
        (lambda: stats.exp(stats.Normal()), "x", math.exp(0.5)),
        (
            lambda: stats.Mixture([stats.Normal(mu=m) for m in (-2, 3)], weights=[0.3, 0.7]),
            "x",
            1.5,
        ),
        (lambda: stats.vonmises(2), "cos(x)", special.i1(2) / special.i0(2)),
    ],
)
def test_scipys_newer_objects_serve_as_target_and_proposal(build, integrand, value):
    problem = Problem(build(), integrand)
    theory, run = analyze(problem, build()), iscore.simulate(problem, build(), 4000)
    assert (theory.value, theory.variance) == approx((value, theory.plain_variance))
    assert abs(run.estimate - value) < 4 * run.standard_error


def test_objects_mix_as_text_does():
    mixture = 0.9 * iscore.normal(0, 1) + 0.1 * iscore.cauchy(0, 1)
    assert mixture == iscore.as_distribution("0.9*normal(0, 1) + 0.1*cauchy(0, 1)")


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: iscore.normal(0, 0), "sd must be positive"),
        (lambda: iscore.normal(math.nan, 1), "mean must be a finite number"),
        (lambda: iscore.gamma(math.inf), "shape must be a finite number"),
        (lambda: iscore.pareto(1, -1), "start must be positive"),
        (lambda: iscore.cauchy(0, 1e60), "beyond what can be computed"),
        (lambda: iscore.truncated("uniform(0, 1)", 2, 3), "no mass"),
        (lambda: iscore.as_distribution(0.5 * iscore.normal()), "sum to 0.5"),
        (lambda: iscore.as_distribution(stats.zipf(3)), "at most 10,000 values"),
        (lambda: iscore.as_distribution(stats.norm(0, -1)), "valid parameters"),
        (lambda: iscore.as_distribution(np.exp), "not a distribution"),
        (lambda: Problem("normal(0, 1)", math.exp), "must take an array"),
        (lambda: Problem("normal(0, 1)", None), "not NoneType"),
        (lambda: Problem("normal(0, 1)", np.log), "undefined for x < 0"),
    ],
)
def test_impossible_objects_are_refused(build, cause):
    with pytest.raises(iscore.InputError, match=cause):
        build()


@pytest.mark.parametrize(
    "frozen",
    [
        *(stats.gumbel_r(), stats.logistic(), stats.weibull_min(0.5), stats.invgamma(4)),
        *(stats.skewnorm(4), stats.triang(0.3), stats.arcsine(), stats.lomax(5)),
    ],
    ids=lambda frozen: frozen.dist.name,
)
def test_a_frozen_distribution_has_its_own_moments(frozen):
    problem = Problem(frozen, "x")
    theory, run = analyze(problem, frozen), iscore.simulate(problem, n=2000)
    assert (theory.value, theory.variance) == approx((frozen.mean(), frozen.var()))
    assert abs(run.estimate - frozen.mean()) < 4 * run.standard_error


@pytest.mark.parametrize(
    ("objects", "texts"),
    [
        ((stats.norm(), np.square, stats.t(3)), ("normal(0, 1)", "x^2", "t(3)")),
        ((stats.norm(), lambda x: 1, stats.norm(0, 0.7)), ("normal(0, 1)", "1", "normal(0, 0.7)")),
        ((stats.pareto(2), np.log, stats.pareto(4)), ("pareto(2)", "log(x)", "pareto(4)")),
        (
            (stats.norm(), lambda x: (x > 3) & (x < 3.001), stats.norm(3)),
            ("normal(0, 1)", "3 < x < 3.001", "normal(3, 1)"),
        ),
        (
            (stats.t(12), lambda x: x**5 * (x > 0), stats.cauchy()),
            ("t(12)", "x^5*(x > 0)", "cauchy(0, 1)"),
        ),
        (
            (lambda x: np.exp(-np.abs(x)), np.square, stats.norm(0, 30)),
            ("laplace(0, 1)", "x^2", "normal(0, 30)"),
        ),
        (
            (lambda x: np.exp(x) / (1 + np.exp(x)) ** 2, np.square, stats.norm(0, 30)),
            ("exp(x)/(1 + exp(x))^2", "x^2", "normal(0, 30)"),
        ),
        (
            (lambda x: x**2 * np.exp(-x) * (x > 0), np.abs, stats.expon(0, 2)),
            ("gamma(3, 1)", "x", "exponential(0.5)"),
        ),
        (
            (lambda x: np.where(np.abs(x) < 1, np.exp(-1 / (1 - x * x)), 0), np.abs, "U(-1, 1)"),
            ("where(abs(x) < 1, exp(-1/(1 - x^2)), 0)", "abs(x)", "U(-1, 1)"),
        ),
    ],
    ids=lambda case: case[0] if isinstance(case[0], str) else "objects",
)
def test_objects_give_the_verdict_of_their_text_though_their_floats_give_out(objects, texts):
    found, expected = (analyze(Problem(p, h), q) for p, h, q in (objects, texts))
    for name in ("value", "variance", "snis_variance"):
        assert getattr(found, name) == approx(getattr(expected, name), rel=1e-6, abs=0)
    assert found.snis_missed == expected.snis_missed == ()
