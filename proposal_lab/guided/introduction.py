"""The introduction's own parts, from before weights are known: h at its true height, and its
plain average."""

from dataclasses import replace

import numpy as np

import iscore
from proposal_lab.figures.convergence import path
from proposal_lab.figures.densities import problem_grid
from proposal_lab.frame import Axis, Chart, Concept, Frame, Readout, Trace
from proposal_lab.guided.parts import ChartPart, chart
from proposal_lab.lesson import View
from proposal_lab.messages import say
from proposal_lab.numerals import number
from proposal_lab.study import problem_for, running_for

_MOST_DOTS = 400


def _h(view: View, x: iscore.Array) -> iscore.Array:
    return np.exp(view.study.problem.integrand.signed_log(x)[1])


def _flagged(x: float, h: float, top: float) -> list[Trace]:
    """The newest draw, with its label above the curves."""
    label = say("trace.wear", x=number(x, 3), h=f"{h:.3f}")
    return [
        Trace("muted", "thin", [x, x], [h, 0.87 * top], id="stem"),
        Trace("exact", "ring", [x], [h], id="newest"),
        Trace("exact", "label", [x], [0.92 * top], labels=[label], id="flag"),
    ]


def wear(traces: str, dots: bool = False, newest: bool = False, top: float = 0.5) -> ChartPart:
    """The densities, with h unscaled so that a draw's dot can read off its value."""

    def part(view: View, frame: Frame) -> Chart:
        base, study = chart("densities", traces)(view, frame), view.study
        x = problem_grid(study.problem, study.setup.window)
        shape = np.r_[x[0], x, x[-1]], np.r_[0, _h(view, x), 0]
        drawn = [Trace("integrand", "area", *shape, say("trace.h")), *base.traces]
        if dots:
            at = study.run.first_draws.x[:_MOST_DOTS]
            y, sizes = _h(view, at), np.full(len(at), 9)
            concept: Concept = "proposal" if "q" in traces.split() else "target"
            drawn.append(Trace(concept, "dots", at, y, say("trace.dots"), sizes=sizes))
            if newest and study.n <= _MOST_DOTS:
                drawn += _flagged(at[-1], y[-1], top)
        return replace(base, traces=drawn, y=Axis(say("axis.height"), (-0.08 * top, top)))

    return part


def _unweighted(view: View) -> iscore.Running:
    """Plain Monte Carlo with q for its target averages h over the very same draws."""
    study = view.study
    problem = problem_for(str(study.q), study.setup.integrand)
    return running_for(problem, None, study.n, study.seed, 0)


def averages(traces: str) -> ChartPart:
    """The running mean of h alone, beside the `traces` of the weighted one."""

    def part(view: View, frame: Frame) -> Chart:
        base = chart("running", traces, y=(-0.02, 0.36))(view, frame)
        alone = path(_unweighted(view), False, "rival3", "line", say("trace.unweighted"))
        return replace(base, traces=[alone, *base.traces])

    return part


def plain_running(view: View, frame: Frame) -> Chart:
    """While q is p, the run has p's colour."""
    base = chart("running", "exact run", y=(-0.01, 0.15))(view, frame)
    exact, run = base.traces
    return replace(base, traces=[exact, replace(run, concept="target")])


def mean_so_far(view: View, _: Frame) -> Readout:
    return Readout("so_far", f"{view.study.estimate:.3f}")


def unweighted_mean(view: View, _: Frame) -> Readout:
    exact = say("remark.wanted", value=number(view.study.theory.value, 3))
    return Readout("unweighted", number(_unweighted(view).estimate[-1], 3), exact)
