"""Everything shown for one set of parameters. Plain data, with no Streamlit or Plotly in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from iscore import Array, Estimator, Interval
from proposal_lab.messages import Message, Words

Values = Mapping[str, Any]
Points = Array | Sequence[float]
# A concept has one colour everywhere; web/palette.js holds them.
Concept = Literal[
    "target", "proposal", "optimal", "integrand", "exact", "snis", "muted",
    "rival1", "rival2", "rival3", "rival4",
]  # fmt: skip
Style = Literal[
    "line", "thin", "faint", "dash", "dot", "area", "shade", "dots", "hollow", "rug",
    "point", "above", "below", "star", "ring", "label", "heat",
]  # fmt: skip
Tone = Literal["good", "fair", "bad", "unknown"]

COLOURS: dict[Estimator, Concept] = {"is": "proposal", "snis": "snis"}


@dataclass(frozen=True)
class Trace:
    """Keep a chart's traces the same from frame to frame, empty if need be: it repaints faster."""

    concept: Concept
    style: Style
    x: Points
    y: Points
    name: Words | None = None  # in the legend
    arrival: Points | None = None  # the draw with which each point appears during play
    sizes: Points | None = None
    labels: Sequence[Words] | None = None
    z: Array | None = None  # log10 of a heat map's values
    id: str = ""  # what a guided step shows or hides it by; by default the end of its name's key

    def __post_init__(self) -> None:
        if not self.id:
            key = self.name.key if isinstance(self.name, Message) else self.concept
            object.__setattr__(self, "id", key.rpartition(".")[2])


@dataclass(frozen=True)
class Axis:
    title: Words
    range: Interval
    log: bool = False
    ticks: Mapping[float, str] | None = None


@dataclass(frozen=True)
class Chart:
    """Its title, note and text alternative are under chart.<name> in the text files."""

    name: str
    x: Axis
    y: Axis
    traces: Sequence[Trace]
    details: Values = field(default_factory=dict)


@dataclass(frozen=True)
class Row:
    cells: Sequence[Words]
    jump: Values | None = None  # what its button sets
    unpin: str | None = None


@dataclass(frozen=True)
class Table:
    """Its title and note are under table.<name> in the text files."""

    name: str
    columns: Sequence[Words]
    rows: Sequence[Row]
    details: Values = field(default_factory=dict)
    wide: bool = True


@dataclass(frozen=True)
class Readout:
    name: str
    value: Words
    remark: Words = ""


@dataclass(frozen=True)
class Verdict:
    tone: Tone
    sentence: Message
    caution: Message | None = None  # about this run, where the sentence is about q


@dataclass(frozen=True)
class Frame:
    verdict: Verdict
    readouts: Sequence[Readout]
    figures: Sequence[Chart | Table]
    curve: Chart | None = None
