import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proposal_lab.lessons import LESSONS
from proposal_lab.server import patches, service, wire

TEXTS = st.one_of(
    st.text(max_size=3),
    st.text("fA=𝟙", max_size=3).map(lambda middle: "a𝟙" * 100 + middle + "𝟙a" * 9),
    st.text("A/=\n", min_size=20, max_size=34).map("f".__add__),
)
VALUES = st.recursive(
    st.none() | st.integers() | TEXTS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("01a"), inner),
    max_leaves=8,
)


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.dictionaries(st.sampled_from(["id", "state"]), VALUES), max_size=4))
def test_any_replies_come_out_as_they_went_in(replies):
    server, page = patches.Replies(), patches.Replies()
    assert [page.unpack(server.pack(wire.Reply(reply, {}))) for reply in replies] == replies


def test_frames_come_out_as_they_went_in_and_only_their_changes_travel():
    server, page, sizes = patches.Replies(), patches.Replies(), []
    for body in (
        {"state": {}},
        {"state": {}},
        {"state": {"rate": "2"}},
        {"state": {"threshold": "5.4321"}, "quick": True},
        {"state": {}, "ahead": [{"n": "1000000", "seed": "8"}, {"scene": "plain"}, {}]},
        {"state": {}, "ahead": []},
        {"state": {}, "outline": "", "action": "code"},
        {"state": {"coverage": "1", "n": "100"}},
    ):
        reply = service.reply_to(LESSONS["gaussian_tail"], {"outline": "en", **body})
        sizes.append(len(packed := server.pack(reply)) / len(bytes(reply)))
        assert page.unpack(packed) == json.loads(bytes(reply))
    assert sizes[1] < 0.01 and sizes[2] < 1 / 3


def test_a_long_text_sends_only_what_changed_in_it():
    old, new = ({"p": f"s = {s}, y = {'1.234, ' * 3000}"} for s in (1, 2.5))
    assert patches.patch(old, new) == {"p": [4, "2.5", len(old["p"]) - 5]}


@pytest.mark.parametrize("changes", [1, [], [0, 1], [9, "", 9], [-1, "", 0], {"a": {}}])
def test_a_patch_that_does_not_fit_is_refused(changes):
    with pytest.raises(ValueError, match="does not fit"):
        patches.patched("text", changes)
