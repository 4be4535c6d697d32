import math

import numpy as np
import pytest
from scipy import stats

import iscore

TAIL = iscore.Problem("normal(0, 1)", "x > 4.5")
BOTH = ["mean", "sd"]


def test_the_fixed_point_with_the_sd_held():
    q = iscore.cross_entropy_limit(TAIL)
    theory = iscore.analyze(TAIL, q)
    assert (q.mean, q.sd) == pytest.approx((4.704320, 1), rel=1e-6)
    assert (theory.variance, theory.gain) == pytest.approx((5.86882e-11, 57_893), rel=1e-5, abs=0)


def test_the_fixed_point_with_the_sd_free_has_infinite_variance():
    q = iscore.cross_entropy_limit(TAIL, fit=BOTH)
    assert q.sd**2 == pytest.approx(0.0388141, rel=1e-5)
    assert iscore.analyze(TAIL, q).variance == math.inf


@pytest.mark.parametrize(
    ("target", "h", "start", "expected"),
    [
        ("exponential(1)", "x > 20", "exponential(1)", [1 / 21, 0]),
        ("exponential(1)", "x^2", "gamma(1, 1)", [3, 1]),
        ("cauchy(0, 1)", "0 < x < 1", "laplace(0, 1)", [math.tan(math.pi / 8), 1]),
    ],
)
def test_other_families_reach_their_maximum_likelihood_fit_to_the_ideal(target, h, start, expected):
    found = iscore.cross_entropy_limit(iscore.Problem(target, h), start)
    tolerance = 0.03 if "laplace" in start else 1e-4  # a median falls on a node of the quadrature
    assert list(found.parameters.values()) == pytest.approx(expected, rel=tolerance)


def test_rounds_climb_by_the_mean_of_the_best_tenth_and_then_hover_at_the_fixed_point():
    rounds = iscore.cross_entropy(TAIL, n=50_000, rounds=6)
    level = stats.norm.ppf(0.9)
    assert 4.5 - rounds[0].gap == pytest.approx(level, abs=0.02)
    assert rounds[0].refitted.mean == pytest.approx(stats.norm.pdf(level) / 0.1, abs=0.02)
    assert [each.climbing for each in rounds] == [True, True, False, False, False, False]
    assert [each.proposal for each in rounds[1:]] == [each.refitted for each in rounds[:-1]]
    assert rounds[-1].refitted.mean == pytest.approx(4.704320, abs=0.01)
    np.testing.assert_array_equal(rounds[-1].first_used, rounds[-1].first_x > 4.5)


def test_fitting_the_sd_stalls_short_of_the_threshold():
    last = iscore.cross_entropy(TAIL, fit=BOTH)[-1]
    assert last.climbing and not last.hits
    assert last.refitted.sd < 0.01


def test_started_on_one_side_it_never_finds_the_other():
    problem = iscore.Problem("normal(0, 1)", "abs(x) > 4")
    assert iscore.cross_entropy(problem, "normal(2, 1)")[-1].refitted.mean > 4


def test_the_final_estimate_can_use_the_same_seed_and_still_be_fresh():
    (first,) = iscore.cross_entropy(TAIL, rounds=1, seed=3)
    assert not set(first.first_x) & set(iscore.simulate(TAIL, seed=3).first_draws.x)


@pytest.mark.parametrize(
    ("target", "h", "start", "estimator", "least_gain"),
    [
        ("normal(0, 1)", "x > 4.5", "normal(0, 1)", "is", 50_000),
        ("normal(0, 1)", "x > 4.5", "student_t(3, 0, 1)", "is", 300_000),
        ("normal(0, 1)", "x > 3", stats.norm(), "is", 200),
        ("normal(0, 1)", "abs(x) > 4", "0.5*normal(-1, 1) + 0.5*normal(1, 1)", "is", 3000),
        ("normal(0, 1)", "x > 3", "truncated(normal(0, 3), 0, inf)", "is", 50),
        ("normal(0, 1)", "5 < x < 5.001", "normal(0, 1)", "is", 1e9),
        ("normal(50, 1)", "x^2", "normal(0, 1)", "is", 1),
        ("exponential(1)", "x > 10", stats.gamma(2), "is", 1000),
        ("normal(0, 1)", "x > 3", stats.Normal(mu=0, sigma=2), "is", 90),
        ("binomial(100, 0.5)", "x >= 80", "binomial(100, 0.5)", "is", 3e8),
        ("uniform(0, 1)", "x^5", "beta(1, 1)", "is", 100),
        ("exp(-x^4)", "x^2", "normal(3, 2)", "snis", 1.2),
    ],
)
def test_adapt_improves_any_kind_of_proposal(target, h, start, estimator, least_gain):
    problem = iscore.Problem(target, h)
    theory = iscore.analyze(problem, iscore.adapt(problem, start, estimator))
    assert theory.log_gain(estimator) > math.log(least_gain)


@pytest.mark.parametrize(
    ("target", "h", "start", "code"),
    [
        ("cauchy(0, 1)", "x > 2", "normal(0, 1)", "adapted_unsafe"),
        ("normal(0, 1)", "x > 3", "truncated(normal(0, 1), 3, inf)", "adapted_no_better"),
        ("normal(0, 1)", "x > 3", "exponential(1, 4)", "adapting_misses"),
        ("normal(1000, 1)", "1", "normal(0, 1)", "never_reached"),
        ("uniform(0, 1)", "x", "uniform(0, 1)", "nothing_to_adapt"),
        ("uniform(0, 1)", "x", "2 - x, 0 <= x <= 1", "nothing_to_adapt"),
        ("cauchy(0, 1)", "x", "normal(0, 1)", "no_mean"),
    ],
)
def test_adapt_says_why_it_cannot_help(target, h, start, code):
    with pytest.raises(iscore.InputError) as caught:
        iscore.adapt(iscore.Problem(target, h), start)
    assert caught.value.code == code


@pytest.mark.parametrize(
    "bad",
    [{"fit": "rate"}, {"fit": []}, {"fit": 3}, {"rounds": 0}, {"n": 9}, {"n": 10**6}, {"seed": -1}],
)
def test_bad_arguments_are_refused(bad):
    with pytest.raises(iscore.InputError):
        iscore.cross_entropy(TAIL, **bad)
