"""Diagnostics of importance weights, given as logs.

Pareto k̂ follows Vehtari, Simpson, Gelman, Yao and Gabry (JMLR 2024), with the generalised
Pareto fit of Zhang and Stephens (Technometrics 2009).
"""

import math
from typing import Any

import numpy as np

from iscore.arrays import Array
from iscore.errors import refusal

TIE = 1e-10  # log weights this close are equal but for rounding


def checked_log_weights(log_weights: Any) -> Array:
    try:
        logs = np.asarray(log_weights, dtype=float)
    except (TypeError, ValueError) as error:
        raise refusal("bad_log_weights") from error
    if logs.ndim != 1 or not logs.size:
        raise refusal("bad_log_weights")
    check_largest(logs.max())
    return logs


def check_largest(largest: float) -> None:
    if not largest < math.inf:
        raise refusal("nan_weight" if math.isnan(largest) else "infinite_weight")


def effective_sample_size(log_weights: Any) -> float:
    """(Σw)²/Σw², between 1 and n; 0 when every weight is 0."""
    logs = checked_log_weights(log_weights)
    if logs.max() == -math.inf:
        return 0.0
    weights = np.exp(logs - logs.max())
    return min(float(weights.sum() ** 2 / np.square(weights).sum()), float(len(logs)))


def tail_length(n: int) -> int:
    return math.ceil(min(n / 5, 3 * math.sqrt(n)))


def pareto_k_threshold(n: int) -> float:
    """Above this k̂, a run of n draws is unreliable."""
    return min(1 - 1 / math.log10(max(n, 2)), 0.7)


def largest(values: Array, count: int) -> Array:
    if len(values) > count:
        values = np.partition(values, -count)[-count:]
    return np.sort(values)


def pareto_k(log_weights: Any) -> float | None:
    """The shape of the weights' upper tail; None if it is too short, constant or heavily tied."""
    logs = checked_log_weights(log_weights)
    return tail_shape(largest(logs, tail_length(len(logs)) + 1), len(logs))


def tail_shape(top: Array, n: int) -> float | None:
    """k̂ from the tail_length(n) + 1 largest log weights, in ascending order."""
    length = tail_length(n)
    if length < 5 or len(top) <= length or top[0] == -math.inf:
        return None
    quartile = math.floor(length / 4 + 0.5)
    # Compare over a stride: in a long tail, close neighbours are dense values and not ties.
    stride = max(length // 50, 1)
    tied = np.diff(top[::stride]) <= TIE
    if tied.mean() >= 0.5 or top[quartile] - top[0] <= TIE:
        return None
    weights = np.exp(top - top[-1])
    excess = weights[1:] - weights[0]
    if excess[quartile - 1] < 1e-290:  # a few weights dwarf the rest beyond any float
        return math.inf
    grid_size = 30 + math.isqrt(length)
    spread = 1 - np.sqrt(grid_size / (np.arange(grid_size) + 0.5))
    thetas = 1 / excess[-1] + spread / (3 * excess[quartile - 1])
    # A block at a time keeps memory flat.
    blocks = np.array_split(thetas, min(1 + grid_size * length // 2**15, grid_size))
    shapes = np.concatenate([np.log1p(np.outer(-block, excess)).mean(axis=1) for block in blocks])
    with np.errstate(all="ignore"):
        profile = np.fmax(length * (np.log(-thetas / shapes) - shapes - 1), -np.inf)
    posterior = np.exp(profile - profile.max())
    shape = np.log1p(-(thetas @ posterior) / posterior.sum() * excess).mean()
    return float((length * shape + 5) / (length + 10))
