"""Divergences between a target and a proposal, and the normal proposal that minimises each."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from scipy import optimize

from iscore.arrays import EPSILON, Array, SignedLog, log_sum, signed_log
from iscore.errors import refusal
from iscore.families import Normal
from iscore.integration.domain import overlap, uncovered
from iscore.integration.quadrature import quantiles
from iscore.integration.totals import integrate, occupied
from iscore.problem import Problem, check_estimator
from iscore.theory import analyze

Divergence = Literal["chi2", "kl", "reverse_kl"]
KINDS: tuple[Divergence, ...] = ("chi2", "kl", "reverse_kl")

_Z = np.linspace(-7, 7, 225)
_Z_WEIGHTS = np.exp(-(_Z**2) / 2) / np.exp(-(_Z**2) / 2).sum()


@dataclass(frozen=True)
class Fit:
    proposal: Normal
    divergence: float


def _as_problem(target: Any, kind: str) -> Problem:
    if kind not in KINDS:
        raise refusal("bad_choice", name="kind", known=", ".join(KINDS), value=kind)
    problem = target if isinstance(target, Problem) else Problem(target, "1")
    check_estimator("snis", problem)  # like SNIS, a divergence needs a density p
    return problem


def divergence(target: Any, proposal: Any, kind: Divergence) -> float | None:
    """χ²(p‖q), KL(p‖q), or KL(q‖p) as "reverse_kl". `target` may be a Problem."""
    problem = _as_problem(target, kind)
    q = problem.proposal(proposal)
    if kind == "chi2":
        theory = analyze(problem, q)
        return math.inf if theory.snis_missed else theory.weight_variance

    # A formula's own zeros count as gaps; a density too small even for its log does not.
    mass = problem.mass_and_mean(problem.domain.pieces)[0]
    supports = tuple(occupied(problem.domain, mass, problem.span)), q.pieces
    pieces, other = supports if kind == "kl" else supports[::-1]
    if uncovered(pieces, other):
        return math.inf

    def factors(x: Array) -> list[SignedLog | Array]:
        logs = problem.log_density(x), q.log_density(x)
        first, second = logs if kind == "kl" else logs[::-1]
        ratio = np.where(np.abs(first - second) < 8 * EPSILON * np.abs(first), 0, first - second)
        return [signed_log(ratio), first]

    domain = problem.domain.including(q).over(overlap(pieces, other))
    (total,) = integrate(factors, [[1, 1]], domain, -35)
    return None if total.value is None else max(total.value, 0.0)


def minimise(
    objective: Callable[[Array], float], start: Array, evaluations: int
) -> tuple[float, Array]:
    """Nelder-Mead, for parameters scaled so that a step of 1 is large."""
    simplex = start + 0.4 * np.vstack([np.zeros(len(start)), np.eye(len(start))])
    options = {"initial_simplex": simplex, "maxfev": evaluations, "xatol": 1e-5, "fatol": 1e-9}
    with np.errstate(all="ignore"):
        result = optimize.minimize(objective, start, method="Nelder-Mead", options=options)
    return float(result.fun), result.x


def fit(target: Any, kind: Divergence) -> Fit:
    """The best normal proposal. KL(q‖p) has a minimum at each mode, so it gets several starts."""
    problem = _as_problem(target, kind)
    problem.proposal(Normal())  # which a discrete target refuses
    x, log_dx = problem.mass_and_mean(problem.domain.pieces)[0].rule(1e-30)
    log_p = np.fmax(problem.log_density(x), -np.inf)
    masses = np.exp(np.minimum(log_p + log_dx, 1))
    if not abs(masses.sum() - 1) < 0.5:  # p is narrower than floats can show
        raise refusal("no_fit", name=kind)
    mean = float(masses @ x / masses.sum())
    sd = math.sqrt(masses @ (x - mean) ** 2 / masses.sum())
    if kind == "reverse_kl":  # it is finite for targets that have no moments to start from
        low, mean, high = quantiles(x, log_p + log_dx, [0.16, 0.5, 0.84]).tolist()
        sd = (high - low) / 2
    if not 1e-40 < sd < 1e40 or abs(mean) > 1e40:
        raise refusal("no_fit", name=kind)

    def normal(free: Array) -> Normal:
        return Normal(mean + sd * free[0], sd * math.exp(min(max(free[1], -25), 25)))

    def chi2(free: Array) -> float:
        return log_sum(2 * log_p + log_dx - normal(free).log_density(x))

    def reverse_kl(free: Array) -> float:
        q = normal(free)
        value = -math.log(q.sd) - _Z_WEIGHTS @ problem.log_density(q.mean + q.sd * _Z)
        return float(np.fmin(value, 1e300))

    best = np.zeros(2)  # KL(p‖q) is least where the moments match
    if kind == "chi2":
        best = minimise(chi2, best, 300)[1]
    elif kind == "reverse_kl":
        marks = quantiles(x, log_p + log_dx, np.linspace(0.025, 0.975, 20).tolist())
        widths = np.log([0.03, 0.1, 0.3, 1])
        rows = [[np.array([(mark - mean) / sd, width]) for width in widths] for mark in marks[1::3]]
        rough = [minimise(reverse_kl, min(row, key=reverse_kl), 30) for row in rows]
        rough.sort(key=lambda found: found[0])
        best = min((minimise(reverse_kl, free, 200) for _, free in rough[:2]), key=lambda f: f[0])[
            1
        ]
    proposal = normal(best)
    value = divergence(problem, proposal, kind)
    if value is None or math.isinf(value):
        raise refusal("no_fit", name=kind)
    return Fit(proposal, value)
