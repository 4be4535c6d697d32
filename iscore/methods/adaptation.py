"""The cross-entropy method (Rubinstein, 1997): refit q to its own weighted draws, round by round.

The member of q's family nearest to q* ∝ |h|·p, in KL(q*‖q), maximises E_q[|h|·w·log q(x)], so a
round is a maximum-likelihood fit with weights |h|·w. While fewer than a tenth of the draws reach
the region where h·p ≠ 0, a round aims at an easier event: the tenth that came nearest, weighted
by w. Those draws chose q, so an estimate needs fresh ones.
"""

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from iscore.arrays import Array, log_sum
from iscore.distributions import Distribution
from iscore.errors import refusal
from iscore.methods.parameters import LOCATIONS, movable, refitted, rounded
from iscore.problem import Estimator, Problem
from iscore.sampling import Draws, generator, proposal_for, weigh, whole_number
from iscore.theory import analyze
from iscore.weights import effective_sample_size

MOST_DRAWS = 100_000  # in a round, which is held in memory whole
SHOWN_DRAWS = 200
_STREAM = 2**31  # clear of the streams of `simulate` and `replicate`
_ELITE = 0.1
_FEWEST = 5  # effective draws that a fit can rest on
_LEGS = 8  # of eight rounds each, before `adapt` gives up
_WORTH_IT = 0.01  # the least fall in the log variance that counts as better


@dataclass(frozen=True)
class Round:
    proposal: Distribution  # that it drew from
    refitted: Distribution
    hits: int  # draws with h·p ≠ 0
    gap: float  # from its best tenth to the region where h·p ≠ 0; 0 once a tenth are inside
    climbing: bool  # it aimed at its best tenth, and not yet at q*
    first_x: Array = field(repr=False)
    first_used: Array = field(repr=False)  # which of them the fit used


def _ideal(problem: Problem, estimator: Estimator) -> tuple[Array, Array]:
    """q* as sorted points and their probabilities, from the quadrature."""
    total = problem.optimal_normalizer(estimator)
    if not total.finite or not total.sign:
        raise refusal("nothing_to_estimate" if total.finite else "no_mean")
    x, log_dx = total.rule()
    logs = problem.log_optimal_shape(x, estimator) + log_dx
    order = np.argsort(x)
    order = order[np.isfinite(logs[order])]
    return x[order], np.exp(logs[order] - log_sum(logs[order]))


def _names(q: Distribution, fit: str | Collection[str] | None) -> list[str]:
    known = movable(q)
    if not known:
        raise refusal("nothing_to_adapt")
    if fit is None:
        return [name for name in known if name in LOCATIONS] or known
    names = list(fit) if isinstance(fit, Collection) and not isinstance(fit, str) else [fit]
    if unknown := [name for name in names or [""] if name not in known]:
        raise refusal("bad_choice", name="fit", known=", ".join(known), value=unknown[0])
    return names


@np.errstate(invalid="ignore")
def _aim(draws: Draws, log_shape: Array, log_q: Array, region: Array) -> tuple[Array, float, bool]:
    """The log weights to fit with, the gap, and whether the round is climbing."""
    hit, elite = log_shape > -np.inf, math.ceil(_ELITE * len(draws.x))
    logs, score, gap = log_shape - log_q, log_shape, 0.0
    if hit.sum() < elite:
        after = np.searchsorted(region, draws.x)
        sides = region[np.maximum(after - 1, 0)], region[np.minimum(after, len(region) - 1)]
        score = np.where(hit, 0.0, -np.abs(draws.x - sides).min(axis=0))
        gap = -float(np.sort(score)[-elite])
        logs = np.where(score >= -gap, draws.log_weights, -np.inf)
    logs = np.where(np.isfinite(logs), logs, -np.inf)
    if effective_sample_size(logs) < _FEWEST:  # a giant weight would shrink q to a point
        return np.where(score >= np.sort(score)[-elite], 0.0, -np.inf), gap, True
    return logs, gap, gap > 0


