"""Many independent runs at once, for sampling distributions and the coverage of error bars."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from iscore.arrays import Array
from iscore.errors import refusal
from iscore.problem import Problem
from iscore.sampling import BATCH, Draws, generator, proposal_for, weigh, whole_number
from iscore.simulation import simulate
from iscore.weights import check_largest

_FIRST_STREAM = 2**32  # clear of the streams that callers number from 0


@dataclass(frozen=True)
class Replications:
    """One entry for each run, with the meanings they have in `Run`."""

    estimate: Array
    standard_error: Array
    snis_estimate: Array
    snis_standard_error: Array


def replicate(
    problem: Problem,
    proposal: Any = None,
    n: int = 1000,
    replications: int = 100,
    seed: int = 0,
    *,
    watch: Callable[[Draws], None] | None = None,
) -> Replications:
    q, n = proposal_for(problem, proposal), whole_number("n", n, 1)
    count = whole_number("replications", replications, 1)
    if n > BATCH:
        runs = (
            simulate(problem, q, n, seed, stream=_FIRST_STREAM + i, watch=watch)
            for i in range(count)
        )
        rows = [
            (r.estimate, r.standard_error, r.snis_estimate, r.snis_standard_error) for r in runs
        ]
        return Replications(*np.array(rows).T)
    rng, per_block, blocks = generator(seed, _FIRST_STREAM), BATCH // n, []
    for start in range(0, count, per_block):
        draws = weigh(problem, q, q.draw(rng, min(per_block, count - start) * n))
        blocks.append(_estimates(Draws(*(column.reshape(-1, n) for column in draws))))
        if watch:
            watch(draws)
    columns = np.concatenate(blocks, axis=1)
    if problem.is_integral:
        columns[2:] = np.nan
    return Replications(*columns)


@np.errstate(all="ignore")
def _estimates(draws: Draws) -> Array:
    n = draws.x.shape[1]
    check_largest(draws.log_weights.max())
    if not draws.log_contributions.max() < np.inf:
        raise refusal("bad_values")
    top_w = draws.log_weights.max(axis=1, initial=-1e300)
    top_c = draws.log_contributions.max(axis=1, initial=-1e300)
    w = np.exp(draws.log_weights - top_w[:, None])
    c = draws.signs * np.exp(draws.log_contributions - top_c[:, None])
    mean, total = c.mean(axis=1), w.sum(axis=1)
    ratio = n * mean / total
    error = np.sqrt(np.square(c - mean[:, None]).sum(axis=1) / n / (n - 1.0))
    snis_error = np.sqrt(np.square(c - ratio[:, None] * w).sum(axis=1)) / total
    meaningful = np.where((top_c > -1e300) & (n > 1), 1, np.nan)
    unit, snis_unit = np.exp(top_c), np.exp(top_c - top_w)
    return np.array(
        [
            mean * unit,
            error * unit * meaningful,
            ratio * snis_unit,
            snis_error * snis_unit * meaningful,
        ]
    )
