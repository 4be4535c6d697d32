"""The figures that the lessons teach, known from closed forms and the literature."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import iscore
from iscore import Problem, analyze

STEP_PROPOSAL = "0.95*uniform(0, 0.5) + 0.05*uniform(0.5, 1)"


def test_a_proposal_on_the_bump_is_worth_287_plain_draws():
    theory = analyze(Problem("normal(9, 2)", "dnorm(x, 5, 1)"), "normal(5.8, 1)")
    assert theory.value == approx(0.0360208, rel=2e-6)
    assert theory.plain_variance == approx(0.0076689, rel=1e-5)
    assert round(theory.gain) == 287
    x = np.linspace(2, 10, 9)
    assert theory.optimal_density(x) == approx(stats.norm.pdf(x, 5.8, math.sqrt(0.8)))


@pytest.mark.parametrize(
    ("target", "integrand", "variance"),
    [
        ("cauchy(0, 1)", "x > 2", 0.1258027),
        ("cauchy(0, 1)", "(abs(x) > 2)/2", 0.0520109),
        ("uniform(0, 2)", "1/2 - 2/(pi*(1 + x^2))", 0.0285088),
        ("uniform(0, 1/2)", "1/(2*pi*(1 + x^2))", 9.55253e-5),
    ],
)
def test_the_four_cauchy_tail_estimators(target, integrand, variance):
    theory = analyze(Problem(target, integrand), target)
    assert theory.value == approx(0.5 - math.atan(2) / math.pi)
    assert theory.variance == approx(variance, rel=1e-6)


def test_pareto_proposals_for_the_cauchy_tail_gain_1317_and_fail_from_alpha_2():
    problem = Problem("cauchy(0, 1)", "x > 2")
    assert round(analyze(problem, "pareto(1, 2)").gain) == 1317
    assert analyze(problem, "pareto(1.999, 2)").variance < math.inf
    assert analyze(problem, "pareto(2, 2)").diverges_at == ((math.inf, 1),)


def test_the_gaussian_tail_under_exponentials():
    problem = Problem("normal(0, 1)", "x > 4.5")
    theory = analyze(problem, "exponential(1, 4.5)")
    assert (1 - theory.value) ** 5000 == approx(0.983, abs=5e-4)
    assert round(theory.gain) == 174_469
    assert math.sqrt(theory.variance / 5000) / theory.value == approx(0.0184, abs=5e-5)
    assert (theory.missed, theory.snis_missed) == ((), ((-math.inf, 4.5),))
    assert theory.log_gain("snis") is None
    gains = [analyze(problem, iscore.exponential(r, 4.5)).gain for r in (4.883, 4.88413, 4.885)]
    assert max(gains) == gains[1] == approx(2.308e8, rel=1e-4)


def test_a_normal_under_student_t_has_bounded_weights():
    theory = analyze(Problem("normal(0, 1)", "x"), "student_t(3)")
    assert theory.weight_variance == approx(0.0872846, rel=1e-6)
    assert theory.weight_bound == approx(stats.norm.pdf(1) / stats.t.pdf(1, 3))


def test_the_cauchy_window_under_a_normal_is_finite_and_huge():
    theory = analyze(Problem("cauchy(0, 1)", "2 < x < 6"), "normal(0, 1)")
    assert round(1 / theory.gain) == 27_652
    assert theory.weight_bound == math.inf
    log_weight = theory.problem.log_density(np.array([5.94])) - stats.norm.logpdf(5.94)
    assert np.exp(log_weight) == approx([1.009e6], rel=1e-3)
    assert Problem("cauchy(0, 1)", "5 < x < 6").value / theory.value == approx(0.11, abs=5e-3)


@pytest.mark.parametrize("b", [0.3, 0.7, 1, 3])
def test_the_laplace_envelope(b):
    theory = analyze(Problem("normal(0, 1)", "x^2"), iscore.laplace(0, b))
    assert theory.weight_bound == approx(math.sqrt(2 / math.pi) * b * math.exp(0.5 / b**2))
    assert theory.variance <= theory.weight_bound * 3 - 1


def test_the_leading_snis_bias_of_the_step():
    theory = analyze(Problem("uniform(0, 1)", "x > 0.5"), STEP_PROPOSAL)
    assert theory.snis_bias == approx(-2.368421)


@pytest.mark.parametrize(
    ("n", "bias", "variance"),
    [
        (1, -0.45, 0.0475),
        (10, -0.2142264, 0.1235631),
        (100, -0.0245978, 0.0153853),
        (1000, -0.0023785, 0.0013383),
    ],
)
def test_replications_of_the_step_follow_the_binomial_law(n, bias, variance):
    count = min(2_000_000 // n, 100_000)
    runs = iscore.replicate(Problem("uniform(0, 1)", "x > 0.5"), STEP_PROPOSAL, n, count)
    assert runs.snis_estimate.mean() - 0.5 == approx(bias, abs=3 * math.sqrt(variance / count))
    assert runs.snis_estimate.var() == approx(variance, rel=0.1)
    assert runs.estimate.var() == approx(4.75 / n, rel=0.1)


def test_one_draw_from_the_optimal_tilt_is_exact():
    problem, best = Problem("normal(0, 1)", "exp(x + x^2/4)"), "normal(2, var=2)"
    assert iscore.simulate(problem, best, n=1).estimate == approx(3.844231)
    assert analyze(problem, best).variance == problem.least_variance() == 0


def test_a_sign_change_leaves_a_floor():
    assert Problem("normal(0, 1)", "x").least_variance() == approx(2 / math.pi)


def test_the_snis_optimum_for_an_event_puts_half_its_mass_on_it():
    problem, p = Problem("normal(0, 1)", "x > 1"), stats.norm.sf(1)
    assert problem.least_variance("snis") == approx((2 * p * (1 - p)) ** 2)
    density = np.exp(problem.log_optimal_density(np.array([0.0, 2.0]), "snis"))
    assert density == approx(stats.norm.pdf([0, 2]) / [2 * (1 - p), 2 * p])


@pytest.mark.parametrize(
    ("kind", "mean", "sd", "divergence", "chi2"),
    [
        ("chi2", -0.7208, 2.3618, 1.53899, 1.53899),
        ("kl", -0.5, 2.3927, 0.74782, 1.56421),
        ("reverse_kl", -1.9991, 0.5016, 0.35615, math.inf),
    ],
)
def test_normal_fits_to_two_modes(kind, mean, sd, divergence, chi2):
    target = "0.7*normal(-2, 0.5) + 0.3*normal(3, 1)"
    fit = iscore.fit(target, kind)
    assert (fit.proposal.mean, fit.proposal.sd) == approx((mean, sd), abs=1e-4)
    assert fit.divergence == approx(divergence, abs=1e-5)
    assert iscore.divergence(target, fit.proposal, "chi2") == approx(chi2, abs=1e-5)


def test_ess_can_look_healthy_while_the_variance_is_infinite():
    problem = Problem("student_t(30)", "x^2")
    assert analyze(problem, "normal(0, 1.1)").variance == math.inf
    assert iscore.simulate(problem, "normal(0, 1.1)", 5000).ess > 0.95 * 5000
