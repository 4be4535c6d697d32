"""`simulate` and its kin against direct NumPy, and the awkward weights."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import iscore
from iscore import Problem, simulate, summarize
from iscore.sampling import BATCH

PROBLEM = Problem("normal(0, 1)", "x^3 + 1")
LOG_WEIGHTS = np.random.default_rng(0).normal(size=500)


def drawn(problem, proposal, n, seed=0):
    return np.concatenate([batch.x for batch in iscore.draw_batches(problem, proposal, n, seed)])


@pytest.mark.parametrize("n", [2, 30, 1000, BATCH - 1, BATCH, BATCH + 1, 5 * BATCH + 7])
def test_batches_add_up_to_the_direct_computation(n):
    run, x = simulate(PROBLEM, "normal(0.5, 0.9)", n), drawn(PROBLEM, "normal(0.5, 0.9)", n)
    w, h = stats.norm.pdf(x) / stats.norm.pdf(x, 0.5, 0.9), x**3 + 1
    snis = h @ w / w.sum()
    assert (run.estimate, run.snis_estimate) == approx(((h * w).mean(), snis), rel=1e-10)
    assert run.standard_error == approx((h * w).std(ddof=1) / math.sqrt(n), rel=1e-10)
    assert run.snis_standard_error == approx(np.linalg.norm(w * (h - snis)) / w.sum(), rel=1e-10)
    assert (run.ess, run.largest_share) == approx((w.sum() ** 2 / (w @ w), w.max() / w.sum()))
    assert run.pareto_k == approx(iscore.pareto_k(np.log(w)))
    assert run.contribution_pareto_k == approx(iscore.pareto_k(np.log(np.abs(h * w))))
    index = run.running.n - 1
    assert (index[0], index[-1]) == (0, n - 1)
    assert run.running.estimate == approx(np.cumsum(h * w)[index] / (index + 1), rel=1e-9)
    assert run.running.snis_estimate == approx((np.cumsum(h * w) / np.cumsum(w))[index], rel=1e-9)
    assert np.array_equal(run.running.draws.x, x[index])
    assert np.array_equal(run.first_draws.x, x[:400])


def test_thinning_keeps_both_sides_of_every_record_jump():
    problem, n = Problem("cauchy(0, 1)", "x > 2"), 200_000
    running, x = iscore.running_mean(problem, "normal(0, 1)", n), drawn(problem, "normal(0, 1)", n)
    terms = (x > 2) * stats.cauchy.pdf(x) / stats.norm.pdf(x)
    # Stretches of the running mean are about 21% long, and each keeps its largest term.
    near = [i for i in np.argsort(-terms)[:200] if terms[i] == terms[i * 3 // 4 : i * 4 // 3].max()]
    assert len(near) >= 3
    assert {*near, *(i + 1 for i in near)} <= set(running.n)
    assert len(running.n) <= 5 * 64
    assert np.array_equal(running.estimate, simulate(problem, "normal(0, 1)", n).running.estimate)


def test_early_draws_survive_beside_a_later_giant():
    run = summarize([-800.0, -800.0, 0.0], [1, 3, 5])
    assert run.running.snis_estimate == approx([1, 2, 5])


@pytest.mark.parametrize(
    "family",
    [
        *("normal(0, {})", "student_t({})", "cauchy(0, {})", "laplace(0, {})", "exponential({})"),
        *("uniform(0, {})", "pareto({}, 1)", "gamma({}, 1)", "beta({}, 2)", "lognormal(0, {})"),
        *("truncated(normal(0, {}), 1, 3)", "0.5*normal(0, {}) + 0.5*cauchy(0, 1)"),
    ],
)
def test_a_small_move_of_a_parameter_moves_each_draw_a_little(family):
    before, after = (drawn(PROBLEM, family.format(value), 2000) for value in (2, 2.001))
    assert not np.array_equal(before, after)
    assert after == approx(before, rel=0.02, abs=1e-3)
    assert np.array_equal(drawn(PROBLEM, family.format(2), 50), before[:50])


def test_seeds_and_streams_give_other_draws_and_repeat_themselves():
    def estimate(seed, stream):
        return simulate(PROBLEM, "student_t(3)", 100, seed, stream=stream).estimate

    assert estimate(0, 0) == estimate(0, 0)
    assert len({estimate(0, 0), estimate(1, 0), estimate(0, 1), estimate(1, 1)}) == 4


def test_a_constant_in_the_target_moves_only_the_unnormalised_results():
    run, scaled = (
        simulate(Problem(f"{z}*exp(-x^2/2)", "x^2"), "student_t(4)", 20_000) for z in (1, 1000)
    )
    assert run.log_normalizer == approx(0.5 * math.log(2 * math.pi), abs=0.01)
    assert scaled.log_normalizer == approx(run.log_normalizer + math.log(1000))
    assert scaled.unnormalized_estimate == approx(1000 * run.unnormalized_estimate)
    assert (scaled.estimate, scaled.snis_estimate, scaled.ess) == approx(
        (run.estimate, run.snis_estimate, run.ess)
    )


def test_a_tail_of_1e_minus_89_is_estimated_with_its_error():
    run = simulate(Problem("normal(0, 1)", "x > 20"), "exponential(20, 20)", 10_000)
    assert run.standard_error == approx(math.sqrt(2.285e-182 / 10_000), rel=0.2, abs=0)
    assert abs(run.estimate - stats.norm.sf(20)) < 3 * run.standard_error


def test_the_integrand_need_not_be_defined_outside_the_target():
    run = simulate(Problem("exponential(1)", "sqrt(x)"), "cauchy(0, 1)", 20_000)
    assert abs(run.estimate - math.sqrt(math.pi) / 2) < 3 * run.standard_error


def test_replications_are_consecutive_runs_of_the_watched_draws():
    seen = []
    runs = iscore.replicate(PROBLEM, "student_t(3)", 5000, 7, watch=seen.append)
    x = np.concatenate([draws.x for draws in seen]).reshape(7, 5000)
    for index, row in enumerate(x):
        run = summarize(stats.norm.logpdf(row) - stats.t.logpdf(row, 3), row**3 + 1)
        for name, column in vars(runs).items():
            assert column[index] == approx(getattr(run, name))


@pytest.mark.parametrize(("n", "count"), [(500, 2000), (BATCH + 1, 300)])
def test_error_bars_cover_95_percent_of_the_time(n, count):
    runs = iscore.replicate(PROBLEM, "student_t(3)", n, count)
    covered = np.abs(runs.estimate - 1) < 1.96 * runs.standard_error
    assert covered.mean() == approx(0.95, abs=3 * math.sqrt(0.0475 / count))
    assert len(set(runs.estimate)) == count


@pytest.mark.parametrize("proposal", [None, "normal(0, 1)", stats.norm()])
def test_equal_weights_are_no_alarm(proposal):
    run = simulate(PROBLEM, proposal, 5000)
    assert run.equal_weights
    assert run.pareto_k is None
    assert (run.ess, run.snis_estimate) == approx((5000, run.estimate))


@pytest.mark.parametrize("heavy", [1, 10, 50, 500])
def test_two_valued_weights_have_an_ess_but_no_pareto_k(heavy):
    logs = np.log([19.0] * heavy + [1.0] * (1000 - heavy))
    assert iscore.pareto_k(logs) is None
    assert iscore.effective_sample_size(logs) == approx(
        (1000 + 18 * heavy) ** 2 / (1000 + 360 * heavy)
    )


def test_mostly_zero_weights_count_only_the_rest():
    run = summarize([0, 0, *[-math.inf] * 998], [1, 3, *[math.nan] * 998])
    assert (run.estimate, run.snis_estimate, run.ess, run.hits) == approx((0.004, 2, 2, 2))
    assert run.pareto_k is None


def test_all_zero_weights_estimate_zero_with_no_error_bar():
    run = simulate(Problem("uniform(0, 1)", "x"), "uniform(2, 3)", 100)
    assert (run.estimate, run.ess, run.hits, run.pareto_k) == (0, 0, 0, None)
    assert np.isnan([run.standard_error, run.snis_estimate, run.largest_share]).all()
    assert not run.equal_weights
    assert iscore.effective_sample_size([-math.inf] * 3) == 0


def test_no_hit_estimates_zero_with_no_error_bar():
    run = simulate(Problem("normal(0, 1)", "x > 9"), n=5000)
    assert (run.estimate, run.snis_estimate, run.hits) == (0, 0, 0)
    assert math.isnan(run.standard_error)


@pytest.mark.parametrize("shift", [-10_000, 10_000])
def test_shifting_log_weights_changes_only_the_normaliser(shift):
    run, moved = (summarize(LOG_WEIGHTS + by, np.arange(500)) for by in (0, shift))
    for name in ("snis_estimate", "snis_standard_error", "ess", "largest_share", "pareto_k"):
        assert getattr(moved, name) == approx(getattr(run, name))
    assert moved.log_normalizer - shift == approx(run.log_normalizer)
    assert iscore.effective_sample_size(LOG_WEIGHTS + shift) == approx(run.ess)
    assert iscore.pareto_k(LOG_WEIGHTS + shift) == approx(run.pareto_k)


def test_one_draw_has_an_estimate_and_nothing_else():
    run = summarize([math.log(2)], [3])
    assert (run.estimate, run.snis_estimate, run.ess, run.largest_share) == approx((6, 3, 1, 1))
    assert math.isnan(run.standard_error)
    assert run.pareto_k is None


def test_pareto_k_needs_21_draws():
    assert iscore.pareto_k(LOG_WEIGHTS[:20]) is None
    assert math.isfinite(iscore.pareto_k(LOG_WEIGHTS[:21]))


@pytest.mark.parametrize("k", [0.2, 0.7, 1.5])
def test_pareto_k_recovers_the_shape_of_a_long_pareto_sample(k):
    quantiles = (np.arange(10**6) + 0.5) / 10**6
    assert iscore.pareto_k(-k * np.log(quantiles)) == approx(k, abs=0.01)


def test_the_pareto_k_threshold_rises_with_n_to_0_7():
    assert [iscore.pareto_k_threshold(n) for n in (100, 1000, 10**6)] == approx([0.5, 2 / 3, 0.7])


@pytest.mark.parametrize(
    "function", [iscore.effective_sample_size, iscore.pareto_k, lambda logs: summarize(logs, 1)]
)
@pytest.mark.parametrize(
    ("logs", "cause"),
    [([0, math.nan], "NaN"), ([0, math.inf], "inf"), ([], "non-empty"), ([[0.0]], "dimension")],
)
def test_unusable_weights_are_refused(function, logs, cause):
    with pytest.raises(iscore.InputError, match=cause):
        function(logs)


@pytest.mark.parametrize("values", [[1, math.nan], [1, math.inf], [1, 2, 3], "ab"])
def test_unusable_values_are_refused(values):
    with pytest.raises(iscore.InputError, match="finite value"):
        summarize([0, 0], values)


@pytest.mark.parametrize("function", [simulate, iscore.running_mean, iscore.replicate])
@pytest.mark.parametrize(
    "bad",
    [*({"n": n} for n in (0, -5, 2.5, math.nan, math.inf, "7", None, True)), {"seed": -1}],
    ids=str,
)
def test_impossible_counts_are_refused(function, bad):
    with pytest.raises(iscore.InputError, match="whole number"):
        function(PROBLEM, **bad)


def test_a_formula_target_needs_a_proposal():
    with pytest.raises(iscore.InputError, match="Give a proposal"):
        simulate(Problem("exp(-x^4)", "x"))
