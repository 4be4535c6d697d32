import numpy as np
import pytest
from scipy import stats

import iscore

SQUARE = iscore.Problem("normal(0, 1)", "x^2")


def test_picks_from_many_draws_follow_the_target_and_are_the_draws_they_name():
    n, q = 3 * iscore.BATCH + 5, stats.norm(1, 2)
    found = iscore.resample(SQUARE, q, n, size=2000, seed=1)
    draws = iscore.Draws.joined(list(iscore.draw_batches(SQUARE, q, n, seed=1)))
    np.testing.assert_array_equal(found.x, draws.x[found.index])
    assert stats.kstest(found.x, "norm").pvalue > 0.01
    assert stats.kstest(found.index / n, "uniform").pvalue > 0.01
    assert stats.pearsonr(np.arange(2000), found.index).pvalue > 0.01


def test_each_draw_is_picked_in_proportion_to_its_weight():
    found = iscore.resample(SQUARE, "normal(0.5, 1)", n=6, size=20_000)
    x = iscore.simulate(SQUARE, "normal(0.5, 1)", 6).first_draws.x
    weights = stats.norm.pdf(x) / stats.norm.pdf(x, 0.5)
    counts = np.bincount(found.index, minlength=6)
    assert stats.chisquare(counts, 20_000 * weights / weights.sum()).pvalue > 0.01
    assert (found.distinct, found.most_repeats) == (6, counts.max())


def test_a_poor_proposal_shows_as_repeats():
    same, poor = (iscore.resample(SQUARE, f"normal({m}, 1)", 1000, 200) for m in (0, 4))
    assert same.expected_distinct == pytest.approx(1000 * (1 - 0.999**200))
    assert poor.distinct == pytest.approx(poor.expected_distinct, abs=12)
    assert poor.distinct < same.distinct / 2


def test_one_draw_is_picked_every_time():
    found = iscore.resample(SQUARE, "normal(9, 1)", n=1, size=5)
    assert (found.distinct, found.expected_distinct, found.most_repeats) == (1, 1, 5)


@pytest.mark.parametrize(
    ("q", "bad"), [("uniform(2, 3)", {}), ("beta(2, 2)", {"size": 0}), ("beta(2, 2)", {"n": 0.5})]
)
def test_bad_arguments_are_refused(q, bad):
    with pytest.raises(iscore.InputError):
        iscore.resample(iscore.Problem("uniform(0, 1)", "x"), q, **bad)
