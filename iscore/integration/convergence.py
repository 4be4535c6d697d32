"""Decides whether an integral converges at one end, from the integrand's behaviour there.

The integrand f is read on a ladder of points whose distance d to the end halves each rung (or
doubles, towards infinity). With t = ±log d and g = log(f·d), the integral is ∫exp(g) dt. It
converges when g falls fast enough, and the law that g follows gives the part past the ladder.
"""

import math
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from iscore.arrays import log_of

STEP = math.log(2)


class Finding(NamedTuple):
    outcome: Literal["converges", "diverges", "undecided"]
    log_remainder: float = -math.inf
    relative_error: float = 0.0


DIVERGES, UNDECIDED, NOTHING_LEFT = Finding("diverges"), Finding("undecided"), Finding("converges")


def judge(g: list[float], noise: float) -> Finding:
    """`g` holds the rungs that rounding has not spoilt; `noise` is the rounding in the last."""
    if max(g[-max(len(g) // 4, 4) :], default=-math.inf) == -math.inf:
        return NOTHING_LEFT
    finding = _faster_than_any_power(g) if len(g) >= 4 else None
    if finding is None and len(g) >= 8:
        finding = _pure_power(g, noise) or _smooth_trend(g, noise) or _envelope(g)
        if _is_rough(finding, g):
            mixed = _mixed_powers(g)
            if mixed and finding == UNDECIDED:
                return mixed
            if mixed and mixed != DIVERGES and mixed.relative_error < finding.relative_error:
                return mixed
    return finding or UNDECIDED


def _is_rough(finding: Finding, g: list[float]) -> bool:
    if finding.outcome != "converges":
        return finding == UNDECIDED
    # Most remainders are far too small for their error to matter.
    return finding.log_remainder + log_of(finding.relative_error) > max(g) - 18


def _faster_than_any_power(g: list[float]) -> Finding | None:
    first, second, third = g[-3] - g[-4], g[-2] - g[-3], g[-1] - g[-2]
    if 50 < 1.04 * first < 1.02 * second < third < math.inf:
        return DIVERGES
    if -50 > 1.04 * first > 1.02 * second > third:
        return Finding("converges", g[-1], 1.0)
    return None


def _power_fit(g: list[float], last: int) -> tuple[float, float]:
    """Slope and correction of g = a + slope·t + correction·exp(-t) through three rungs."""
    correction = g[last - 2] - 2 * g[last - 1] + g[last]
    return (g[last] - g[last - 1] + correction) / STEP, correction


def _pure_power(g: list[float], noise: float) -> Finding | None:
    slope, correction = _power_fit(g, -1)
    earlier, _ = _power_fit(g, -1 - (len(g) // 4 if len(g) > 64 else 2))
    doubt = abs(slope - earlier) + 8 * noise
    if not doubt < 1e-4 + 16 * noise:
        return None
    if slope > -4 * doubt - 1e-11:  # within rounding of 1/x is taken as 1/x
        return DIVERGES if doubt < 0.02 or slope > 4 * doubt else UNDECIDED
    remainder = (
        g[-1] - correction + math.log(-1 / slope + max(correction / (1 - slope), 0.5 / slope))
    )
    return Finding("converges", remainder, doubt / -slope)


def _mixed_powers(g: list[float]) -> Finding | None:
    """A sum of a few powers, as (h - μ)² is at a pole of h. Two stretches of rungs must agree."""
    found = []
    for order in (2, 3, 4, 5):
        stride = min((len(g) - 7) // (2 * order - 1), 3)
        fits = [_prony(g, order, stride, skip) for skip in (0, 3, 6)] if stride > 0 else []
        for (slope, rest), (other_slope, other_rest) in pairwise(fits):
            doubt = abs(slope - other_slope)
            if doubt < 1e-4 and slope > max(100 * doubt, 1e-4):
                return DIVERGES
            if slope < -1e-3 and min(rest, other_rest) > 0 and abs(rest / other_rest - 1) < 1e-3:
                found.append(
                    Finding("converges", g[-1] + math.log(rest), abs(rest / other_rest - 1))
                )
    return min(found, key=lambda finding: finding.relative_error, default=None)


def _prony(g: list[float], order: int, stride: int, skip: int) -> tuple[float, float]:
    """Prony's fit, ending `skip` rungs early: the top slope, and the remainder over exp(g[-1])."""
    values = np.exp(np.array(g[-1 - skip :: -stride][: 2 * order][::-1]) - g[-1])
    try:
        recurrence = np.linalg.solve(sliding_window_view(values[:-1], order), values[order:])
        ratios = np.roots([1, *-recurrence[::-1]]).astype(complex)
        sizes = np.linalg.solve(np.vander(ratios, order, increasing=True).T, values[order:])
    except np.linalg.LinAlgError:
        return math.nan, math.nan
    slopes = np.log(ratios) / (stride * STEP)
    rests = sizes * ratios ** (order - 1 + skip / stride) / -slopes
    # Rounding makes faint extra powers with any slope at all.
    real = np.abs(sizes * ratios ** (order - 1)) > 1e-3 * values[-1]
    return float(slopes.real[real].max(initial=-math.inf)), float(rests.sum().real)


def _smooth_trend(g: list[float], noise: float) -> Finding | None:
    """A power with a logarithmic factor, or the parabola that a lognormal tail makes."""
    bends = [g[i] - 2 * g[i - 1] + g[i - 2] for i in (-1, -2, -3)]
    if not all(abs(bend - bends[0]) <= 0.3 * abs(bends[0]) + 16 * noise for bend in bends):
        return None
    stride = len(g) // 8
    early, middle, slope = ((g[-1 - i] - g[-2 - i]) / STEP for i in (2 * stride, stride, 0))
    before, change = middle - early, slope - middle
    if not math.isfinite(before + change):
        return None
    if early < middle < slope < 0:
        # g = power·log(t + t₀) exactly when 1/slope is linear in t.
        rise, earlier_rise = 1 / slope - 1 / middle, 1 / middle - 1 / early
        if (misfit := abs(rise / earlier_rise - 1)) < 0.01:
            power = stride * STEP / rise
            if power > -1.02:
                return DIVERGES if power > -1.002 else UNDECIDED
            remainder = g[-1] + math.log((power / slope + STEP / 2) / (-1 - power))
            return Finding("converges", remainder, 10 * misfit + 1e-5)
    # A parabola's curvature wins in the end. One power giving way to another bends too, but less.
    tolerance = 0.02 if abs(change) > 0.05 and len(g) > 64 else 1e-4
    if abs(change - before) < tolerance * abs(change):
        if change > 0:
            return DIVERGES
        if slope >= 0:
            return UNDECIDED
    # A logarithmic factor's pull on the slope has at most ten such changes left in it.
    eventual = slope + 10 * change
    if slope < 0 and eventual < 0:
        return Finding("converges", g[-1] - math.log(-slope), min(abs(10 * change / slope), 1))
    if before < change < 0:  # exact for a power times a power of log
        eventual = slope + change * (before + change) / (before - change)
    if slope > 0 and eventual > -0.03 * slope:
        return DIVERGES
    return UNDECIDED


def _envelope(g: list[float]) -> Finding:
    """For an oscillating integrand: the trend of its largest values."""
    quarter = len(g) // 4
    # A short ladder may begin outside a narrow peak, so its last rungs get a hearing of their own.
    for size in (quarter, 5) if 5 < quarter < 16 else (quarter,):
        early, middle, late = (max(g[len(g) - i * size :][:size]) for i in (3, 2, 1))
        if early + 3 < middle < late - 3 and size == quarter:
            return DIVERGES
        if early - 3 > middle > late + 3:
            tail = max(g[-max(size // 4, 2) :])
            return Finding("converges", tail + math.log(size * STEP / (middle - late)), 1.0)
    return UNDECIDED
