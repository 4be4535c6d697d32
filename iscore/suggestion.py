"""Searches the families for a low-variance proposal, and makes any proposal safe.

The search minimises ∫f²/q on fixed nodes, where f is |h|·p for IS and |h - μ|·p for SNIS. That
is quick but blind past the nodes, so nothing is offered until `analyze` has confirmed it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from iscore.arrays import Array, Interval, finite_exp, log_sum
from iscore.distributions import Distribution, Mixture, Truncated, truncate
from iscore.errors import InputError, blaming, refusal
from iscore.families import (
    Beta,
    Cauchy,
    Exponential,
    Gamma,
    Laplace,
    LogNormal,
    Normal,
    Pareto,
    StudentT,
    Uniform,
)
from iscore.fitting import minimise
from iscore.integration.quadrature import quantiles
from iscore.problem import Estimator, Problem, check_estimator
from iscore.reading import as_distribution
from iscore.theory import Theory, analyze, occupied

# A family is a map from free parameters, near 0 at a sensible start, to a distribution.
Builder = Callable[[Array], Distribution]
Candidate = tuple[Builder, int]


@dataclass(frozen=True)
class Suggestion:
    proposal: Distribution
    variance: float
    gain: float | None  # over plain Monte Carlo; None if both are exact
    theory: Theory


def _log_variance(theory: Theory, estimator: Estimator) -> float:
    """inf unless the proposal is known to be safe."""
    log = theory.log_variance if estimator == "is" else theory.log_snis_variance
    missed = theory.missed if estimator == "is" else theory.snis_missed
    return math.inf if log is None or missed else log


def _student(df: float, loc: float, scale: float) -> Distribution:
    return Cauchy(loc, scale) if df == 1 else StudentT(df, loc, scale)


def _rounded(location: float, scale: float, digits: int) -> float:
    return round(location, digits - 1 - math.floor(math.log10(scale))) + 0.0


class _Shape:
    """q* on nodes, and the families that suit its support."""

    def __init__(self, problem: Problem, estimator: Estimator) -> None:
        check_estimator(estimator)
        if not problem.mean.finite:
            raise refusal("no_mean")
        total = problem.optimal_normalizer(estimator)
        if not total.finite or not total.sign:
            raise refusal("nothing_to_estimate" if total.finite else "no_mean")
        needed = total if estimator == "is" else problem.mass_and_mean(problem.domain.pieces)[0]
        self.regions = occupied(problem, needed, problem.support)
        self.low, self.high = self.regions[0][0], self.regions[-1][1]
        x, log_dx = total.rule(1e-13)
        log_f = problem.log_optimal_shape(x, estimator) - total.log
        self.x, self.log_masses = x, log_f + log_dx
        if len(x) > 1500:  # an oscillating integrand: an evenly spread subset steers well enough
            step = len(x) // 750 | 1
            step += 2 * (step % 5 == 0)  # a panel has 25 nodes, and each kind should be taken
            x, log_dx, log_f = x[::step], log_dx[::step] + math.log(step), log_f[::step]
        # A few far rungs let the search feel a tail that would make the variance infinite.
        ladders = problem.domain.over(tuple(self.regions)).ladders
        far = np.concatenate([ladder.x[7::24] for ladder in ladders])
        far_terms = 2 * (problem.log_optimal_shape(far, estimator) - total.log) - 18
        far_terms += np.concatenate([ladder.log_distance[7::24] for ladder in ladders])
        nodes, terms = np.append(x, far), np.append(2 * log_f + log_dx, far_terms)
        self._nodes, self._terms = nodes[np.isfinite(terms)], terms[np.isfinite(terms)]
        self.digits = 4
        self.target = problem.target

    def objective(self, build: Builder, free: Array) -> float:
        try:
            q = build(free)
        except (InputError, OverflowError):
            return 1e300
        value = log_sum(self._terms - q.log_density(self._nodes))
        return math.log1p(max(value, -0.9)) if value < 1e300 else 1e300

    def place(self, start: float = 0.0, stop: float = 1.0) -> tuple[float, float]:
        """Centre and spread of q* between two of its quantiles."""
        levels = [start + (stop - start) * level for level in (0.16, 0.5, 0.84)]
        low, centre, high = quantiles(self.x, self.log_masses, levels).tolist()
        return centre, max((high - low) / 2, 1e-9 * abs(centre), 1e-40)

    def size(self, unit: float, free: float) -> float:
        value = unit * math.exp(free)
        return float(f"{value:.{self.digits}g}") if self.digits < 17 else value

    def placed(self, family: Callable[[float, float], Distribution], place: Interval) -> Builder:
        centre, spread = place

        def build(free: Array) -> Distribution:
            location = _rounded(centre + spread * float(free[0]), spread, self.digits)
            return family(location, self.size(spread, free[1]))

        return build

    def cut(self, build: Builder, region: Interval | None = None) -> Builder:
        low, high = region or (self.low, self.high)
        if math.isinf(low) and math.isinf(high):
            return build
        return lambda free: truncate(build(free), low, high)

    def mixed(self, builders: list[Builder], shares: list[float]) -> Candidate:
        count = len(builders)

        def build(free: Array) -> Distribution:
            odds = [s * math.exp(f) for s, f in zip(shares, [0, *free[2 * count :]], strict=True)]
            weights = [max(round(odd / sum(odds), self.digits), 1e-4) for odd in odds]
            weights[weights.index(max(weights))] += 1 - sum(weights)
            parts = [part(free[2 * i :]) for i, part in enumerate(builders)]
            return Mixture(tuple(zip((round(w, 12) for w in weights), parts, strict=True)))

        return build, 3 * count - 1

    def student(self, place: Interval, df: float) -> Builder:
        return self.placed(partial(_student, df), place)

    def candidates(self) -> Iterator[Candidate]:
        whole, size = self.place(), self.size
        centre, spread = whole
        low, high = self.low, self.high
        if isinstance(target := self.target, Distribution):
            yield self.cut(lambda _: target), 0
        for family in (Normal, Laplace, Cauchy):
            yield self.cut(self.placed(family, whole)), 2
        yield self.cut(lambda f: self.student(whole, min(size(2, f[2]), 100))(f)), 3
        if math.isfinite(low):
            rate = 1 / max(centre - low, spread)
            tail = (low, high) if math.isfinite(high) else (-math.inf, math.inf)
            yield self.cut(lambda f: Exponential(size(rate, f[0]), low), tail), 1
            if low > 0:
                yield self.cut(lambda f: Pareto(size(low * rate, f[0]), low), tail), 1
            if low >= 0 and centre > 0:
                positive = (low, high) if low else tail
                shape, sigma = max((centre / spread) ** 2, 0.3), math.log1p(spread / centre)
                yield (
                    self.cut(
                        lambda f: Gamma(size(shape, f[0]), size(shape / centre, f[0] + f[1])),
                        positive,
                    ),
                    2,
                )
                yield self.cut(self.placed(LogNormal, (math.log(centre), sigma)), positive), 2
        if math.isfinite(high - low):
            yield (lambda _: Uniform(low, high)), 0
            if low >= 0 and high <= 1 and 0 < centre < 1:
                total = max(centre * (1 - centre) / spread**2 - 1, 1)
                a, b = total * centre, total * (1 - centre)
                unit = (-math.inf, math.inf) if (low, high) == (0, 1) else (low, high)
                yield self.cut(lambda f: Beta(size(a, f[0]), size(b, f[1])), unit), 2
        yield from self._mixtures(whole)

    def _mixtures(self, whole: Interval) -> Iterator[Candidate]:
        shares = self._clusters()
        levels = np.cumsum([0, *shares]).tolist()
        places = [self.place(start, stop) for start, stop in pairwise(levels)]
        if 1 < len(self.regions) == len(shares):
            for family in (Normal, Cauchy):
                pairs = zip(places, self.regions, strict=True)
                yield self.mixed([self.cut(self.placed(family, p), r) for p, r in pairs], shares)
            return
        yield self.mixed([self.cut(self.placed(Normal, place)) for place in places], shares)
        yield self.mixed([self.cut(self.student(place, 4)) for place in places], shares)
        yield self.mixed([self.cut(self.placed(f, whole)) for f in (Normal, Cauchy)], [0.8, 0.2])

    def _clusters(self) -> list[float]:
        """Shares of q*'s separate regions or humps: at most three, and halves if it has one."""
        masses = np.exp(self.log_masses)
        if 1 < len(self.regions) <= 3:
            shares = [masses[(self.x > low) & (self.x < high)].sum() for low, high in self.regions]
            if min(shares) > 1e-9:
                return [float(share / sum(shares)) for share in shares]
        levels = np.linspace(0.01, 0.99, 99)
        steps = np.diff(quantiles(self.x, self.log_masses, levels.tolist()))
        valleys = [
            (steps[i] / max(steps[:i].min(), steps[i + 1 :].min(), 1e-300), levels[i] + 0.005)
            for i in range(3, len(steps) - 3)
            if steps[i] == steps[max(i - 8, 0) : i + 9].max()
        ]
        cuts = sorted(level for depth, level in sorted(valleys)[-2:] if depth > 1.5) or [0.5]
        return [float(share) for share in np.diff([0, *cuts, 1])]

    def fallbacks(self) -> Iterator[Distribution]:
        """Proposals with ever heavier tails and poles, for when nothing sleeker is safe."""
        self.digits = 3
        for df in (1, 0.3, 0.05):
            yield self.cut(self.student(self.place(), df))(np.zeros(2))
        for shape in (0.2, 0.02):
            if (self.low, self.high) == (0, 1):
                yield Beta(shape, shape)
            elif self.low == 0:
                spike = truncate(Gamma(shape, self.size(1 / self.place()[1], 0)), 0, self.high)
                yield Mixture(
                    ((0.5, spike), (0.5, self.cut(self.student(self.place(), 0.3))(np.zeros(2))))
                )


