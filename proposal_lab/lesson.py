"""What a lesson is made of. From parameters to a frame is a pure function."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from proposal_lab.controls import Choice, Field, Slider
from proposal_lab.frame import Chart, Frame, Table, Values
from proposal_lab.messages import Translator
from proposal_lab.study import Setup, Study


@dataclass(frozen=True)
class Outcome:
    """The answer to a button that needs the server."""

    table: Table | None = None
    jump: Values | None = None


@dataclass(frozen=True)
class Scene:
    """One experiment, shown as a tab. Its first slider is the main one."""

    name: str
    sliders: tuple[Slider, ...]
    setup: Callable[[Values], Setup]
    draw: Callable[["View"], Frame]
    presets: Mapping[str, Values]
    n: int = 5000
    log: bool = False  # whether the densities open on a log scale
    choices: tuple[Choice, ...] = ()
    fields: tuple[Field, ...] = ()
    typed_sliders: Callable[[Values], tuple[Slider, ...]] = lambda _: ()
    actions: Mapping[str, Callable[[Values], Outcome]] = field(default_factory=dict)
    code: Callable[[Values], str] = lambda _: ""  # what "show the code" adds for this scene
    extras: Callable[["View", Translator], dict[str, Any]] = lambda *_: {}  # for the frame's JSON


@dataclass(frozen=True)
class View:
    """A scene at one set of parameters."""

    scene: Scene
    values: Values
    study: Study

    @classmethod
    def of(cls, scene: Scene, values: Values) -> "View":
        return cls(scene, values, Study(scene.setup(values), values["n"], values["seed"]))

    def slider(self, name: str) -> Slider:
        sliders = *self.scene.sliders, *self.scene.typed_sliders(self.values)
        return next(slider for slider in sliders if slider.name == name)


@dataclass(frozen=True)
class Challenge:
    name: str
    scene: str
    passed: Callable[[View], bool]
    solution: Values


@dataclass(frozen=True)
class Lesson:
    """`name` is its address, its script in pages/ and its file of text."""

    name: str
    scenes: tuple[Scene, ...]
    challenges: tuple[Challenge, ...] = ()
    facts: Callable[[], Mapping[str, str]] = dict  # the figures its text quotes, from the engine
    sort_out: Callable[[Mapping[str, str]], Mapping[str, str]] = dict  # a link, before it is read

    def scene(self, name: str) -> Scene:
        return next(scene for scene in self.scenes if scene.name == name)


Figure = Chart | Table