def cross_entropy(
    problem: Problem,
    proposal: Any = None,
    fit: str | Collection[str] | None = None,
    rounds: int = 10,
    n: int = 1000,
    seed: int = 0,
    *,
    estimator: Estimator = "is",
    watch: Callable[[Draws], None] | None = None,
) -> list[Round]:
    """Rounds of n draws. `fit` names the parameters to move: by default q's location, if any."""
    q, region = proposal_for(problem, proposal), _ideal(problem, estimator)[0]
    names, n, rng = _names(q, fit), whole_number("n", n, 50), generator(seed, _STREAM)
    if n > MOST_DRAWS:
        raise refusal("round_too_large", limit=MOST_DRAWS, value=n)
    history = []
    for _ in range(whole_number("rounds", rounds, 1)):
        draws = weigh(problem, q, q.draw(rng, n))
        log_shape = problem.log_optimal_shape(draws.x, estimator)
        logs, gap, climbing = _aim(draws, log_shape, q.log_density(draws.x), region)
        weights = np.exp(logs - log_sum(logs))
        after = refitted(q, names, draws.x[weights > 0], weights[weights > 0])
        first = draws.x[:SHOWN_DRAWS].copy(), logs[:SHOWN_DRAWS] > -np.inf
        history.append(Round(q, after, int((log_shape > -np.inf).sum()), gap, climbing, *first))
        q = after
        if watch:
            watch(draws)
    return history


def cross_entropy_limit(
    problem: Problem, proposal: Any = None, fit: str | Collection[str] | None = None
) -> Distribution:
    """The fixed point of `cross_entropy` with endless draws: the same fit, made to q* itself."""
    q, (x, masses) = proposal_for(problem, proposal), _ideal(problem, "is")
    names, inside = _names(q, fit), (masses > 0) & (q.log_density(x) > -np.inf)
    if not inside.any():
        raise refusal("never_reached")
    x, masses = x[inside], masses[inside] / masses[inside].sum()
    for _ in range(500):  # only a mixture needs more than two
        before, q = q, refitted(q, names, x, masses)
        if (masses * (q.log_density(x) - before.log_density(x))).sum() < 1e-13:
            break
    return q


def adapt(
    problem: Problem,
    proposal: Any = None,
    estimator: Estimator = "is",
    seed: int = 0,
    *,
    watch: Callable[[Draws], None] | None = None,
) -> Distribution:
    """A better member of q's family, by `cross_entropy`: first one parameter, then all of them.

    Fitting a scale often ends in an infinite variance, so `analyze` chooses among the results.
    """
    start, arrived = proposal_for(problem, proposal), list[tuple[float, Distribution]]()
    x, masses = _ideal(problem, estimator)

    def log_variance(q: Distribution) -> float:
        theory = analyze(problem, q)
        if theory.missed if estimator == "is" else theory.snis_missed:
            raise refusal("adapting_misses")
        log = theory.log_variance if estimator == "is" else theory.log_snis_variance
        return math.inf if log is None else log

    def walk(q: Distribution, fit: list[str]) -> Distribution:
        for _ in range(_LEGS):
            rounds = cross_entropy(problem, q, fit, 8, 2000, seed, estimator=estimator, watch=watch)
            q = rounds[-1].refitted
            # A q that has shrunk to a point stops climbing too, wherever it is.
            low, high = q.quantile(np.array([0.001, 0.999]))
            if not rounds[-4].climbing and masses[(x >= low) & (x <= high)].sum() > _ELITE:
                arrived.append((log_variance(rounded(q)), rounded(q)))
                break
        return q

    first, before = _names(start, None), log_variance(start)
    ends = [walk(start, [name]) for name in first]
    # Degrees of freedom stay: heavy tails are a guard that draws give no reason to keep.
    if len(whole := [name for name in movable(start) if name != "df"]) > 1:
        walk(ends[0], whole)
    if not arrived:
        raise refusal("never_reached")
    after, best = min(arrived, key=lambda found: found[0])
    if not after < before - _WORTH_IT:
        raise refusal("adapted_unsafe" if before == math.inf else "adapted_no_better")
    return best
