"""Matching a heavy tail, and why to err on the heavy side."""

import math

import iscore
from proposal_lab.guided.goals import down_to, gains, up_to
from proposal_lab.guided.parts import estimate, gain, standard_error, three, variance, weights
from proposal_lab.lesson import Goal, Guide, Step
from proposal_lab.lessons.cauchy_tail import pareto
from proposal_lab.lessons.goals import near_best
from proposal_lab.numerals import number

CHARTS = three(weights(-2, 1), "best", y=(-0.06, 0.75))
ALPHA = ("alpha",)


def facts() -> dict[str, str]:
    setup = pareto({"alpha": 1, "threshold": 2})
    theory = iscore.analyze(setup.problem, setup.proposal)
    return {"gain": number(theory.gain), "root": number(math.sqrt(theory.gain or 0), 2)}


GUIDE = Guide(
    (
        Step(
            "tail",
            "pareto",
            {"alpha": 0.4},
            three(weights(-2, 1), y=(-0.06, 0.75)),
            ALPHA,
            numbers=(estimate,),
        ),
        Step(
            "match",
            "pareto",
            {"alpha": 0.4},
            CHARTS,
            ALPHA,
            numbers=(estimate, gain),
            goal=Goal(near_best("alpha", 3), {"alpha": 0.95}),
            lead="weights",
        ),
        Step(
            "light",
            "pareto",
            {"alpha": 1},
            CHARTS,
            ALPHA,
            numbers=(estimate, variance),
            goal=up_to("alpha", 2.5),
            lead="weights",
        ),
        Step(
            "heavy",
            "pareto",
            {"alpha": 1},
            CHARTS,
            ALPHA,
            numbers=(estimate, variance),
            goal=down_to("alpha", 0.1),
            lead="running",
        ),
        Step(
            "error",
            "pareto",
            {"alpha": 0.1},
            CHARTS,
            ALPHA,
            numbers=(gain, standard_error),
            goal=Goal(lambda view: gains(view, 1000), {"alpha": 1}),
            lead="running",
        ),
        Step("rule", "pareto", {"alpha": 0.8}, CHARTS, ALPHA, numbers=(estimate, gain)),
    ),
    facts,
)
