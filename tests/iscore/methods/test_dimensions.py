import math
from functools import partial

import numpy as np
import pytest
from scipy import stats

import iscore

UNIT = iscore.Problem("normal(0, 1)", "1")


@pytest.mark.parametrize(
    ("d", "wide", "shifted"),
    [
        (1, 0.9521743, 0.9139312),
        (10, 0.6125821, 0.4065697),
        (100, 0.00744120, 1.234098e-4),
        (1000, 5.20514e-22, 8.19401e-40),
    ],
)
def test_the_ess_share_falls_geometrically(d, wide, shifted):
    found = [iscore.analyze_product(UNIT, q, d) for q in ("normal(0, 1.2)", "normal(0.3, 1)")]
    assert [each.ess_share for each in found] == pytest.approx([wide, shifted], rel=1e-6, abs=0)
    assert found[1].kl == pytest.approx(d * 0.3**2 / 2)


def test_heavy_tails_the_bound_and_an_infinite_variance():
    assert iscore.analyze_product(stats.norm(), "t(3)", 50).ess_share == pytest.approx(0.0152, 3e-3)
    assert round(iscore.analyze_product(UNIT, "normal(0, 1.01)", 1000).weight_bound) == 20_959
    assert iscore.analyze_product(UNIT, "normal(0, 0.7)", 2).ess_share == 0


@pytest.mark.parametrize(
    ("target", "proposal", "p", "q"),
    [
        ("normal(2, 3)", "normal(2, 3.6)", stats.norm(2, 3), stats.norm(2, 3.6)),
        ("normal(0, 2)", "normal(0.3, 2)", stats.norm(0, 2), stats.norm(0.3, 2)),
        ("exponential(2, 1)", "exponential(1, 1)", stats.expon(1, 0.5), stats.expon(1, 1)),
        ("exp(-x^2/2)", "laplace(0, 1)", stats.norm(), stats.laplace()),
    ],
)
@pytest.mark.parametrize("d", [1, 30])
def test_the_weights_have_the_law_of_a_product_over_every_coordinate(target, proposal, p, q, d):
    batches = []
    iscore.simulate_product(target, proposal, d, 4000, watch=batches.append)
    x = q.rvs((4000, d), random_state=d)
    by_hand = (p.logpdf(x) - q.logpdf(x)).sum(axis=1)
    assert stats.ks_2samp(batches[0].log_weights, by_hand).pvalue > 0.005


def test_a_runs_own_ess_is_right_in_few_dimensions_and_far_too_hopeful_in_many():
    few, many = (iscore.simulate_product(UNIT, "normal(0, 1.2)", d, 20_000) for d in (10, 1000))
    assert few.ess / few.n == pytest.approx(0.6125821, rel=0.02)
    assert many.ess / many.n > 1e15 * 5.2e-22
    assert many.estimate < 0.01


def test_draws_move_and_do_not_reshuffle_as_d_changes():
    runs = [iscore.simulate_product(UNIT, "normal(0, 1.2)", d) for d in (100, 110)]
    assert np.corrcoef([run.first_draws.log_weights for run in runs])[0, 1] > 0.98


@pytest.mark.parametrize("df", [0.5, 1, 2, 1000])
def test_the_chi_family_is_scipys(df):
    ours, theirs, u = iscore.chi(df, 0.3), stats.chi(df, scale=0.3), np.array([1e-6, 0.3, 0.99])
    x = theirs.ppf(u)
    found = ours.log_density(x), ours.cdf(x), ours.survival(x), ours.quantile(u)
    np.testing.assert_allclose(found, [theirs.logpdf(x), u, 1 - u, x], rtol=1e-8)
    np.testing.assert_allclose(ours.upper_quantile(u), theirs.isf(u))
    assert stats.kstest(ours.draw(np.random.default_rng(0), 100_000), theirs.cdf).pvalue > 0.01


@pytest.mark.parametrize("d", [0, 1.5, math.inf, "2", 10**7])
@pytest.mark.parametrize("method", [iscore.analyze_product, iscore.simulate_product])
def test_a_bad_dimension_is_refused(method, d):
    with pytest.raises(iscore.InputError, match=r"^d "):
        method(UNIT, "normal(0, 2)", d)


def test_a_proposal_that_misses_part_of_the_target_is_refused():
    with pytest.raises(iscore.InputError, match="cover"):
        iscore.analyze_product(UNIT, "uniform(-3, 3)", 5)


def test_a_thousand_coins_are_drawn_as_their_number_of_heads():
    run = iscore.simulate_product("bernoulli(0.5)", "bernoulli(0.51)", 1000, 50_000)
    assert run.ess / run.n == pytest.approx((0.25 / 0.51 + 0.25 / 0.49) ** -1000, rel=0.02)


@pytest.mark.parametrize(
    "method",
    [iscore.reject, iscore.resample, iscore.defensive, partial(iscore.analyze_product, d=2)],
)
def test_a_plain_integral_is_refused_where_a_target_is_needed(method):
    with pytest.raises(iscore.InputError, match="target density"):
        method(iscore.integral("x^2", over=(0, 1)), "uniform(0, 1)")
