"""Divergences, fits, suggestions and defensive mixtures."""

import math

import pytest
from pytest import approx
from scipy import stats

import iscore
from iscore import InputError, Problem, analyze, defend, divergence, suggest


@pytest.mark.parametrize(
    ("target", "proposal", "kind", "expected"),
    [
        ("normal(0, 1)", "normal(1, 2)", "kl", math.log(2) + 2 / 8 - 0.5),
        ("normal(0, 1)", "normal(1, 2)", "reverse_kl", -math.log(2) + 5 / 2 - 0.5),
        ("normal(0, 1)", "normal(1, 1)", "chi2", math.e - 1),
        ("exp(-x^2/2)", "normal(0, 1)", "kl", 0),
        ("cauchy(0, 1)", "normal(0, 1)", "kl", math.inf),
        ("normal(0, 1)", "cauchy(0, 1)", "reverse_kl", math.inf),
        ("uniform(0, 1)", "uniform(0, 2)", "kl", math.log(2)),
        ("uniform(0, 1)", "uniform(0, 2)", "chi2", 1),
        ("uniform(0, 1)", "uniform(0, 2)", "reverse_kl", math.inf),
        ("uniform(0, 2)", "uniform(0, 1)", "kl", math.inf),
        ("uniform(0, 2)", "uniform(0, 1)", "chi2", math.inf),
        ("uniform(0, 2)", "uniform(0, 1)", "reverse_kl", math.log(2)),
        ("0 < x < 1", "uniform(0, 2)", "kl", math.log(2)),
        ("0 < x < 1", "normal(0.5, 0.01)", "reverse_kl", math.inf),
        # The Gumbel's log density overflows on the left, which is not a gap.
        ("exp(-x - exp(-x))", "normal(0, 1)", "reverse_kl", math.exp(0.5) - stats.norm.entropy()),
    ],
)
def test_divergences_match_their_closed_forms(target, proposal, kind, expected):
    assert divergence(target, proposal, kind) == approx(expected)


@pytest.mark.parametrize("kind", ["chi2", "kl", "reverse_kl"])
def test_every_fit_recovers_a_normal_target(kind):
    fit = iscore.fit("exp(-(x - 50)^2/0.02)", kind)
    assert (fit.proposal.mean, fit.proposal.sd, fit.divergence) == approx((50, 0.1, 0), abs=1e-5)


@pytest.mark.parametrize("separation", [0, 2, 4, 8, 12])
@pytest.mark.parametrize("kind", ["chi2", "reverse_kl"])
def test_no_neighbour_or_mode_beats_a_fit(separation, kind):
    modes = iscore.normal(0, 0.5), iscore.normal(separation, 1)
    problem = Problem(0.7 * modes[0] + 0.3 * modes[1], "1")
    fit = iscore.fit(problem, kind)
    steps = [(0.02, 0), (-0.02, 0), (0, 0.02), (0, -0.02)]
    near = [iscore.normal(fit.proposal.mean + a, fit.proposal.sd + b) for a, b in steps]
    assert fit.divergence <= min(divergence(problem, q, kind) for q in [*near, *modes]) + 1e-8


def test_only_reverse_kl_can_fit_a_normal_to_a_cauchy():
    assert iscore.fit("cauchy(0, 1)", "reverse_kl").proposal.sd == approx(1.634, abs=1e-3)
    for kind in ("chi2", "kl"):
        with pytest.raises(InputError, match="No normal"):
            iscore.fit("cauchy(0, 1)", kind)


@pytest.mark.parametrize("estimator", ["is", "snis"])
@pytest.mark.parametrize(
    ("target", "integrand"),
    [
        ("cauchy(0, 1)", "x > 2"),
        ("student_t(3)", "x^2"),
        ("uniform(0, 1)", "x^-0.6"),
        ("normal(0, 1)", "abs(x) > 3"),
        ("lognormal(0, 1)", "max(x - 5, 0)"),
        ("exp(-(x^2 - 4)^2)", "x"),
    ],
)
def test_suggestions_are_safe_ranked_and_true_as_printed(target, integrand, estimator):
    problem, shares = Problem(target, integrand), []
    suggestions = suggest(problem, estimator, progress=shares.append)
    variances = [suggestion.variance for suggestion in suggestions]
    assert variances == sorted(set(variances))
    assert problem.least_variance(estimator) <= variances[0] * (1 + 1e-9)
    assert shares == sorted(shares)
    assert shares[-1] == 1
    for suggestion in suggestions:
        theory = analyze(problem, str(suggestion.proposal))
        results = {"is": (theory.variance, theory.missed)}
        variance, missed = results.get(estimator, (theory.snis_variance, theory.snis_missed))
        assert not missed
        assert variance == approx(suggestion.variance, abs=1e-20)
        assert variance < math.inf


