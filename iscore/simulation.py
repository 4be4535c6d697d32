"""IS and SNIS estimates with their errors and diagnostics, in one pass and constant memory."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from iscore.arrays import Array, signed_log
from iscore.errors import refusal
from iscore.problem import Problem
from iscore.sampling import Draws, draw_batches
from iscore.weights import TIE, check_largest, checked_log_weights, largest, tail_length, tail_shape

FIRST_DRAWS = 400
_FEW_STRETCHES = 16
_NEGLIGIBLE = -500  # in log, beside the largest term. Below -512, exp takes a slow path.


@dataclass(frozen=True)
class Running:
    """Running estimates after n[i] draws: log-spaced, and just before and after every big jump."""

    n: Array
    estimate: Array
    snis_estimate: Array
    draws: Draws  # draw number n[i]


@dataclass(frozen=True)
class Run:
    """Standard errors are nan when they mean nothing: n = 1, or no draw contributed."""

    n: int
    estimate: float
    standard_error: float
    snis_estimate: float
    snis_standard_error: float
    ess: float
    largest_share: float
    equal_weights: bool
    hits: int  # draws with h·w ≠ 0
    log_normalizer: float  # log of the mean unnormalised weight, which estimates log Z
    unnormalized_estimate: float  # IS with unnormalised weights, which estimates Z·μ
    running: Running = field(repr=False)
    first_draws: Draws = field(repr=False)
    _tails: tuple[Array, Array] = field(repr=False)

    @cached_property
    def pareto_k(self) -> float | None:
        return tail_shape(self._tails[0], self.n)

    @cached_property
    def contribution_pareto_k(self) -> float | None:
        """k̂ of |h·w|, which is what IS averages."""
        if np.array_equal(*self._tails):
            return self.pareto_k
        return tail_shape(self._tails[1], self.n)


@lru_cache(maxsize=32)
def _checkpoints(n: int) -> list[int]:
    """Indices of the draws that end each stretch of the running mean."""
    return sorted({round(n ** (step / 63)) - 1 for step in range(64)})


def _with_jumps(ends: list[int], *columns: Array) -> Array:
    """`ends`, and for each stretch and column the index of the largest value and the one before."""
    if len(ends) > _FEW_STRETCHES:
        return _with_jumps_at_once(np.array(ends), *columns)
    kept, start = set(ends), 0
    for end in ends:
        if end - start < 3:
            kept.update(range(start, end))
        else:
            for values in columns:
                jump = start + int(values[start : end + 1].argmax())
                kept.add(jump)
                kept.add(jump - 1)
        start = end + 1
    return np.array(sorted(kept - {-1}))


def _with_jumps_at_once(ends: Array, *columns: Array) -> Array:
    """The same in a few passes over the values, which beats a call for each of many stretches."""
    starts = np.concatenate([[0], ends[:-1] + 1])
    lengths = ends - starts + 1
    keep = (lengths < 4).repeat(lengths)
    keep[ends] = True
    for values in columns:
        tops = (values == np.maximum.reduceat(values, starts).repeat(lengths)).nonzero()[0]
        jumps = tops[tops.searchsorted(starts)]
        keep[jumps] = keep[np.maximum(jumps - 1, 0)] = True
    return keep.nonzero()[0]


def _scaled(logs: Array) -> tuple[float, Array]:
    top = float(logs.max())
    if not top < math.inf:  # the caller refuses it
        return top, logs
    shifted = logs - top if top > -math.inf else logs
    if shifted.min() > _NEGLIGIBLE:
        return top, np.exp(shifted)
    return top, np.exp(np.maximum(shifted, _NEGLIGIBLE)) * (shifted > _NEGLIGIBLE)


def _dot(a: Array, b: Array) -> float:
    return float(np.einsum("i,i", a, b))  # BLAS would use threads, and round differently with each


class Tally:
    """Per-batch sums, each in units of its batch's largest term, combined at the end."""

    def __init__(self, n: int, diagnostics: bool) -> None:
        self.n, self.seen, self.hits, self.diagnostics = n, 0, 0, diagnostics
        self.batches: list[tuple[float, ...]] = []
        self.kept: list[Draws] = []
        self.stretches: list[Array] = []
        self.tails: tuple[list[Array], list[Array]] = [np.empty(0)], [np.empty(0)]
        self.cutoffs, self.pooled = [-math.inf, -math.inf], [0, 0]
        self.lightest, self.all_hit = math.inf, True

    def add(self, draws: Draws) -> None:
        size = len(draws.x)
        log_w, w = _scaled(draws.log_weights)
        check_largest(log_w)
        all_hit = bool((draws.log_weights == draws.log_contributions).all())  # h is 1 throughout
        log_c, sizes = (log_w, w) if all_hit else _scaled(draws.log_contributions)
        if not log_c < math.inf:
            raise refusal("bad_values")
        c = sizes * draws.signs
        if self.diagnostics and not self.seen:
            self.first = draws.select(np.arange(min(size, FIRST_DRAWS)))
        sum_w, sum_c = self._keep_running(draws, (log_w, w), (log_c, c), sizes)
        self.seen += size
        if not self.diagnostics:
            return
        about_mean = c - sum_c / size
        ratio = sum_c / sum_w if sum_w else 0.0
        about_ratio = c - ratio * w
        squares = _dot(about_mean, about_mean), _dot(about_ratio, about_ratio), _dot(about_ratio, w)
        self.batches.append((size, log_w, log_c, sum_w, sum_c, _dot(w, w), ratio, *squares))
        self.hits += int(np.count_nonzero(draws.log_contributions > -np.inf))
        self.lightest = min(self.lightest, draws.log_weights.min())
        self._keep_tail(0, draws.log_weights)
        self.all_hit &= all_hit
        if self.all_hit:  # so far the two tails are one
            self.tails[1][:] = self.tails[0]
            self.cutoffs[1], self.pooled[1] = self.cutoffs[0], self.pooled[0]
        else:
            self._keep_tail(1, draws.log_contributions)

    def _keep_tail(self, which: int, logs: Array) -> None:
        pool, length = self.tails[which], tail_length(self.n) + 1
        pool.append(logs.compress(logs > self.cutoffs[which]))
        self.pooled[which] += len(pool[-1])
        if self.pooled[which] > 3 * length:
            pool[:] = [largest(np.concatenate(pool), length)]
            self.cutoffs[which], self.pooled[which] = pool[0][0], length

    def _keep_running(
        self, draws: Draws, weights: tuple[float, Array], terms: tuple[float, Array], sizes: Array
    ) -> tuple[float, float]:
        size, marks = len(sizes), _checkpoints(self.n)
        inside = marks[bisect_left(marks, self.seen) : bisect_left(marks, self.seen + size - 1)]
        columns = (sizes,) if sizes is weights[1] else (sizes, weights[1])
        index = _with_jumps([*(mark - self.seen for mark in inside), size - 1], *columns)
        starts = np.concatenate([[0], index[:-1] + 1])
        rows, totals = [index + self.seen + 1.0], []
        for (log_unit, values), logs, signs in (
            (weights, draws.log_weights, 1.0),
            (terms, draws.log_contributions, draws.signs),
        ):
            sums, units = np.add.reduceat(values, starts), np.full(len(index), log_unit)
            totals.append(float(sums.sum()))
            if abs(sums[0]) < 1e-150 and log_unit > -math.inf:
                # Early draws can vanish beside a later giant: give each stretch its own unit.
                units = np.maximum.reduceat(logs, starts)
                each = np.repeat(np.maximum(units, -1e300), np.diff(starts, append=size))
                sums = np.add.reduceat(_scaled(logs - each)[1] * signs, starts)
            rows += [units, sums]
        self.stretches.append(np.array(rows))
        self.kept.append(draws.select(index))
        return totals[0], totals[1]

    @np.errstate(all="ignore")
    def running(self) -> Running:
        n, unit_w, sum_w, unit_c, sum_c = np.concatenate(self.stretches, axis=1)
        log_w = np.logaddexp.accumulate(unit_w + np.log(sum_w))
        up, down = (
            np.logaddexp.accumulate(unit_c + np.log(np.maximum(side * sum_c, 0)))
            for side in (1, -1)
        )
        estimate = _difference(up, down, np.log(n))
        snis = np.where(log_w > -np.inf, _difference(up, down, log_w), np.nan)
        draws = Draws.joined(self.kept)
        index: Array | slice = slice(None)
        if len(self.kept) > 1:  # a stretch that spans batches has a jump from each
            ends = np.searchsorted(n - 1, _checkpoints(self.n)).tolist()
            index = _with_jumps(ends, draws.log_contributions, draws.log_weights)
        return Running(n[index].astype(np.int64), estimate[index], snis[index], draws.select(index))

    @np.errstate(all="ignore")
    def run(self, log_normalizer: float) -> Run:
        size, log_w, log_c, sum_w, sum_c, sum_ww, ratio, spread, residual, cross = np.array(
            self.batches
        ).T
        top_w, top_c, n = log_w.max(), log_c.max(), self.n
        unit_w, unit_c = np.exp(log_w - max(top_w, -1e300)), np.exp(log_c - max(top_c, -1e300))
        total_w, total_c = (unit_w * sum_w).sum(), (unit_c * sum_c).sum()
        squares = (unit_c**2 * spread + size * (unit_c * sum_c / size - total_c / n) ** 2).sum()
        offset = ratio * unit_c - total_c / total_w * unit_w
        snis_squares = (
            unit_c**2 * residual + 2 * unit_c * offset * cross + offset**2 * sum_ww
        ).sum()
        has_error = n > 1 and self.hits > 0
        return Run(
            n=n,
            estimate=_rescale(total_c / n, top_c),
            standard_error=_rescale(np.sqrt(squares / n / (n - 1.0)), top_c)
            if has_error
            else math.nan,
            snis_estimate=_rescale(total_c / total_w, top_c - top_w),
            snis_standard_error=(
                _rescale(np.sqrt(max(snis_squares, 0)) / total_w, top_c - top_w)
                if has_error
                else math.nan
            ),
            ess=float(min(total_w**2 / (unit_w**2 * sum_ww).sum(), n)) if total_w else 0.0,
            largest_share=float(1 / total_w) if total_w else math.nan,
            equal_weights=bool(top_w - self.lightest <= TIE),
            hits=self.hits,
            log_normalizer=float(top_w + np.log(total_w / n) + log_normalizer),
            unnormalized_estimate=_rescale(total_c / n, top_c + log_normalizer),
            running=self.running(),
            first_draws=self.first,
            _tails=(self._tail(0), self._tail(1)),
        )

    def _tail(self, which: int) -> Array:
        return largest(np.concatenate(self.tails[which]), tail_length(self.n) + 1)


