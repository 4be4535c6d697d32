"""`analyze` against closed forms, over random parameters and across every threshold."""

import math
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import special, stats

import iscore
from iscore import Problem, analyze

seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)
scales = st.floats(-3, 3).map(lambda exponent: 10**exponent)
shifts = st.tuples(st.sampled_from([-1, 0, 1]), scales).map(math.prod)


def variance(target, integrand, proposal):
    return analyze(Problem(target, integrand), proposal).variance


@seeded
@given(shifts, scales, st.floats(-3, 3), st.floats(0.72, 5))
def test_normal_weights_match_their_closed_form(mean, sd, offset, ratio):
    spare = 2 * ratio**2 - 1
    expected = ratio**2 / math.sqrt(spare) * math.exp(offset**2 / spare) - 1
    q = iscore.normal(mean + offset * sd, ratio * sd)
    assert variance(iscore.normal(mean, sd), "1", q) == approx(expected, rel=1e-6, abs=1e-14)


@seeded
@given(st.floats(0.1, 50), scales, st.floats(0.05, 1.9), st.floats(0.1, 1.9))
def test_gamma_moments_match_their_closed_form(shape, rate, shape_ratio, rate_ratio):
    def moment(k):  # of x^k·p²/q, at rate 1
        a, b = shape * shape_ratio, rate_ratio
        power = 2 * shape - a + k
        logs = special.gammaln([a, power, shape]) @ [1, 1, -2]
        return math.exp(logs - a * math.log(b) - power * math.log(2 - b))

    q = iscore.gamma(shape * shape_ratio, rate * rate_ratio)
    theory = analyze(Problem(iscore.gamma(shape, rate), f"{rate}*x"), q)
    assert theory.value == approx(shape)
    assert theory.variance == approx(moment(2) - shape**2, rel=1e-6, abs=1e-9)
    assert theory.snis_variance == approx(moment(2) - 2 * shape * moment(1) + shape**2 * moment(0))
    assert theory.snis_bias == approx(shape * moment(0) - moment(1), abs=1e-6 * moment(1))


@seeded
@given(st.floats(0.3, 300), st.floats(0.3, 300))
def test_a_beta_kernel_is_normalised(a, b):
    problem = Problem(f"x^({a} - 1)*(1 - x)^({b} - 1)", "x", support=(0, 1))
    assert problem.log_normalizer == approx(special.betaln(a, b), abs=1e-7)
    assert problem.value == approx(a / (a + b))


@seeded
@given(st.floats(0.1, 30), st.floats(0.3, 10))
def test_a_periodic_integrand_matches_its_laplace_transform(frequency, rate):
    problem = Problem(iscore.exponential(rate), f"sin({frequency}*x)")
    assert problem.value == approx(rate * frequency / (rate**2 + frequency**2))


@pytest.mark.parametrize(("frequency", "level"), [(3, 0.9), (28, 0.355), (122, 0.443)])
def test_a_periodic_event_keeps_all_its_windows(frequency, level):
    problem = Problem("uniform(0, 2*pi)", f"sin({frequency}*x) > {level}")
    assert problem.value == approx(math.acos(level) / math.pi, rel=1e-5)


@pytest.mark.parametrize(
    ("target", "integrand", "proposal"),
    [
        ("normal({a}, {b})", "{z} > 3", "exponential(3/{b}, {a} + 3*{b})"),
        ("cauchy({a}, {b})", "2 < {z} < 6", "normal({a}, {b})"),
        ("laplace({a}, {b})", "{z}^2", "student_t(3, {a}, {b})"),
        ("exp(-abs({z})^3/3)", "{z}^2", "normal({a}, {b})"),
        ("student_t(5, {a}, {b})", "abs({z})", "laplace({a}, {b})"),
    ],
)
@settings(seeded, max_examples=20)
@given(shift=shifts, scale=scales)
def test_a_change_of_units_changes_nothing(target, integrand, proposal, shift, scale):
    def results(a, b):
        units = {"a": f"({a})", "b": b, "z": f"((x - ({a}))/{b})"}
        p, h, q = (text.format(**units) for text in (target, integrand, proposal))
        theory = analyze(Problem(p, h), q)
        return theory.value, theory.limit, theory.variance, theory.snis_variance

    assert results(shift, scale) == approx(results(0, 1), rel=1e-6)


# The proposal at `ratio` times its threshold, beyond which the weights' variance is infinite.
THRESHOLDS = {
    "gaussian": lambda a, s, ratio: (iscore.normal(a, s), iscore.normal(a, s / (2 * ratio) ** 0.5)),
    "exponential": lambda a, s, ratio: (
        iscore.exponential(s, a),
        iscore.exponential(2 * s * ratio, a),
    ),
    "pareto": lambda a, s, ratio: (iscore.pareto(a, s), iscore.pareto(2 * a * ratio, s)),
    "student t": lambda a, s, ratio: (
        iscore.student_t(a, 1, s),
        iscore.student_t(2 * a * ratio, 1, s),
    ),
    "gamma shape": lambda a, s, ratio: (iscore.gamma(a, s), iscore.gamma(2 * a * ratio, s)),
    "gamma rate": lambda a, s, ratio: (iscore.gamma(a + 1, s), iscore.gamma(1, 2 * s * ratio)),
    "beta": lambda a, s, ratio: (iscore.beta(2, a), iscore.beta(2, 2 * a * ratio)),
    "lognormal": lambda a, s, ratio: (
        iscore.lognormal(math.log(s), 0.05),
        iscore.lognormal(math.log(s), 0.05 / (2 * ratio) ** 0.5),
    ),
}


