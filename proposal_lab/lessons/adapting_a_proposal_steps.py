"""From one round of refitting to a fixed point, and then to a collapse."""

from proposal_lab.guided.goals import up_to
from proposal_lab.guided.parts import RUNNING, chart, estimate, gain, readout, weights
from proposal_lab.lesson import Goal, Guide, Step
from proposal_lab.lessons.adapting_a_proposal import arrived_but_infinite, facts

DENSITIES = chart("densities", "h p earlier q rug")
WALK = chart("walk", "event unused used mean")
CENTRE = readout("fitted_mean")

GUIDE = Guide(
    (
        Step(
            "round",
            "mean",
            {"rounds": 0},
            charts=(DENSITIES, weights(-6, 2), RUNNING),
            controls=("rounds",),
            numbers=(estimate,),
            goal=up_to("rounds", 2),
        ),
        Step(
            "climb",
            "mean",
            {"rounds": 2},
            charts=(DENSITIES, WALK, RUNNING),
            controls=("rounds",),
            numbers=(estimate, gain),
            goal=up_to("rounds", 3),
            lead="walk",
        ),
        Step(
            "settle",
            "mean",
            {"rounds": 3},
            charts=(DENSITIES, WALK, RUNNING),
            controls=("rounds",),
            numbers=(CENTRE, gain),
            goal=up_to("rounds", 10),
            lead="walk",
        ),
        Step(
            "rarer",
            "mean",
            {"rounds": 10},
            charts=(DENSITIES, chart("walk", "event unused used fixed_point mean"), RUNNING),
            controls=("threshold",),
            numbers=(estimate, gain),
            goal=up_to("threshold", 8),
            lead="walk",
        ),
        Step(
            "collapse",
            "spread",
            {"rounds": 0},
            charts=(DENSITIES, WALK, RUNNING),
            controls=("rounds",),
            numbers=(readout("fitted_sd"), estimate),
            goal=up_to("rounds", 6),
        ),
        Step(
            "tail",
            "spread",
            {"rounds": 10},
            charts=(DENSITIES, chart("contributions", "curve dots"), RUNNING),
            controls=("threshold",),
            numbers=(estimate, readout("variance")),
            goal=Goal(arrived_but_infinite, {"threshold": 2}),
        ),
    ),
    facts,
)
