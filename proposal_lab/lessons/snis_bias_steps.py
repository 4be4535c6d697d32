"""Dividing by the sum of the weights: what it is for, and its two prices."""

from dataclasses import replace

from proposal_lab.frame import Chart, Frame, Readout
from proposal_lab.guided.goals import up_to
from proposal_lab.guided.parts import (
    DENSITIES,
    chart,
    estimate,
    is_variance,
    readout,
    snis_variance,
    weights,
)
from proposal_lab.lesson import Goal, Guide, Step, View
from proposal_lab.lessons.step_example import law
from proposal_lab.numerals import number

BOTH = chart("running", "exact is run")
HALVES = DENSITIES, weights(-1, 2), BOTH
MANY_RUNS = *HALVES, chart("sampling", "snis snis_mean exact")


def scaled_running(view: View, frame: Frame) -> Chart:
    return replace(chart("unnormalised", "exact raw run")(view, frame), name="running")


def raw(view: View, _: Frame) -> Readout:
    return Readout("raw", number(view.study.run.unnormalized_estimate, 3))


def facts() -> dict[str, str]:
    return {"mean_at_ten": number(0.5 + law(0.95, 10).exact("snis").bias, 2)}


GUIDE = Guide(
    (
        Step("divide", "step", {"split": 0.8, "n": 1000}, HALVES, ("split",), numbers=(estimate,)),
        Step(
            "constant",
            "constant",
            {"z": 1, "sd": 1.2},
            (chart("densities", "p scaled q rug"), weights(-2, 1), scaled_running),
            ("z", "sd"),
            numbers=(raw, estimate),
            goal=up_to("z", 100),
            lead="running",
        ),
        Step(
            "bias",
            "step",
            {"split": 0.5, "n": 10},
            MANY_RUNS,
            ("split",),
            numbers=(readout("bias"),),
            goal=up_to("split", 0.95),
            lead="sampling",
        ),
        Step(
            "fades",
            "step",
            {"split": 0.95, "n": 10},
            MANY_RUNS,
            ("split", "n"),
            numbers=(readout("bias"),),
            goal=Goal(lambda view: view.study.n >= 1000, {"n": 1000}),
            lead="sampling",
        ),
        Step(
            "loses",
            "loses",
            {"mean": 0, "n": 2000},
            (chart("densities", "h p q rug", y=(-0.04, 0.5)), weights(-4, 2), BOTH),
            ("mean",),
            numbers=(is_variance, snis_variance),
            goal=up_to("mean", 2.5),
            lead="running",
        ),
        Step("rule", "step", {"split": 0.8, "n": 1000}, HALVES, ("split",), numbers=(estimate,)),
    ),
    facts,
)
