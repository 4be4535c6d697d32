"""From half an answer to a share of p, a proposal for each side, and the balance heuristic."""

from proposal_lab.guided.goals import down_to, gains, up_to
from proposal_lab.guided.parts import (
    DENSITIES,
    RUNNING,
    chart,
    estimate,
    gain,
    readout,
    variance,
    whole,
    with_ideal,
)
from proposal_lab.lesson import Goal, Guide, Step
from proposal_lab.lessons.mixing_proposals import facts

PAIR = chart("densities", "p wide narrow")
MIXED = chart("densities", "p wide narrow q")
OWN, BALANCED = readout("own_variance"), readout("balance_variance")

GUIDE = Guide(
    (
        Step(
            "half",
            "defensive",
            {"share": 0, "mean": 0, "curve": "mean"},
            charts=(DENSITIES, whole("weights"), RUNNING),
            controls=("mean",),
            numbers=(estimate,),
            goal=up_to("mean", 3),
            lead="running",
        ),
        Step(
            "defend",
            "defensive",
            {"share": 0, "mean": 3},
            charts=(DENSITIES, whole("weights"), RUNNING),
            controls=("share",),
            numbers=(readout("bound"), variance),
            goal=up_to("share", 0.5),
            lead="weights",
        ),
        Step(
            "both",
            "both_sides",
            {"left": 0.15},
            charts=(DENSITIES, RUNNING),
            controls=("left",),
            numbers=(variance, gain),
            goal=Goal(lambda view: gains(view, 100), {"left": 0.5}),
        ),
        Step(
            "own",
            "balance",
            {"share": 0.5, "sd": 1.2},
            charts=(PAIR, chart("weights", "wide narrow"), chart("comparison", "exact own")),
            controls=("sd",),
            numbers=(OWN,),
            goal=down_to("sd", 0.5),
            lead="weights",
            picking=False,
        ),
        Step(
            "balance",
            "balance",
            {"share": 0.5, "sd": 0.5},
            charts=(MIXED, chart("weights", "narrow bound balance"), whole("comparison")),
            controls=("sd",),
            numbers=(OWN, BALANCED),
            goal=down_to("sd", 0.3),
            lead="comparison",
            picking=False,
        ),
        Step(
            "price",
            "balance",
            {"share": 0.5, "sd": 0.5},
            charts=(
                with_ideal(chart("densities", "wide narrow q")),
                chart("comparison", "exact balance"),
            ),
            controls=("share",),
            numbers=(BALANCED,),
            goal=down_to("share", 0.1),
            picking=False,
        ),
    ),
    facts,
)
