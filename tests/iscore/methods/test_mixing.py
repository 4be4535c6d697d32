import math

import numpy as np
import pytest
from scipy import integrate, stats

import iscore

TAILS = iscore.Problem("normal(0, 1)", "abs(x) > 3")
SQUARE = iscore.Problem("normal(0, 1)", "x^2")
PAIR = ["normal(0, 0.5)", stats.norm(0, 2)]


@pytest.mark.parametrize(
    ("share", "variance", "bound"),
    [(0, 4051.54, math.inf), (0.1, 0.0135005, 10), (1, 0.00269251, 1)],
)
def test_a_share_of_the_target_bounds_the_weights(share, variance, bound):
    theory = iscore.analyze(TAILS, iscore.defensive(TAILS, "normal(3, 1)", share))
    assert (theory.variance, theory.weight_bound) == pytest.approx((variance, bound), rel=1e-5)


def test_the_balance_heuristic_is_finite_where_own_weights_are_not():
    assert iscore.analyze_multiple(SQUARE, PAIR).variance == pytest.approx(1.156536, rel=1e-6)
    assert iscore.analyze_multiple(SQUARE, PAIR, weighting="own").variance == math.inf
    for weighting in ("balance", "own"):
        alone = iscore.analyze_multiple(SQUARE, PAIR, [0, 1], weighting)
        assert (alone.limit, alone.variance) == pytest.approx((1, 0.481004), rel=1e-6)


@pytest.mark.parametrize("weighting", ["balance", "own"])
def test_unequal_shares_and_a_signed_integrand_agree_with_quad(weighting):
    parts, shares = [stats.norm(-1, 1), stats.norm(2, 1.5), stats.laplace()], [0.2, 0.5, 0.3]

    def moment(q, power):
        def integrand(x):
            mixture = sum(share * part.pdf(x) for share, part in zip(shares, parts, strict=True))
            below = mixture if weighting == "balance" else q.pdf(x)
            return (x * stats.norm.pdf(x) / below) ** power * q.pdf(x)

        x = np.linspace(-14, 14, 20_001)
        return integrate.simpson(integrand(x), x=x)

    expected = np.dot(shares, [moment(q, 2) - moment(q, 1) ** 2 for q in parts])
    found = iscore.analyze_multiple(iscore.Problem("normal(0, 1)", "x"), parts, shares, weighting)
    assert found.variance == pytest.approx(expected, rel=1e-6)


def test_proposals_that_cover_only_together_need_the_balance_heuristic():
    problem, halves = iscore.Problem("uniform(0, 2)", "1"), ["uniform(0, 1)", "uniform(1, 2)"]
    balance, own = (
        iscore.analyze_multiple(problem, halves, [0.9, 0.1], w) for w in ("balance", "own")
    )
    assert (balance.covers, balance.limit, balance.variance) == (True, pytest.approx(1), 0)
    assert (own.covers, own.limit) == (False, pytest.approx(0.5))
    # 0.9 of 7 draws is no whole number, yet the estimate is exact.
    run = iscore.simulate_multiple(problem, halves, [0.9, 0.1], n=7)
    assert run.estimate == pytest.approx(1)


def test_a_run_has_the_error_of_fixed_shares_and_not_that_of_a_random_choice():
    n = 100_001
    run = iscore.simulate_multiple(SQUARE, PAIR, n=n, seed=1)
    assert run.standard_error**2 * n == pytest.approx(1.156536, rel=0.02)
    assert abs(run.estimate - 1) < 3 * run.standard_error
    assert (run.n, run.running.n[-1]) == (n, n)


def test_the_proposals_take_turns_and_keep_their_draws_as_the_shares_move():
    apart = ["normal(-50, 1)", "normal(50, 1)"]
    even, uneven = (
        iscore.simulate_multiple(SQUARE, apart, shares, n=400).first_draws.x
        for shares in ([0.5, 0.5], [0.25, 0.75])
    )
    assert np.abs(np.cumsum(uneven < 0) - np.arange(1, 401) / 4).max() <= 1
    np.testing.assert_array_equal(even[even < 0][:100], uneven[uneven < 0])


@pytest.mark.parametrize(
    "bad",
    [
        {"proposals": []}, {"proposals": "normal(0, 1)"}, {"proposals": [1, 2]}, {"shares": [1]},
        {"shares": [0.5, 0.6]}, {"shares": [-1, 2]}, {"shares": [math.nan, 1]}, {"shares": 0.5},
        {"weighting": "power"}, {"n": 1},
    ],
)  # fmt: skip
def test_bad_arguments_are_refused(bad):
    with pytest.raises(iscore.InputError):
        iscore.simulate_multiple(SQUARE, **{"proposals": PAIR, **bad})


@pytest.mark.parametrize(("target", "share"), [("exp(-x^4)", 0.1), ("normal(0, 1)", "half")])
def test_a_defensive_mixture_needs_a_share_and_a_target_to_draw_from(target, share):
    with pytest.raises(iscore.InputError):
        iscore.defensive(iscore.Problem(target, "x"), "normal(3, 1)", share)
