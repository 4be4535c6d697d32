"""A typed proposal's parameters as sliders q0, q1, …, and the proposal that they give."""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import count

import numpy as np

import iscore
from proposal_lab.controls import Slider, by_ratio, evenly
from proposal_lab.frame import Values
from proposal_lab.messages import Message, say

# Called for each parameter in turn with its label, value and slider positions; gives the new value.
Visit = Callable[[Message, float, Callable[[], tuple[float, ...]], bool], float]


def round_step(rough: float) -> float:
    unit = 10.0 ** math.floor(math.log10(rough))
    return unit * max(factor for factor in (1, 2, 5) if factor * unit <= rough * 1.000001)


def is_knob(slider: Slider) -> bool:
    return slider.name[0] == "q"


def _chances(value: float) -> tuple[float, ...]:
    if value < 0.02:
        return by_ratio(value / 10, value * 10, 81, value)
    return tuple(sorted({value, *evenly(0.01, 0.99, 0.01)}))


def _shifts(value: float, d: iscore.Distribution) -> tuple[float, ...]:
    marks = d.landmarks
    spread = (marks[-2] - marks[1]) / 2 if len(marks) > 3 else 1.0
    step = round_step(min(max(spread / 8, abs(value) * 1e-8, 1e-50), 1e45))
    ticks = (round(value / step + i) * step for i in range(-50, 51) if i)
    return tuple(sorted({value, *(float(f"{tick:.12g}") + 0.0 for tick in ticks)}))


def _rebuilt(d: iscore.Distribution, visit: Visit, part: int = 0) -> iscore.Distribution:
    def label(name: str) -> Message:
        plain = say(f"parameter.{name}")
        return (
            say("knob.of_part", name=plain, part=str(part))
            if part
            else say("knob.of_q", name=plain)
        )

    def shifted(name: str, value: float) -> float:
        return visit(label(name), value, lambda: _shifts(value, d), False)

    if isinstance(d, iscore.Mixture):
        parts = [_rebuilt(each, visit, index) for index, (_, each) in enumerate(d.parts, start=1)]
        first = d.parts[0][0]
        ticks = tuple(sorted({first, *evenly(0.01, 0.99, 0.01)}))
        share = visit(
            say("knob.of_part", name=say("parameter.weight"), part="1"), first, lambda: ticks, False
        )
        rest = np.array([weight for weight, _ in d.parts[1:]])
        weights = [share, *(rest if share == first else rest * (1 - share) / rest.sum())]
        return iscore.Mixture(tuple(zip((float(f"{w:.12g}") for w in weights), parts, strict=True)))
    if isinstance(d, iscore.Truncated):
        base = _rebuilt(d.base, visit, part)
        ends = (("low", d.low), ("high", d.high))
        moves = not d.is_discrete
        return iscore.truncated(
            base,
            *(shifted(name, end) if moves and math.isfinite(end) else end for name, end in ends),
        )
    if not isinstance(d, iscore.Family):
        return d

    def moved(name: str, value: float) -> float:
        if name in d.fixed:
            return value
        if name in d.signed:
            return shifted(name, value)
        if name in ("p", "prob"):
            return visit(label(name), value, lambda: _chances(value), value < 0.02)
        return visit(label(name), value, lambda: by_ratio(value / 10, value * 10, 81, value), True)

    return type(d)(**{name: moved(name, value) for name, value in d.parameters.items()})


@lru_cache(maxsize=256)
def sliders(q: iscore.Distribution) -> tuple[Slider, ...]:
    found: list[Slider] = []

    def note(
        label: Message, value: float, ticks: Callable[[], tuple[float, ...]], log: bool
    ) -> float:
        found.append(Slider(f"q{len(found)}", value, ticks(), log, own_label=label))
        return value

    _rebuilt(q, note)
    return tuple(found)


def adjusted(q: iscore.Distribution, values: Values) -> iscore.Distribution:
    index = count()
    return _rebuilt(q, lambda _label, value, *_: values.get(f"q{next(index)}", value))