@pytest.mark.parametrize("family", THRESHOLDS)
@settings(seeded, max_examples=15)
@given(shape=st.floats(0.5, 8), scale=scales)
def test_the_variance_is_finite_before_a_threshold_and_infinite_on_and_past_it(
    family, shape, scale
):
    for ratio in (0.9, 0.999, 1, 1.001, 1.1):
        p, q = THRESHOLDS[family](shape, scale, ratio)
        found = variance(p, "1", q)
        assert 0 < found < math.inf if ratio < 1 else found == math.inf, ratio


@seeded
@given(st.floats(0.5, 8), scales, st.floats(0.05, 0.9999))
def test_pareto_weights_match_their_closed_form_up_to_the_threshold(alpha, start, ratio):
    p, q = THRESHOLDS["pareto"](alpha, start, ratio)
    assert variance(p, "1", q) == approx(1 / (4 * ratio * (1 - ratio)) - 1, rel=1e-6, abs=1e-12)


def test_on_a_threshold_the_integrand_decides():
    assert variance("exponential(1)", "1/(1 + x)", "exponential(2)") == approx(
        0.5 - (math.e * special.exp1(1)) ** 2
    )
    assert variance("exponential(1)", "1/sqrt(1 + x)", "exponential(2)") == math.inf


@seeded
@given(st.floats(0.02, 0.98), st.sampled_from([0.1, 0.25, 0.4, 0.49, 0.5, 0.7, 1, 2]))
def test_a_pole_inside_the_support_is_found(pole, power):
    def moment(a):
        return (pole ** (1 - a) + (1 - pole) ** (1 - a)) / (1 - a) if a < 1 else math.inf

    theory = analyze(Problem("uniform(0, 1)", f"abs(x - {pole})^-{power}"), "uniform(0, 1)")
    expected = moment(2 * power) - moment(power) ** 2 if power < 0.5 else math.inf
    assert theory.value == approx(moment(power))
    assert (theory.variance, theory.snis_variance) == approx((expected, expected), rel=1e-5)
    assert [end.point for end in theory.diverges_at] == approx([pole] * 2 * (power >= 0.5))


def test_the_verdict_says_which_tail_diverges():
    theory = analyze(Problem("cauchy(0, 1)", "x < -2"), "normal(0, 1)")
    assert theory.diverges_at == ((-math.inf, -1),)
    assert theory.snis_diverges_at == ((-math.inf, -1), (math.inf, 1))


def test_a_gap_in_the_proposal_is_reported_with_the_wrong_limit_it_causes():
    theory = analyze(Problem("uniform(0, 3)", "x"), "0.5*uniform(0, 1) + 0.5*uniform(2, 3)")
    assert theory.missed == theory.snis_missed == ((1, 2),)
    assert (theory.value, theory.limit, theory.snis_limit) == approx((1.5, 1, 1.5))
    assert theory.gain is None


def test_a_proposal_that_misses_everything_has_no_snis_limit():
    theory = analyze(Problem("uniform(0, 1)", "x"), "uniform(2, 3)")
    assert (theory.limit, theory.variance) == (0, 0)
    assert math.isnan(theory.snis_limit)


def test_a_variance_past_the_largest_float_is_still_finite():
    theory = analyze(Problem("normal(0, 1)", "1"), "normal(40, 1)")
    assert theory.variance == sys.float_info.max
    assert theory.log_variance == approx(1600)


def test_a_conditionally_convergent_mean_is_left_undecided():
    assert Problem("cauchy(0, 1)", "x*sin(x)").value is None


@pytest.mark.parametrize("far", [1e3, 1e9, 1e14])
def test_a_break_far_out_in_a_light_tail_is_harmless(far):
    assert Problem("normal(0, 1)", f"min(x^2, {far}) + (x > {far})").value == approx(1)


def test_a_support_truncates_a_distribution():
    assert Problem("normal(0, 1)", "x", "x > 2").value == approx(stats.truncnorm.mean(2, np.inf))


@pytest.mark.parametrize("estimator", ["is", "snis"])
def test_log_variances_agree_with_analyze(estimator):
    problem = Problem("normal(0, 1)", "exp(x)")
    proposals = [iscore.normal(1, sd) for sd in (*np.linspace(0.5, 3, 40), 1, 1.001)]
    proposals += ["laplace(0, 1)", "laplace(1, 1)"]
    theories = [analyze(problem, q) for q in proposals]
    expected = [t.log_variance if estimator == "is" else t.log_snis_variance for t in theories]
    found = iscore.log_variances(problem, [*proposals, "exponential(1)"], estimator)
    assert found == approx([*expected, None], abs=1e-6)


def test_a_sliver_of_negative_h_still_sets_the_least_variance():
    below = stats.norm.pdf(8) - 8 * stats.norm.sf(8)
    least = Problem("normal(8, 1)", "x").least_variance()
    assert least == pytest.approx(4 * (8 + below) * below, rel=1e-6, abs=0)
