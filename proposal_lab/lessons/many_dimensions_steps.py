"""From a harmless q to shells that never meet, and out again with a biased coin."""

import math

from proposal_lab.guided.goals import gains, up_to
from proposal_lab.guided.parts import (
    DENSITIES,
    RUNNING,
    chart,
    estimate,
    gain,
    readout,
    whole,
    with_ideal,
)
from proposal_lab.lesson import Goal, Guide, Step
from proposal_lab.lessons import many_dimensions
from proposal_lab.lessons.many_dimensions import as_percent, log_share
from proposal_lab.numerals import percent

SHELLS = chart("densities", "p q rug")
THREE = SHELLS, whole("weights"), RUNNING
SHARE = readout("share")
NEAR_THE_EVENT = with_ideal(chart("densities", "h q rug", x=(69.5, 100.5), y=(-0.07, 0.85)))


def facts() -> dict[str, str]:
    return many_dimensions.facts() | {
        "widest": as_percent(log_share({"d": 1, "sd": 1.5})),
        # One digit, so that it can be checked from the rounded share of one dimension.
        "about_100": percent(math.exp(log_share({"d": 100, "sd": 1.2})), 1),
    }


GUIDE = Guide(
    (
        Step(
            "one",
            "wide",
            {"d": 1, "sd": 1.2},
            charts=THREE,
            controls=("sd",),
            numbers=(estimate, SHARE),
            goal=up_to("sd", 1.5),
        ),
        Step(
            "hundred",
            "wide",
            {"d": 1, "sd": 1.2},
            charts=THREE,
            controls=("d",),
            numbers=(estimate, SHARE),
            goal=up_to("d", 100),
            lead="running",
        ),
        Step(
            "shells",
            "wide",
            {"d": 100, "sd": 1.2},
            charts=THREE,
            controls=("d",),
            numbers=(estimate, SHARE),
            goal=up_to("d", 1000),
        ),
        Step(
            "hopeful",
            "wide",
            {"d": 10, "sd": 1.2},
            charts=(chart("share", "exact_share own_share floor"),),
            controls=("d",),
            numbers=(SHARE, many_dimensions.own_share),
            goal=up_to("d", 1000),
        ),
        Step(
            "close",
            "wide",
            {"d": 1000, "sd": 1.2},
            charts=THREE,
            controls=("sd",),
            numbers=(estimate, SHARE),
            goal=Goal(lambda view: log_share(view.values) > math.log(0.1), {"sd": 1.01}),
        ),
        Step(
            "coin",
            "coin",
            {"chance": 0.68},
            charts=(DENSITIES, RUNNING),
            controls=("chance",),
            numbers=(estimate, gain),
            goal=Goal(lambda view: gains(view, 1e8), {"chance": 0.8}),
        ),
        Step(
            "overshoot",
            "coin",
            {"chance": 0.8},
            charts=(NEAR_THE_EVENT, RUNNING),
            controls=("chance",),
            numbers=(estimate, gain),
            goal=up_to("chance", 0.95),
        ),
    ),
    facts,
)
