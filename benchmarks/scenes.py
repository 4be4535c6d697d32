"""Every experiment, with everything in it that can be dragged."""

from collections.abc import Iterator
from typing import NamedTuple

from proposal_lab import links
from proposal_lab.controls import Slider
from proposal_lab.lessons import LESSONS

_WITH_CONSTANTS = {
    "constant in h": {"h": "x > t where t = 3"},
    "constant in p": {"p": "normal(0, s) where s = 1"},
}


class Experiment(NamedTuple):
    page: str
    name: str
    query: dict[str, str]
    sliders: tuple[Slider, ...]  # the main one first; n is not among them

    def __str__(self) -> str:
        return f"{self.page}/{self.name}"


def experiments() -> Iterator[Experiment]:
    """Each scene as it opens. In the sandbox, also each exercise with a constant or with data."""
    for page, lesson in LESSONS.items():
        for scene in lesson.scenes:
            starts: dict[str, dict[str, str]] = {scene.name: {}}
            if scene.fields:
                presets = {name: links.as_query(each) for name, each in scene.presets.items()}
                starts |= {k: v for k, v in list(presets.items())[1:] if " where " in str(v)}
                starts |= _WITH_CONSTANTS if scene is lesson.scenes[0] else {}
            for name, start in starts.items():
                reading = links.read(lesson, {"scene": scene.name, **start})
                sliders = *scene.sliders, *scene.typed_sliders(reading.values)
                yield Experiment(page, name, reading.query, sliders)
