"""What many runs give: the spread of their estimates, and error bars."""

from collections.abc import Mapping

import numpy as np

from iscore import Array, Estimator
from proposal_lab.figures.convergence import estimate_range
from proposal_lab.frame import COLOURS, Axis, Chart, Concept, Trace
from proposal_lab.messages import Words, say
from proposal_lab.numerals import count, number
from proposal_lab.study import Study

_BINS = 40


def error_bars(
    concept: Concept, x: Array, middle: Array, reach: Array, name: Words | None = None
) -> list[Trace]:
    ends = np.column_stack([middle - reach, middle + reach, middle * np.nan])
    return [
        Trace(concept, "thin", np.repeat(x, 3), ends.ravel(), name, id="bars"),
        Trace(
            concept, "dots", x, middle, sizes=np.full(len(x), 5 if len(x) < 20 else 3.5), id="bars"
        ),
    ]


def sampling_chart(study: Study, estimates: Mapping[Estimator, Array], n: int) -> Chart:
    """`estimates` holds many runs of "is" and of "snis". The last bin takes all beyond it."""
    value, (low, high) = study.theory.value or 0.0, estimate_range(study)
    width = (high - low) / _BINS
    if low < 0 < 5 * width < value:  # runs with no hit say 0, which must not look negative
        width = value / (5 * round(value / width / 5))
    # μ sits in the middle of a bin, and the offset keeps round estimates off the edges.
    edges = value + width * (
        np.arange(round((low - value) / width), round((high - value) / width)) + 0.501
    )
    areas, means, top = [], [], 0.4
    for name, runs in estimates.items():
        shares = np.histogram(np.clip(runs, edges[0], edges[-1]), edges)[0] / len(runs)
        top = top if shares.max() <= top else 1.0
        steps = np.r_[0, np.repeat(100 * shares, 2), 0]
        areas.append(
            Trace(COLOURS[name], "area", np.repeat(edges, 2), steps, say(f"estimator.{name}"))
        )
        means.append(Trace(COLOURS[name], "dot", [runs.mean()] * 2, [0, 100], id=f"{name}_mean"))
    exact = Trace("exact", "dash", [value, value], [0, 100], say("trace.exact"))
    details = {"n": count(n), "runs": count(len(estimates["is"]))}
    details |= {name: number(float(runs.mean()), 3) for name, runs in estimates.items()}
    axes = Axis(say("axis.estimate"), (low, high)), Axis(say("axis.runs"), (0, 100 * top))
    return Chart("sampling", *axes, [*areas, *means, exact], details)
