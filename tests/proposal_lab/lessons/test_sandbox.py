import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import iscore
from proposal_lab.lessons import knobs
from proposal_lab.lessons.sandbox import GALLERY, LESSON
from proposal_lab.messages import Translator
from proposal_lab.server.service import answer

INTERNAL = Translator("en").text("problem.internal")


def reply(action=None, **state):
    request = {"id": 1, "outline": "en", "state": state} | ({"action": action} if action else {})
    return json.loads(answer(LESSON, request))


@pytest.mark.parametrize(
    ("name", "typed", "field", "cause"),
    [
        ("p", "nromal(0, 1)", "target", "normal"),
        ("p", "1/x^2", "target", "infinite"),
        ("h", "(x + 1", "integrand", "bracket"),
        ("h", "x+" * 300 + "x", "integrand", "500"),
        ("h", "x > 50", "integrand", "too extreme"),
        ("q", "normal(0, -1)", "proposal", "sd"),
        ("q", "", "proposal", "empty"),
        ("support", "3, 1", "support", "low"),
    ],
    ids=lambda value: value[:14],
)
def test_an_error_names_its_field_and_keeps_the_text(name, typed, field, cause):
    found = reply(**{name: typed})
    assert found["error"]["field"] == field
    assert cause in found["error"]["text"]
    assert found["state"][name] == typed


@pytest.mark.parametrize(
    "text",
    [
        "normal(1e6, 0.001)", "gamma(0.3, 2)", "truncated(student_t(3, 1, 2), 0, inf)",
        "0.2*uniform(0, 1) + 0.3*pareto(2, 1) + 0.5*lognormal(0, 1)", "exponential(1.23456789, -4)",
    ],
)  # fmt: skip
def test_sliders_start_at_the_typed_proposal_and_each_one_moves_it(text):
    q = iscore.as_distribution(text)
    assert knobs.adjusted(q, {}) == q
    moved = {
        knobs.adjusted(q, {slider.name: slider.ticks[slider.ticks.index(slider.default) + 1]})
        for slider in knobs.sliders(q)
    }
    assert len(moved - {q}) == len(knobs.sliders(q)) > 1
    assert all(iscore.as_distribution(str(each)) == each for each in moved)


def test_a_pin_keeps_the_numbers_its_proposal_had(shown):
    alone = shown("sandbox", q="cauchy(3, 1)")["numbers"]
    frame = shown("sandbox", pin2="cauchy(3, 1)", pin3="uniform(3, 4)", pin4="<b>")
    pinned, missing, unreadable, current = frame["tables"]["pins"]
    assert pinned[:4] == ["B", "cauchy(3, 1)", alone["estimate"], alone["variance"]]
    assert "0.001318" in missing[3]  # Φ(4) - Φ(3)
    assert unreadable[1] == "<b>"
    assert current[2] == frame["numbers"]["estimate"]


@pytest.mark.parametrize("name", ["rare", "moment", "pole", "cut_short", "two_wells"])
def test_suggestions_and_the_defence_are_safe(view, name):
    rows = reply("suggest", **GALLERY[name])["result"]["table"]["rows"]
    studies = [view("sandbox", **{**GALLERY[name], **row["jump"]}, n=10).study for row in rows]
    assert [study.log_variance for study in studies] == sorted(s.log_variance for s in studies)
    defended = reply("defend", **GALLERY[name])["result"]["jump"]
    studies.append(view("sandbox", **{**GALLERY[name], **defended}, n=10).study)
    assert len(studies) > 1
    assert all(study.log_variance < math.inf and not study.missed for study in studies)


def test_a_defended_proposal_is_not_defended_again():
    defended = reply("defend", **GALLERY["moment"])["result"]["jump"]
    assert "already" in reply("defend", **{**GALLERY["moment"], **defended})["error"]["text"]


def test_nothing_is_suggested_for_a_mean_that_does_not_exist():
    assert "no proposal" in reply("suggest", **GALLERY["no_mean"])["error"]["text"]


TARGETS = [
    "normal(0, 1)", "normal(1e9, 1e-3)", "cauchy(0, 1e-20)", "pareto(0.01, 1)", "beta(0.01, 0.01)",
    "gamma(1e6, 1)", "lognormal(0, 30)", "uniform(0, 1e-30)", "exp(-1000 - x^2)", "student_t(0.05)",
    "0.5*uniform(0, 1) + 0.5*uniform(50, 51)", "truncated(normal(0, 1), 30, inf)",
]  # fmt: skip
INTEGRANDS = [
    "0",
    "1",
    "-x",
    "x > 1e9",
    "1/x",
    "exp(x^2)",
    "sin(x)",
    "1e200*x^2",
    "log(abs(x))",
    "x == 1",
]


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    p=st.sampled_from(TARGETS),
    h=st.sampled_from(INTEGRANDS),
    q=st.sampled_from(TARGETS),
    estimator=st.sampled_from(["is", "snis"]),
    n=st.sampled_from(["1", "40"]),
    log=st.sampled_from(["0", "1"]),
)
def test_extreme_problems_get_a_frame_or_a_reason(**state):
    found = reply(**state, coverage="1", pin1="cauchy(0, 1)")
    assert "frame" in found or found["error"]["text"] != INTERNAL
