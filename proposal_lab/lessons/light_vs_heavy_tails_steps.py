"""Where infinite variance starts, why a run may hide it, and the cure."""

import iscore
from proposal_lab.guided.goals import down_to, gains, up_to
from proposal_lab.guided.parts import RUNNING, ess, estimate, gain, tails, three, variance, weights
from proposal_lab.lesson import Goal, Guide, Step
from proposal_lab.lessons.goals import healthy_but_infinite, infinite
from proposal_lab.lessons.light_vs_heavy_tails import window
from proposal_lab.numerals import number

CHARTS = three(weights(-2, 2))
CURED = tails(8), weights(-2, 2, (-8, 8)), RUNNING


def facts() -> dict[str, str]:
    setup = window({"sd": 1})
    return {"loss": number(1 / (iscore.analyze(setup.problem, setup.proposal).gain or 1), 3)}


GUIDE = Guide(
    (
        Step("widths", "normal", {"variance": 2}, CHARTS, ("variance",), numbers=(estimate,)),
        Step(
            "edge",
            "normal",
            {"variance": 1},
            CHARTS,
            ("variance",),
            numbers=(estimate, variance),
            goal=Goal(infinite, {"variance": 0.5}),
            lead="weights",
        ),
        Step(
            "never",
            "t_target",
            {"sd": 1, "df": 5, "log": 1},
            (tails(30), weights(-2, 4, (-30, 30)), RUNNING),
            ("sd",),
            numbers=(estimate, variance),
            goal=up_to("sd", 4),
            lead="weights",
        ),
        Step(
            "ess",
            "t_target",
            {"sd": 3, "df": 12},
            CHARTS,
            ("sd",),
            numbers=(ess, variance),
            goal=Goal(healthy_but_infinite, {"sd": 1.2}),
            lead="weights",
        ),
        Step(
            "window",
            "window",
            {"sd": 1, "n": 20_000},
            three(weights(-2, 10), y=(-0.04, 0.52)),
            ("sd",),
            numbers=(estimate, variance),
            goal=Goal(lambda view: gains(view, 1), {"sd": 3.5}),
            lead="running",
        ),
        Step(
            "cure",
            "t_proposal",
            {"df": 3, "scale": 1.5, "curve": "scale", "log": 1},
            CURED,
            ("scale",),
            numbers=(estimate, variance),
            goal=down_to("scale", 0.3),
            lead="weights",
        ),
        Step(
            "rule",
            "t_proposal",
            {"df": 3, "scale": 1.5, "curve": "scale", "log": 1},
            CURED,
            ("scale",),
            numbers=(estimate, gain),
        ),
    ),
    facts,
)
