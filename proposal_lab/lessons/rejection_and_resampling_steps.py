"""From the largest weight to an envelope, its limits, and picking in place of rejecting."""

from proposal_lab.guided.goals import down_to, up_to
from proposal_lab.guided.parts import chart, readout, variance, whole
from proposal_lab.lesson import Goal, Guide, Step
from proposal_lab.lessons.rejection_and_resampling import facts, keeps_three_quarters, weight_plot

PLAIN = chart("densities", "p q")
ENVELOPE = chart("densities", "rejected kept p q envelope")
BOTH = chart("running", "exact rejection run")
PICKS = chart("densities", "picks p q rug"), whole("repeats")
BOUND, KEPT, DISTINCT = readout("bound"), readout("acceptance"), readout("distinct")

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
            goal=Goal(keeps_three_quarters, {"scale": 1}),
        ),
        Step(
            "compare",
            "laplace",
            {"scale": 3, "n": 10},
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
            numbers=(BOUND, variance),
            goal=down_to("sd", 0.9),
            lead="weights",
        ),
        Step(
            "resample",
            "resampling",
            {"mean": 0},
            charts=PICKS,
            controls=("mean",),
            numbers=(DISTINCT,),
            goal=up_to("mean", 3),
            lead="repeats",
        ),
        Step(
            "more",
            "resampling",
            {"mean": 3},
            charts=PICKS,
            controls=("n",),
            numbers=(DISTINCT,),
            goal=up_to("n", 100_000),
        ),
    ),
    facts,
)
