"""From the largest weight to an envelope, its limits, and picking in place of rejecting."""

import math

from proposal_lab.figures.trimming import over
from proposal_lab.figures.weight_curves import WeightPlot, bound_line
from proposal_lab.frame import Chart, Frame, Readout
from proposal_lab.guided.goals import down_to, up_to
from proposal_lab.guided.parts import chart, readout, whole
from proposal_lab.lesson import Goal, Guide, Step, View
from proposal_lab.lessons.rejection_and_resampling import facts, keeps_over, rejection_of
from proposal_lab.messages import say
from proposal_lab.numerals import count

PLAIN = chart("densities", "p q")
ENVELOPE = chart("densities", "rejected kept p q envelope")
BOTH = chart("running", "exact rejection run")
PICKS = chart("densities", "picks p q"), whole("repeats")
BOUND, KEPT, DISTINCT = readout("bound"), readout("acceptance"), readout("distinct")


def weight_plot(view: View, _: Frame) -> Chart:
    """The weights under their bound, before any draw has been judged."""
    study, found = view.study, rejection_of(view)
    return over(
        WeightPlot(study).chart(), bound_line(study, found.bound if found else math.inf, "M")
    )


def kept_so_far(view: View, _: Frame) -> Readout:
    found = rejection_of(view)
    return Readout(
        "kept", count(found.kept if found else 0), say("remark.of_draws", n=count(view.study.n))
    )


GUIDE = Guide(
    (
        Step(
            "bound",
            "laplace",
            {"scale": 2},
            charts=(PLAIN, weight_plot, chart("running", "exact run")),
            controls=("scale",),
            numbers=(BOUND,),
            goal=up_to("scale", 4),
            lead="weights",
        ),
        Step(
            "envelope",
            "laplace",
            {"scale": 3, "n": 10},
            charts=(chart("densities", "rejected kept p q envelope", y=(-0.02, 0.5)),),
            numbers=(kept_so_far,),
            buttons={"more": ("n", 100)},
            goal=up_to("n", 310),
            picking=False,
        ),
        Step(
            "tight",
            "laplace",
            {"scale": 3},
            charts=(ENVELOPE,),
            controls=("scale",),
            numbers=(BOUND, KEPT),
            goal=Goal(keeps_over(0.7), {"scale": 1}),
        ),
        Step(
            "compare",
            "laplace",
            {"scale": 1, "n": 50},
            charts=(chart("densities", "rejected kept p envelope"), BOTH),
            controls=("n",),
            goal=up_to("n", 5000),
            lead="running",
        ),
        Step(
            "unbounded",
            "normal",
            {"sd": 1.5},
            charts=(ENVELOPE, whole("weights"), BOTH),
            controls=("sd",),
            numbers=(BOUND, readout("variance")),
            goal=down_to("sd", 0.9),
            lead="weights",
        ),
        Step(
            "resample",
            "resampling",
            {"mean": 1},
            charts=PICKS,
            controls=("mean",),
            numbers=(DISTINCT,),
            goal=up_to("mean", 3),
            lead="repeats",
        ),
        Step(
            "more",
            "resampling",
            {"mean": 2, "n": 100},
            charts=PICKS,
            controls=("n",),
            numbers=(DISTINCT,),
            goal=up_to("n", 100_000),
        ),
    ),
    facts,
)
