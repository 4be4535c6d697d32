import math

import numpy as np
import pytest
from scipy import stats

import iscore

SQUARE = iscore.Problem("normal(0, 1)", "x^2")


@pytest.mark.parametrize(("q", "bound"), [("laplace(0, 1)", 1.315489), (stats.cauchy(), 1.520347)])
def test_the_kept_draws_follow_the_target_at_the_exact_rate(q, bound):
    batches, n = [], 40_000
    found = iscore.reject(SQUARE, q, n, seed=2, watch=batches.append)
    kept = np.concatenate(batches)
    assert (found.bound, found.variance) == pytest.approx((bound, 2 * bound), rel=1e-6)
    assert found.kept == len(kept)
    assert stats.binomtest(found.kept, n, found.acceptance).pvalue > 0.01
    assert stats.kstest(kept, "norm").pvalue > 0.01
    assert found.estimate == pytest.approx(np.mean(kept**2))
    assert found.standard_error == pytest.approx(stats.sem(kept**2))


def test_it_judges_the_draws_of_simulate_with_the_same_coins_for_every_q():
    wide, tight = (iscore.reject(SQUARE, f"laplace(0, {b})", 300) for b in (3, 1))
    x = iscore.simulate(SQUARE, "laplace(0, 3)", 300).first_draws.x
    np.testing.assert_array_equal(wide.first_x, x)
    np.testing.assert_array_equal(wide.first_coins, tight.first_coins)
    heights = wide.first_coins * wide.bound * stats.laplace.pdf(x, 0, 3)
    np.testing.assert_array_equal(wide.first_kept, heights < stats.norm.pdf(x))


def test_an_unnormalised_target_needs_no_constant():
    found = iscore.reject(iscore.Problem("7*exp(-x^2/2)", "x^2"), "laplace(0, 1)")
    assert found.bound == pytest.approx(1.315489, rel=1e-6)


def test_no_kept_draw_gives_no_estimate():
    found = iscore.reject(SQUARE, "normal(0, 1e6)", 5)
    assert found.kept == 0
    assert math.isnan(found.estimate) and math.isnan(found.standard_error)


@pytest.mark.parametrize(
    ("q", "n", "code"),
    [
        ("normal(0, 0.99)", 10, "no_envelope"),
        ("uniform(-5, 5)", 10, "not_covered"),
        ("laplace(0, 1)", 0, "bad_count"),
    ],
)
def test_it_says_when_it_is_impossible(q, n, code):
    with pytest.raises(iscore.InputError) as caught:
        iscore.reject(SQUARE, q, n)
    assert caught.value.code == code