@pytest.mark.parametrize(
    ("target", "integrand", "best"),
    [
        ("uniform(0, 1)", "x > 0.5", "uniform(0.5, 1)"),
        ("cauchy(0, 1)", "2", "cauchy(0, 1)"),
        ("1/(1 + x^2)", "2", "cauchy(0, 1)"),
        ("exponential(1)", "x^2", "gamma(3, 1)"),
        ("normal(0, 1)", "cosh(x)", "0.5*normal(-1, 1) + 0.5*normal(1, 1)"),
    ],
)
def test_an_exact_proposal_comes_first_in_its_simplest_form(target, integrand, best):
    first, *rest = suggest(Problem(target, integrand))
    assert (str(first.proposal), first.variance) == (best, 0)
    assert all(other.variance > 1e-9 for other in rest)


def test_the_gain_for_a_far_tail_is_the_true_one():
    suggestions = suggest(Problem("normal(0, 1)", "x > 20"))
    (found,) = (s for s in suggestions if isinstance(s.proposal, iscore.exponential))
    rate, tail = found.proposal.rate, stats.norm.sf(20)
    log_second = rate**2 / 4 - 20 * rate + stats.norm.logsf(math.sqrt(2) * (20 - rate / 2))
    second = math.exp(log_second) / (2 * rate * math.sqrt(math.pi))
    assert rate == approx(20.1, abs=0.01)
    assert found.gain == approx(tail / (second - tail**2), rel=1e-5)


def test_nothing_is_suggested_when_no_family_has_the_pole_that_is_needed():
    problem = Problem("student_t(12)", "sqrt(abs(x/(1 - x)))")
    assert suggest(problem) == []
    with pytest.raises(InputError, match="No defensive mixture"):
        defend(problem, "cauchy(0, 1)")


def test_the_target_as_guard_bounds_the_weights():
    problem = Problem("cauchy(0, 1)", "x > 2")
    mixture = defend(problem, "normal(0, 1)")
    assert str(mixture) == "0.9*normal(0, 1) + 0.1*cauchy(0, 1)"
    assert analyze(problem, mixture).weight_bound == approx(10)


@pytest.mark.parametrize("estimator", ["is", "snis"])
@pytest.mark.parametrize(
    ("target", "integrand", "support"),
    [
        ("exp(-abs(x)^3/3)", "x^2", None),
        ("(1 + x)^-1.5", "x > 1", "0, inf"),
        ("x^-0.7", "x", "0, 1"),
        ("student_t(3)", "x^2", None),
    ],
)
def test_defend_repairs_a_proposal_that_misses_mass(target, integrand, support, estimator):
    problem = Problem(target, integrand, support)
    mixture = defend(problem, "uniform(0.2, 0.3)", estimator)
    theory = analyze(problem, str(mixture))
    assert mixture.parts[0] == (0.9, iscore.uniform(0.2, 0.3))
    assert theory.snis_missed == ()
    assert (theory.variance if estimator == "is" else theory.snis_variance) < math.inf


@pytest.mark.parametrize(
    ("ask", "code"),
    [
        (lambda: suggest(Problem("cauchy(0, 1)", "x")), "no_mean"),
        (lambda: defend(Problem("cauchy(0, 1)", "x"), "t(3)"), "no_mean"),
        (lambda: suggest(Problem("normal(0, 1)", "2"), "snis"), "nothing_to_estimate"),
        (lambda: suggest(Problem("normal(0, 1)", "x"), "mcmc"), "bad_choice"),
        (lambda: divergence("normal(0, 1)", "t(3)", "hellinger"), "bad_choice"),
    ],
)
def test_a_question_with_no_answer_is_refused(ask, code):
    with pytest.raises(InputError) as caught:
        ask()
    assert caught.value.code == code