def suggest(
    problem: Problem,
    estimator: Estimator = "is",
    *,
    progress: Callable[[float], None] | None = None,
) -> list[Suggestion]:
    """The best member of each family that suits, best first. `progress` is told the share done."""
    shape = _Shape(problem, estimator)
    candidates = list(shape.candidates())
    found: list[_Found] = []

    def offer(q: Distribution, count: int) -> bool:
        theory = analyze(problem, _plain(q))
        if (log := _log_variance(theory, estimator)) < math.inf:
            found.append(_Found(log, count, theory))
        return log < math.inf

    log_exact = 2 * problem.optimal_normalizer(estimator).log - 16
    for index, (build, count) in enumerate(candidates):
        if count > 2 and any(each.log_variance <= log_exact for each in found):
            continue  # it could not beat a simpler one that is exact

        def objective(free: Array, build: Builder = build, index: int = index) -> float:
            if progress:
                progress(index / len(candidates))
            return shape.objective(build, free)

        shape.digits = 17
        start = np.zeros(count)
        least, best = minimise(objective, start, 70 * count) if count else (objective(start), start)
        for shape.digits in (3, 4, 8):  # rounding for legibility may cross a threshold
            close = shape.objective(build, best) < min(least + 0.002 * abs(least) + 1e-7, 1e299)
            if close and offer(build(best), count):
                break
    if not found:
        for q in shape.fallbacks():
            offer(q, 2)
    if progress:
        progress(1.0)
    return [
        Suggestion(theory.proposal, finite_exp(log), _gain(theory, estimator), theory)
        for log, _, theory in _worth_showing(found, log_exact)
    ]


