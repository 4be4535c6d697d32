"""The server process's processor time for one slider update at n = 100,000, nothing cached."""

import asyncio
import random
from collections.abc import Iterator

from streamlit.proto.WidgetStates_pb2 import WidgetState

from benchmarks.client import Session, session, visiting
from benchmarks.harness import BASELINE, TUNED_BASELINE, Figure, Server

UPDATES = 40


async def _run_to_end(connection: Session) -> str:
    """Gives the id of the page's slider."""
    slider = ""
    while not (message := await connection.next_message()).HasField("script_finished"):
        slider = message.delta.new_element.slider.id or slider
    return slider


async def baseline_seconds(server: Server) -> float:
    async with session(server.url, "home", {}) as connection:
        slider = await _run_to_end(connection)
        before = server.cpu_seconds()
        for step in range(UPDATES):
            state = WidgetState(id=slider)
            state.double_array_value.data.append(1.1 + step / 10)
            await connection.rerun(state)
            await _run_to_end(connection)
        return (server.cpu_seconds() - before) / UPDATES


async def our_seconds(server: Server, direct: bool) -> float:
    async with visiting(server.url, "gaussian_tail", {"n": "100000"}, direct) as visitor:
        rng, before = random.Random(), server.cpu_seconds()
        for _ in range(UPDATES):
            _, reply = await visitor.move(rng)
            assert "frame" in reply
        return (server.cpu_seconds() - before) / UPDATES


def figures() -> Iterator[Figure]:
    with Server() as server, Server(BASELINE) as plain, Server(TUNED_BASELINE) as tuned:
        server.wait_idle()
        turns = [
            [
                asyncio.run(our_seconds(server, direct=True)),
                asyncio.run(our_seconds(server, direct=False)),
                asyncio.run(baseline_seconds(plain)),
                asyncio.run(baseline_seconds(tuned)),
            ]
            for _ in range(3)
        ]
    ours, by_fragment, theirs, lean = (1000 * sum(each) / 3 for each in zip(*turns, strict=True))
    name = f"server CPU per update, {ours:.0f} ms over the baseline's {theirs:.0f} ms"
    yield Figure(name, ours / theirs, 0.2)
    yield Figure("  through the fragment, as under plain `streamlit run`", by_fragment / theirs)
    yield Figure(
        f"  over the baseline's {lean:.0f} ms with our garbage collection", ours / lean, 0.2
    )
