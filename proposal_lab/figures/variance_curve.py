"""The exact variance at every position of one slider."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import Any

import numpy as np

import iscore
from iscore.arrays import Array
from iscore.problem import Estimator
from proposal_lab import pacing
from proposal_lab.controls import Slider
from proposal_lab.frame import Axis, Chart, Concept, Trace, Values
from proposal_lab.lesson import View
from proposal_lab.messages import say
from proposal_lab.numerals import LOG_TEN, from_log, number
from proposal_lab.study import Setup

_SETTINGS = {"n", "seed", "curve", "log", "coverage", "present", "lang"}


@dataclass(frozen=True)
class Curve:
    """Logs of variances: inf where it diverges, nan where q is invalid or it is undecided."""

    logs: Array
    best_at: float | None
    best_log: float


def log_variances(setups: Sequence[Setup | None], estimator: Estimator) -> Array:
    logs = np.full(len(setups), np.nan)
    valid = [(index, setup) for index, setup in enumerate(setups) if setup]
    # Proposals with different supports share no work, so take few at a time between checkpoints.
    size = 32 if len({setup.proposal.special_points for _, setup in valid}) == 1 else 4
    for start in range(0, len(valid), size):
        pacing.checkpoint()
        batch = valid[start : start + size]
        found = iscore.log_variances(batch[0][1].problem, [s.proposal for _, s in batch], estimator)
        logs[[index for index, _ in batch]] = np.array(found, dtype=float)
    return logs


@lru_cache(maxsize=512)
def _curve(
    setup: Any, slider: Slider, others: tuple[tuple[str, Any], ...], estimator: Estimator
) -> Curve:
    def at(value: float) -> Setup | None:
        try:
            return setup(dict(others) | {slider.name: value})
        except iscore.InputError:  # such as a uniform whose low has passed its high
            return None

    ticks = slider.ticks
    logs = log_variances([at(tick) for tick in ticks], estimator)
    if not (logs < np.inf).any():
        return Curve(logs, None, math.inf)
    best = int(np.nanargmin(logs))
    around = np.linspace(ticks[max(best - 1, 0)], ticks[min(best + 1, len(ticks) - 1)], 21)
    finer = np.r_[logs[best], log_variances([at(value) for value in around.tolist()], estimator)]
    index = int(np.nanargmin(finer))
    return Curve(logs, float(np.r_[ticks[best], around][index]), float(finer[index]))


def curve_over(view: View, name: str, estimator: Estimator | None = None) -> Curve:
    slider = next(slider for slider in view.sliders if slider.name == name)
    values: Values = view.values
    others = tuple((k, v) for k, v in values.items() if k not in _SETTINGS and k != name)
    return _curve(view.scene.setup, slider, others, estimator or view.study.setup.estimator)


def _shaded(
    ticks: Sequence[float], chosen: Array, low: float, high: float
) -> tuple[list[float], list[float]]:
    x: list[float] = []
    for inside, run in groupby(zip(ticks, chosen, strict=True), key=lambda pair: pair[1]):
        if inside:
            stretch = [tick for tick, _ in run]
            x += [stretch[0], stretch[0], stretch[-1], stretch[-1], math.nan]
    return x, [low, high, high, low, math.nan] * (len(x) // 5)


def curve_chart(view: View, both: bool = False) -> Chart | None:
    """Over the slider last moved. With `both`, the other estimator's curve is drawn too."""
    if "curve" not in view.values:
        return None
    study, name = view.study, view.values["curve"]
    slider = next(slider for slider in view.sliders if slider.name == name)
    curve, plain = curve_over(view, name), study.theory.log_plain_variance
    rivals = [curve_over(view, name, "is" if study.snis else "snis")] if both else []

    finite = np.concatenate([each.logs[np.isfinite(each.logs)] for each in (curve, *rivals)])
    plain_level = [plain] if plain is not None and math.isfinite(plain) else []
    known = np.clip([*finite, *plain_level] or [0.0], -670, 660)
    low = known.min() - 0.4 * LOG_TEN
    high = min(known.max(), max([known.min() + 3 * LOG_TEN, *(p + LOG_TEN for p in plain_level)]))
    high = min(max(high + 0.4 * LOG_TEN, low + 1.5 * LOG_TEN), 680)
    margin = 0.07 * (high - low)

    def line(each: Curve, concept: Concept, key: str) -> Trace:
        y = np.exp(np.clip(each.logs, low, min(high + 9, 690)))
        label = say(key) if both else None
        return Trace(concept, "line", slider.ticks, np.where(each.logs < np.inf, y, np.nan), label)

    lines: list[tuple[Concept, str]] = [("proposal", "estimator.is"), ("snis", "estimator.snis")]
    own, other = lines[::-1] if study.snis else lines
    ends = slider.ticks[0], slider.ticks[-1]
    bottom, top = math.exp(low - margin), math.exp(min(high + margin, 700))
    now = [] if study.log_variance is None or study.missed else [study.log_variance]
    optima = [each for each in (curve, *rivals) if each.best_at is not None]
    traces = [
        Trace(
            "muted",
            "area",
            *_shaded(slider.ticks, curve.logs == np.inf, bottom, top),
            say("trace.infinite"),
        ),
        Trace(
            "integrand",
            "shade",
            *_shaded(slider.ticks, np.isnan(curve.logs), bottom, top),
            say("trace.invalid"),
        ),
        Trace(
            "target",
            "dot",
            ends[: 2 * len(plain_level)],
            np.exp(np.clip(plain_level * 2, -690, 690)),
            say("trace.plain"),
        ),
        *(line(rival, *other) for rival in rivals),
        line(curve, *own),
        Trace(
            "optimal",
            "star",
            [each.best_at or 0.0 for each in optima],
            np.exp(np.clip([each.best_log for each in optima], low, high)),
            say("trace.optimum", at=number(curve.best_at, 3)),
        ),
        Trace(
            own[0],
            "point",
            [view.values[name]] * len(now),
            np.exp(np.clip(now, low, high)),
            say("trace.now"),
        ),
    ]
    details = {
        "slider": slider.label,
        "best": from_log(curve.best_log),
        "now": from_log(study.log_variance),
    }
    return Chart(
        "curve",
        Axis(slider.label, ends, slider.log),
        Axis(say("axis.variance"), (bottom, top), log=True),
        traces,
        details,
    )