def _difference(up: Array, down: Array, log_divisor: Array) -> Array:
    top = np.maximum(np.maximum(up, down), -1e300)
    return (np.exp(up - top) - np.exp(down - top)) * np.exp(top - log_divisor)


def _rescale(value: float, log_unit: float) -> float:
    return float(value * np.exp(log_unit)) if value else 0.0


def tally(
    batches: Iterable[Draws], n: int, diagnostics: bool, watch: Callable[[Draws], None] | None
) -> Tally:
    totals = Tally(int(n), diagnostics)
    for draws in batches:
        totals.add(draws)
        if watch:
            watch(draws)
    return totals


def simulate(
    problem: Problem,
    proposal: Any = None,
    n: int = 1000,
    seed: int = 0,
    *,
    stream: int = 0,
    watch: Callable[[Draws], None] | None = None,
) -> Run:
    """One run; plain Monte Carlo if there is no proposal.

    Streams of one seed are independent. `watch` sees each batch of draws as it passes.
    """
    batches = draw_batches(problem, proposal, n, seed, stream)
    run = tally(batches, n, True, watch).run(problem.log_normalizer)
    if not problem.is_integral:
        return run
    running = _meaningful(problem, run.running)
    return replace(run, snis_estimate=math.nan, snis_standard_error=math.nan, running=running)


def _meaningful(problem: Problem, running: Running) -> Running:
    """A plain integral has no SNIS estimate."""
    return replace(running, snis_estimate=running.n * math.nan) if problem.is_integral else running


def running_mean(
    problem: Problem,
    proposal: Any = None,
    n: int = 1000,
    seed: int = 0,
    *,
    stream: int = 0,
    watch: Callable[[Draws], None] | None = None,
) -> Running:
    """`simulate(...).running`, without paying for the diagnostics."""
    batches = draw_batches(problem, proposal, n, seed, stream)
    return _meaningful(problem, tally(batches, n, False, watch).running())


def summarize(log_weights: Any, values: Any) -> Run:
    """The same summary for weights and values of h that came from elsewhere."""
    logs = checked_log_weights(log_weights)
    try:
        h = np.where(
            logs > -np.inf, np.broadcast_to(np.asarray(values, dtype=float), logs.shape), 0
        )
    except (TypeError, ValueError) as error:
        raise refusal("bad_values") from error
    signs, log_h = signed_log(h)
    draws = Draws(np.full(len(logs), np.nan), logs, signs, logs + log_h)
    return tally([draws], len(logs), True, None).run(0.0)
