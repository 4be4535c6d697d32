import json

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from benchmarks import harness


@pytest.fixture(scope="module")
def line():
    with harness.Server() as server:
        root = server.url.replace("http", "ws", 1)
        yield lambda page, origin=server.url: connect(
            f"{root}/frames/{page}", origin=origin, proxy=None
        )


def next_reply(socket):
    while "progress" in (reply := json.loads(socket.recv(timeout=60))):
        pass
    return reply


def test_a_burst_of_requests_is_cut_to_the_newest(line):
    with line("home") as socket:
        for number in range(1, 41):
            state = {"n": "1000000", "seed": str(number)}
            socket.send(json.dumps({"id": number, "state": state, "outline": "en"}))
        replies = [next_reply(socket)]
        while replies[-1]["id"] != 40:
            replies.append(next_reply(socket))
    assert len(replies) < 10
    assert replies[-1]["frame"]["state"]["seed"] == "40"


def test_an_unreadable_request_is_refused_and_the_line_stays_open(line):
    with line("home") as socket:
        for garbage in ("{", "[" * 5000, b"\x00", json.dumps({"state": {"n": "1" * 300_000}})):
            socket.send(garbage)
            assert next_reply(socket)["error"]["text"]
        socket.send("{}")
        assert "frame" in next_reply(socket)


@pytest.mark.parametrize("arguments", [("nowhere",), ("home", "http://another.example")])
def test_unknown_pages_and_other_sites_are_turned_away(line, arguments):
    with pytest.raises(InvalidStatus, match="403"):
        line(*arguments)


def test_a_move_ends_the_long_work_that_it_replaces(line):
    with line("home") as socket:
        state = {"n": "1000000", "coverage": "1", "seed": "5"}
        socket.send(json.dumps({"id": 1, "state": state, "outline": "en", "rest": True}))
        assert json.loads(socket.recv(timeout=60))["text"]
        socket.send(json.dumps({"id": 2, "state": {}, "outline": "en"}))
        assert next_reply(socket)["id"] == 2
