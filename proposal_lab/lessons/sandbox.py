"""Any typed problem, with the lessons' own plots, numbers and verdict."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np

import iscore
from iscore import Estimator, Interval, blaming
from proposal_lab import pacing
from proposal_lab.controls import Choice, Field, Slider
from proposal_lab.figures import standard
from proposal_lab.figures.comparison import comparison_chart
from proposal_lab.frame import Frame, Row, Table, Values
from proposal_lab.lesson import Figure, Lesson, Outcome, Scene, View
from proposal_lab.lessons import knobs
from proposal_lab.messages import Refusal, Words, say
from proposal_lab.numerals import from_log, number
from proposal_lab.study import Setup, Study, optimal_quantiles, problem_for, study_for
from proposal_lab.verdict import gain_text, readouts

PINS = {"pin1": "A", "pin2": "B", "pin3": "C", "pin4": "D"}
_LOG_PLOTTABLE = 280 * math.log(10)


def _exercise(p: str, h: str, q: str, support: str = "", estimator: str = "is") -> Values:
    return {"p": p, "support": support, "h": h, "q": q, "estimator": estimator}


GALLERY = {
    "rare": _exercise("normal(0, 1)", "x > 3", "normal(2, 1)"),
    "moment": _exercise("exponential(rate=1)", "x^2", "exponential(rate=2)"),
    "pole": _exercise("uniform(0, 1)", "1/sqrt(x)", "uniform(0, 1)"),
    "inner_pole": _exercise("student_t(12)", "sqrt(abs(x/(1 - x)))", "cauchy(0, 1)"),
    "cut_short": _exercise("normal(0, 1)", "x^2", "uniform(-2, 2)"),
    "no_mean": _exercise("cauchy(0, 1)", "x", "student_t(0.5)"),
    "option": _exercise("lognormal(0, 0.2)", "max(x - 1.5, 0)", "lognormal(0.3, 0.2)"),
    "posterior": _exercise("x^700*(1 - x)^300", "x", "beta(70, 30)", "0, 1", "snis"),
    "two_wells": _exercise("exp(-(x^2 - 4)^2/4)", "x > 0", "normal(2, 0.7)", "", "snis"),
}


@lru_cache(maxsize=256)
def _proposal(text: str) -> iscore.Distribution:
    with blaming("proposal"):
        return iscore.as_distribution(text)


def _bulk(marks: np.ndarray) -> Interval:
    """Nearly all of the mass, but not the whole reach of a heavy tail."""
    spread = marks[-2] - marks[1]
    return max(marks[0], marks[1] - 1.5 * spread), min(marks[-1], marks[-2] + 1.5 * spread)


def _landmarks(d: iscore.Distribution) -> list[np.ndarray]:
    parts = [part for _, part in d.parts] if isinstance(d, iscore.Mixture) else [d]
    return [np.array(part.landmarks) for part in parts]


@lru_cache(maxsize=256)
def _window(problem: iscore.Problem, q: iscore.Distribution) -> Interval:
    of_target = [np.sort(problem.domain.landmarks)]
    if isinstance(problem.target, iscore.Mixture):
        of_target = _landmarks(problem.target)
    marks = [*of_target, *_landmarks(q), optimal_quantiles(problem)]
    bulks = [_bulk(each) for each in marks if each is not None and len(each) > 3]
    centre = problem.domain.centre
    low, high = float(np.min([centre, *np.ravel(bulks)])), float(np.max([centre, *np.ravel(bulks)]))
    margin = max(0.08 * (high - low), 1e-9 * abs(centre), 1e-100)
    return low - margin, high + margin


def setup(values: Values) -> Setup:
    problem, typed = (
        problem_for(values["p"], values["h"], values["support"]),
        _proposal(values["q"]),
    )
    if problem.mean.finite and _LOG_PLOTTABLE < abs(problem.mean.log_size) < math.inf:
        raise Refusal(
            say("problem.out_of_range", size=from_log(problem.mean.log_size, 2)), "integrand"
        )
    with blaming("proposal"):
        q = knobs.adjusted(typed, values)
    return Setup(
        values["p"], values["h"], q, _window(problem, typed), values["support"], values["estimator"]
    )


def typed_sliders(values: Values) -> tuple[Slider, ...]:
    try:
        return knobs.sliders(_proposal(values["q"]))
    except iscore.InputError:  # `setup` reports it
        return ()


def _cells(study: Study) -> list[Words]:
    cells = {readout.name: readout.value for readout in readouts(study)}
    if study.missed:
        cells["variance"] = say("misses", limit=number(study.limit))
    return [str(study.q), *(value for name, value in cells.items() if name != "exact")]


def _pinned(view: View) -> list[Figure]:
    study, rows, rivals = view.study, [], list[tuple[Words, Study]]()
    for name, letter in PINS.items():
        if text := view.values[name]:
            try:
                pinned = study_for(
                    replace(study.setup, proposal=_proposal(text)), study.n, study.seed
                )
            except iscore.InputError as error:
                rows.append(Row([letter, text[:60], say("problem.pin", reason=error)], unpin=name))
                continue
            rivals.append((letter, pinned))
            rows.append(Row([letter, *_cells(pinned)], {"q": text}, name))
    if not rows:
        return []
    names = ("name", "proposal", "estimate", "variance", "gain", "ess", "pareto")
    rows.append(Row([say("trace.now"), *_cells(study)]))
    table = Table("pins", [say(f"column.{name}") for name in names], rows)
    return [comparison_chart(study, rivals, say("trace.now")), table]


def draw(view: View) -> Frame:
    return standard(view, *_pinned(view))


@lru_cache(maxsize=64)
def _suggestions(problem: iscore.Problem, estimator: Estimator) -> Table:
    found = iscore.suggest(problem, estimator, progress=pacing.searching)
    if not found:
        raise Refusal(say("problem.no_suggestion"))
    logs = [
        each.theory.log_variance if estimator == "is" else each.theory.log_snis_variance
        for each in found
    ]
    rows = [
        Row(
            [str(each.proposal), from_log(log), gain_text(each.theory.log_gain(estimator))],
            {"q": str(each.proposal)},
        )
        for each, log in zip(found, logs, strict=True)
    ]
    details = {
        "estimator": say(f"estimator.{estimator}"),
        "floor": number(problem.least_variance(estimator)),
    }
    columns = [say(f"column.{name}") for name in ("proposal", "variance", "gain")]
    return Table("suggestions", columns, rows[:6], details)


def suggest(values: Values) -> Outcome:
    return Outcome(table=_suggestions(setup(values).problem, values["estimator"]))


def defend(values: Values) -> Outcome:
    current = setup(values)
    defended = iscore.defend(current.problem, current.proposal, current.estimator)
    *own, guard = (part for _, part in defended.parts)
    if guard in own and study_for(current, 1, 0).sound:
        raise Refusal(say("problem.safe_already"))
    return Outcome(jump={"q": str(defended)})


LESSON = Lesson(
    "sandbox",
    scenes=(
        Scene(
            "typed",
            sliders=(),
            setup=setup,
            draw=draw,
            presets=GALLERY,
            fields=(
                *(Field(name, GALLERY["rare"][name]) for name in ("p", "support", "h", "q")),
                *(Field(name, "") for name in PINS),
            ),
            choices=(Choice("estimator", "is", ("is", "snis")),),
            typed_sliders=typed_sliders,
            actions={"suggest": suggest, "defend": defend},
        ),
    ),
)
