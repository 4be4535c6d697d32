"""The weight w against x, with draws on it: for scenes about the weights, and not about h·w."""

import math
from dataclasses import dataclass

import numpy as np

import iscore
from iscore import Array
from proposal_lab.figures.densities import grid
from proposal_lab.figures.draws import FIRST_DRAWS
from proposal_lab.frame import Axis, Chart, Concept, Placing, Trace
from proposal_lab.messages import Words, say
from proposal_lab.numerals import LOG_TEN, number, power_of_ten
from proposal_lab.study import Study


@dataclass(frozen=True)
class WeightPlot:
    """Between two powers of ten. A draw that is beyond them is put on the edge."""

    study: Study
    lowest: int = -2
    highest: int = 2

    def _heights(self, logs: Array, headroom: int = 0) -> Array:
        return 10 ** np.clip(logs / LOG_TEN, self.lowest, self.highest + headroom)

    @np.errstate(invalid="ignore")
    def curve(
        self, q: iscore.Distribution, concept: Concept = "proposal", id: str = "curve"
    ) -> Trace:
        x = grid(self.study.setup.window, self.study.problem.domain.special_points)
        y = self._heights(self.study.problem.log_density(x) - q.log_density(x), headroom=4)
        return Trace(concept, "thin", x, y, id=id)

    def dots(
        self, draws: iscore.Draws, concept: Concept, name: Words, chosen: Array | None = None
    ) -> Trace:
        index = np.arange(min(len(draws.x), FIRST_DRAWS))
        index = index if chosen is None else index[chosen[:FIRST_DRAWS]]
        y = self._heights(draws.log_weights[index])
        return Trace(concept, "dots", draws.x[index], y, name, index + 1, np.full(len(y), 6))

    def chart(self, *traces: Trace, pickable: bool = True) -> Chart:
        """With no traces, the study's own curve and draws."""
        study, marks = self.study, {self.lowest: "≤", self.highest: "≥"}
        ticks = {
            10.0**k: marks.get(k, "") + (number(10.0**k) if abs(k) < 3 else power_of_ten(k))
            for k in range(self.lowest, self.highest + 1, (self.highest - self.lowest) // 4)
        }
        margin = 10 ** ((self.highest - self.lowest) / 20)
        ends = 10.0**self.lowest / margin, 10.0**self.highest * margin
        return Chart(
            "weights",
            Axis(study.problem.variable, study.setup.window),
            Axis(say("axis.weight"), ends, True, ticks),
            traces
            or [
                self.curve(study.q),
                self.dots(study.run.first_draws, "proposal", say("trace.dots")),
            ],
            {"dots": str(min(FIRST_DRAWS, study.n))},
            placing=Placing("x", ("w",), clamped=True) if pickable else None,
        )


def bound_line(study: Study, bound: float, name: Words) -> Trace:
    ends = study.setup.window if bound < math.inf else ()
    return Trace("exact", "dot", ends, [bound] * len(ends), name, id="bound")
