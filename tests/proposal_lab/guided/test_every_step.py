"""What holds for every step of every lesson, in each language."""

import json
import re
from functools import cache

import pytest

from proposal_lab import links
from proposal_lab.frame import Concept
from proposal_lab.guided.markup import finder, own_terms
from proposal_lab.lessons import LESSONS
from proposal_lab.messages import LANGUAGES
from proposal_lab.server import wire
from proposal_lab.server.outline import outline

GUIDED = [name for name in LESSONS if name != "sandbox"]
STEPS = [
    pytest.param(page, number, step, id=f"{page}-{step.name}")
    for page in GUIDED
    for number, step in enumerate(LESSONS[page].guide.steps, start=1)
]
# A Greek letter, a lone Latin one, or an abbreviation.
SYMBOL = r"[Α-Ωα-ω]|(?<![A-Za-z’])(?:[b-zB-HJ-Z]|[A-Z]{2,})(?![A-Za-z])"
JARGON = {
    "en": "bias|converge|diverge|estimator|integrand|normalis|standard error|error bar|support"
    "|asymptot|likelihood|posterior|threshold|variance|weight|proposal|Monte Carlo",
    "zh": "偏差|无偏|收敛|发散|散度|估计量|被积|归一化|标准误|误差棒|支撑|渐近|似然|后验|阈值"
    "|方差|权重|提议|蒙特卡罗",
}


@cache
def steps(page, language):
    return json.loads(outline(page, language))["guide"]["steps"]


def frame(page, number, language="en", **values):
    query = links.as_query({"step": number, "lang": language, **values})
    reading = links.read(LESSONS[page], query)
    assert not reading.notices
    return json.loads(wire.frame(LESSONS[page], reading))


def pieces(prose):
    return [piece for line in prose for piece in (*line, {"text": " "})]


def plain(prose):
    return "".join(piece["text"] for piece in pieces(prose))


def labels(step, shown):
    """The words around a step's prose: on its controls, numbers, charts and tables."""
    found = [step["title"], *(each["label"] for each in (*step["sliders"], *step["buttons"]))]
    found += [label for choice in step["choices"] for _, label in choice["options"]]
    found += [each[part] for each in shown["readouts"] for part in ("label", "value", "remark")]
    for figure in shown["figures"]:
        found += [figure["title"], figure["note"], figure.get("alt", "")]
        found += [*figure.get("columns", []), *(figure[a]["title"] for a in "xy" if a in figure)]
        found += [cell for row in figure.get("rows", []) for cell in row["cells"]]
        for trace in figure.get("traces", []):
            found += [trace.get("name", ""), *trace.get("labels", [])]
    return found


def reading_order(page, language):
    """Each passage that a learner meets, as pieces. A step's labels come after its text."""
    for number, step in enumerate(steps(page, language), start=1):
        prediction, goal = step.get("prediction", {}), step.get("goal", {})
        opening = frame(page, number, language)
        yield step["name"], pieces(step["text"])
        others = [*labels(step, opening), *(a["text"] for a in prediction.get("answers", []))]
        yield from ((step["name"], [{"text": text}]) for text in others)
        later = prediction.get("question"), goal.get("task"), opening.get("feedback")
        yield from ((step["name"], pieces(prose or [])) for prose in (*later, goal.get("outcome")))


def too_early(passages, own, known, language):
    """Terms and symbols used before the bold mention that introduces them. Adds to `known`."""
    every = finder(form for page in GUIDED for form in own_terms(page, language))
    faults = []
    for where, passage in passages:
        # One sentence may use a term on its way to defining it.
        text = "".join(f"\0{p['text']}\0" if p.get("strong") else p["text"] for p in passage)
        for sentence in re.split(r"(?<=[.?!])\s|(?<=[。？！])", text):
            bold = {own[words].name for words in sentence.split("\0")[1::2] if words in own}
            known |= {form for form, term in own.items() if term.name in bold}
            rest = finder(known or ["\1"]).sub(" ", sentence.replace("\0", ""))
            faults += [(where, word) for word in every.findall(rest)]
            unlisted = re.findall(f"{SYMBOL}|{JARGON[language]}", every.sub(" ", rest))
            faults += [(where, word) for word in unlisted]
    return faults


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_term_or_symbol_is_used_before_it_is_introduced(language):
    known = set()
    for page in GUIDED:
        own = own_terms(page, language)
        known -= own.keys()  # a symbol with a new job needs a new introduction
        assert (page, too_early(reading_order(page, language), own, known, language)) == (page, [])
        assert own.keys() <= known, "every term is introduced, in bold"
        meanings = [(term.name, [{"text": term.meaning}]) for term in own.values()]
        assert too_early(meanings, {}, known, language) == []


def test_an_early_term_is_caught():
    passages = [
        ("one", [{"text": "Mind the weights, the bias and ζ."}]),
        ("two", [{"text": "Its "}, {"text": "weight", "strong": True}, {"text": " is w."}]),
    ]
    faults = too_early(passages, own_terms("home", "en"), set(), "en")
    assert faults == [("one", "weights"), ("one", "bias"), ("one", "ζ")]


@pytest.mark.parametrize("page", GUIDED)
def test_a_lesson_has_five_to_eight_steps(page):
    assert 5 <= len({step.name for step in LESSONS[page].guide.steps}) <= 8


@pytest.mark.parametrize(("page", "number", "step"), STEPS)
def test_a_step_is_short_and_its_marks_are_sound(page, number, step):
    for language, unit, most in (("en", r"\w\S*", 62), ("zh", r"[一-鿿]", 125)):
        told = steps(page, language)[number - 1]
        prediction, goal = told.get("prediction", {}), told.get("goal", {})
        answers = prediction.get("answers", [])
        asked = " ".join([plain(prediction.get("question", [])), *(a["text"] for a in answers)])
        for prompt in (asked, plain(goal.get("task", [])), plain(goal.get("outcome", []))):
            text = f"{plain(told['text'])} {prompt}"
            assert len(re.findall(unit, text)) <= most, text
            assert not re.search(r"\*\*|\]\(|\{\{", text)
        proses = told["text"], goal.get("task", []), goal.get("outcome", [])
        concepts = {piece.get("concept") for prose in proses for piece in pieces(prose)}
        assert concepts <= {None, *Concept.__args__}
        if prediction:
            assert goal, "an action answers the prediction"
            assert sum(answer["right"] for answer in answers) == 1 < len(answers)
    assert len(step.numbers) <= 2


@pytest.mark.parametrize(("page", "number", "step"), STEPS)
def test_a_goal_is_open_at_the_start_and_within_reach_of_the_controls(page, number, step):
    opening = frame(page, number)
    assert all(figure.get("traces", True) for figure in opening["figures"])
    assert not opening.get("reached")
    if step.goal:
        assert frame(page, number, **step.goal.solution)["reached"]
        for slider in steps(page, "en")[number - 1]["sliders"]:
            value = links.as_query(step.goal.solution).get(slider["name"])
            assert value in (None, *slider["ticks"])


@pytest.mark.parametrize(("page", "number", "step"), STEPS)
def test_a_step_can_be_drawn_at_the_ends_of_its_sliders(page, number, step):
    told = steps(page, "en")[number - 1]
    for slider in told["sliders"]:
        for end in (slider["ticks"][0], slider["ticks"][-1]):
            words = " ".join(labels(told, frame(page, number, **{slider["name"]: end})))
            assert not {"nan", "inf", "None", "?"} & set(words.split()), end
