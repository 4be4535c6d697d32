import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proposal_lab.lessons import LESSONS
from proposal_lab.server import frames, service, wire
from proposal_lab.server.cache import FrameCache


def ask(page, state, **body):
    return json.loads(service.answer(LESSONS[page], {"state": state, "outline": "en", **body}))


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    monkeypatch.setattr(service, "_AHEAD_SECONDS", 600)


@pytest.fixture
def uncached(monkeypatch):
    monkeypatch.setattr(frames, "WHOLE", FrameCache(capacity=0))


def test_a_frame_fetched_ahead_is_the_frame_of_its_link(uncached):
    ahead = ask("gaussian_tail", {"seed": "5"}, ahead=[{"rate": "2.5"}])["ahead"]
    assert ahead == [ask("gaussian_tail", {"seed": "5", "rate": "2.5"})["frame"]]


def test_guesses_are_bounded_in_number_and_in_size():
    assert len(ask("home", {}, ahead=[{}] * 500)["ahead"]) <= service.MOST_AHEAD
    assert ask("home", {"seed": "77"}, ahead=[{"n": "1000000"}])["ahead"] == [None]


def test_visitors_at_once_get_what_each_would_get_alone(uncached):
    states = [{"seed": str(seed), "alpha": str(0.5 + seed / 8), "n": "40000"} for seed in range(8)]
    with ThreadPoolExecutor(8) as visitors:
        together = list(visitors.map(lambda state: ask("cauchy_tail", state), states))
    assert together == [ask("cauchy_tail", state) for state in states]


def test_too_many_draws_fall_back_with_the_limit_named():
    reply = ask("home", {"n": "1e9"})
    assert reply["frame"]["state"]["n"] == "5000"
    assert "1,000,000" in reply["rejected"]["n"]


def test_a_fault_of_ours_reaches_the_log_and_not_the_visitor(uncached, monkeypatch, caplog):
    monkeypatch.setattr(wire, "frame", lambda *_: {}["private detail"])
    reply = ask("home", {})
    assert reply["error"]["text"] and "private detail" not in json.dumps(reply)
    assert "private detail" in caplog.text


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["n", "q", "lang", "scene", "q1", "?"]), inner, max_size=3
        )
    ),
    max_leaves=6,
)
PARTS = st.sampled_from(["id", "state", "outline", "ahead", "action", "page", "quick", "rest"])


@settings(max_examples=120, derandomize=True, deadline=None)
@given(st.dictionaries(PARTS, ANY_JSON | st.sampled_from(["csv", "code", "defend"])))
def test_any_request_gets_an_answer_or_a_refusal(request):
    reply = json.loads(service.answer(LESSONS["sandbox"], request))
    assert {"frame", "ahead", "result", "error"} & reply.keys()
    fault = service.Translator("en").text("problem.internal")
    assert reply.get("error", {}).get("text") != fault


def test_the_cache_drops_the_least_recently_used_to_stay_in_its_bytes():
    cache = FrameCache(capacity=10)
    for key in "aab":
        cache.put(key, b"1234")
    cache.get("a")
    cache.put("c", b"1234")
    assert ([cache.get(key) for key in "abc"], cache.size) == ([b"1234", None, b"1234"], 8)