class _Found(NamedTuple):
    log_variance: float
    parameters: int
    theory: Theory


def _worth_showing(found: list[_Found], log_exact: float) -> list[_Found]:
    """Of two within 1%, the simpler. Past two parameters, only what beats everything simpler."""
    kept: list[_Found] = []
    for each in sorted(found, key=lambda f: (f.parameters, len(str(f.theory.proposal)))):
        own = max(each.log_variance, log_exact)
        leads = [max(simpler.log_variance, log_exact) - own for simpler in kept]
        if all((lead if each.parameters > 2 else abs(lead)) > 0.01 for lead in leads):
            kept.append(each)
    return sorted(kept, key=lambda f: f.log_variance)


def _gain(theory: Theory, estimator: Estimator) -> float | None:
    log = theory.log_gain(estimator)
    return None if log is None else finite_exp(log)


def _plain(q: Distribution) -> Distribution:
    """Without a truncation that cuts nothing."""
    if isinstance(q, Mixture):
        return Mixture(tuple((weight, _plain(part)) for weight, part in q.parts))
    return q.base if isinstance(q, Truncated) and q.pieces == q.base.pieces else q


def defend(
    problem: Problem, proposal: Any, estimator: Estimator = "is", share: float = 0.1
) -> Mixture:
    """Mix q with a guard: p itself if that is enough, which bounds every weight by 1/share."""
    check_estimator(estimator)
    with blaming("proposal"):
        q = as_distribution(proposal)
    if not problem.mean.finite:
        raise refusal("no_mean")

    def guards() -> Iterator[Distribution]:
        if isinstance(problem.target, Distribution):
            yield problem.target
        scale = float(f"{problem.domain.scale:.3g}")
        centre = _rounded(problem.domain.centre, scale, 3)
        for df in (1, 0.3):
            yield _plain(truncate(_student(df, centre, scale), *problem.support))
        yield from (suggestion.proposal for suggestion in suggest(problem, estimator))

    for guard in guards():
        mixture = Mixture(((round(1 - share, 12), q), (share, guard)))
        if _log_variance(analyze(problem, mixture), estimator) < math.inf:
            return mixture
    raise refusal("no_defence")
