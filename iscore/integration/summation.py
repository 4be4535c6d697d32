"""Sums over the whole numbers in a domain, whose pieces then end halfway between them.

Every term that matters is added exactly. Σf(k) is ∫f(round(x))dx, so the quadrature takes the
rest: it judges the tails, and shows where more terms matter.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from iscore.arrays import Array, Interval, log_of, log_sum, signed_add
from iscore.integration.domain import Domain, merged, overlap, uncovered
from iscore.integration.quadrature import Factors, Integral, Products, integrate

_MATTERS = 21  # in log: rounding x costs the quadrature about one term, here 1e-9 of the sum
_MARGIN = 64  # terms on either side of a special point
_FIRST_TERMS, _MAX_TERMS = 2**12, 2**19
_ROUNDS = 4
_PANELS = 300  # more would only chase the steps that rounding makes


def _around(low: float, high: float) -> Interval:
    return math.floor(low) - 0.5, math.ceil(high) + 0.5


def _first_windows(domain: Domain) -> tuple[Interval, ...]:
    marks = [domain.centre, *domain.landmarks]
    reach = min(max(marks) - min(marks) + _MARGIN, _FIRST_TERMS)
    ends = (end for piece in domain.pieces for end in piece)
    points = (point for point in (*marks, *domain.special_points, *ends) if abs(point) < 2**50)
    windows = [_around(point - _MARGIN, point + _MARGIN) for point in points]
    windows += [_around(mark - reach, mark + reach) for mark in (min(marks), max(marks))]
    windows += [piece for piece in domain.pieces if piece[1] - piece[0] <= _FIRST_TERMS]
    return overlap(domain.pieces, merged(windows))


def _within(windows: tuple[Interval, ...]) -> Array:
    return np.concatenate([np.empty(0), *(np.arange(low + 0.5, high) for low, high in windows)])


def whole_points(domain: Domain) -> Array:
    """Those near the domain's mass, ends and special points."""
    return _within(_first_windows(domain))


@np.errstate(all="ignore")
def add_up(
    factors: Factors,
    powers: Sequence[Sequence[float]] | Array,
    domain: Domain,
    log_floors: Sequence[float] | float = -math.inf,
) -> list[Integral]:
    products, windows = Products(factors, powers), _first_windows(domain)
    # On whole numbers nothing has a pole, so no point needs ladders of its own.
    marks = (*domain.landmarks, *domain.special_points)
    line = replace(domain, special_points=(), landmarks=marks, max_panels=_PANELS)
    for _ in range(_ROUNDS):
        k = _within(windows)
        signs, logs, _ = products(k)
        sums = [_exact(k, *row) for row in zip(signs, logs, strict=True)]
        floors = np.maximum([each.log_size - _MATTERS for each in sums], log_floors)
        outside = line.over(tuple(uncovered(domain.pieces, windows)))
        rests = integrate(lambda x: factors(np.rint(x)), powers, outside, floors.tolist())
        more = _large_terms(rests, floors, _MAX_TERMS - len(k))
        if not more:
            break
        windows = overlap(domain.pieces, merged([*windows, *more]))
    return list(map(_together, sums, rests))


def _exact(k: Array, signs: Array, logs: Array) -> Integral:
    present = logs > -np.inf
    k, signs, logs = k[present], signs[present], logs[present]
    size = log_sum(logs)
    share = (
        math.fsum((signs * np.exp(logs - size)).tolist())
        if (signs < 0).any()
        else float(len(k) > 0)
    )
    share *= abs(share) > 1e-13  # otherwise it cancels
    panels = np.column_stack([k - 0.5, k + 0.5])
    return Integral(
        float(np.sign(share)),
        size + log_of(abs(share)),
        size,
        panels=panels,
        log_masses=logs,
        terms=len(k),
    )


def _large_terms(rests: list[Integral], floors: Array, room: int) -> list[Interval]:
    found: list[tuple[float, list[float]]] = []
    for rest, floor in zip(rests, floors, strict=True):
        widths = np.diff(rest.panels).ravel()
        lead = rest.log_masses - np.log(widths) - max(floor, rest.log_size - _MATTERS)
        large = (lead > 0) & (np.abs(rest.panels).max(axis=1, initial=0) < 2**50)
        found += zip(lead[large].tolist(), rest.panels[large].tolist(), strict=True)
    chosen: set[Interval] = set()
    for _, (low, high) in sorted(found, reverse=True):
        if (window := _around(low, high)) not in chosen and window[1] - window[0] <= room:
            chosen.add(window)
            room -= int(window[1] - window[0])
    return list(chosen)


def _together(exact: Integral, rest: Integral) -> Integral:
    if not rest.finite:
        return rest
    first, second = ((np.array(each.sign), np.array(each.log)) for each in (exact, rest))
    sign, log = signed_add(first, second, 1e-13)
    return Integral(
        float(sign),
        float(log),
        float(np.logaddexp(exact.log_size, rest.log_size)),
        panels=np.concatenate([exact.panels, rest.panels]),
        log_masses=np.append(exact.log_masses, rest.log_masses),
        terms=exact.terms,
        is_sum=True,
    )
