"""A whole room dragging at once on one link, beside the last release."""

import asyncio
import random
import statistics
import time
from collections.abc import Iterator
from contextlib import AsyncExitStack
from dataclasses import dataclass, field

import psutil

from benchmarks.client import Json, Visitor, at_the_limits, differs_from_alone, visiting
from benchmarks.harness import Figure, Server
from benchmarks.released import RELEASE, released

CLIENTS, HEAVY_CLIENTS, RESTING_CLIENTS, SECONDS = 60, 5, 10, 15
MOST_HERTZ = 60  # a page asks no faster than its screen
CHECKED_EVERY = 6  # clients
SLIDERS = ("home", "mean"), ("home", "sd"), ("cauchy_tail", "alpha"), ("cauchy_tail", "threshold")


@dataclass
class Room:
    page: str
    slider: str
    on_ticks: bool = False  # as a thumb moves; otherwise between them, where no cache helps
    own_seeds: bool = False
    heavy: int = 0
    resting: int = 0  # of the clients: they wait after each move until its frame is whole
    rests: list[tuple[float, float]] = field(default_factory=list)
    waits: list[list[float]] = field(default_factory=list)
    last_frames: list[Json] = field(default_factory=list)
    faults: int = 0
    memory: int = 0
    seconds: float = 0

    async def _drag(self, visitor: Visitor, rng: random.Random, end: float, rests: bool) -> None:
        waits, ticks = list[float](), visitor.slider["ticks"]
        place = rng.randrange(2 * len(ticks))
        while time.monotonic() < end:
            place += 1
            tick = [*ticks, *reversed(ticks)][place % (2 * len(ticks))]
            wait, reply = await (visitor.move_to(tick) if self.on_ticks else visitor.move(rng))
            waits.append(wait)
            self.faults += "frame" not in reply or bool(reply["notices"])
            if rests:
                asked = time.monotonic()
                if "theory" in reply.get("frame", {}):
                    await visitor.ask(quick=True, still=True)
                judged = time.monotonic()
                reply = await visitor.ask(rest=True)
                self.rests.append((judged - asked, time.monotonic() - asked))
            await asyncio.sleep(max(1 / MOST_HERTZ - wait, 0))
        self.waits.append(waits)
        self.last_frames.append(reply.get("frame", {}))

    async def fill(self, server: Server) -> "Room":
        """The clock runs until the last move that began in time has been answered."""
        async with AsyncExitStack() as stack:
            visitors = []
            for index in range(CLIENTS):
                query = {"seed": str(1000 + index)} if self.own_seeds else {}
                visitors.append(
                    await stack.enter_async_context(visiting(server.url, self.page, query))
                )
                visitors[-1].take(self.slider)
            heavy = [asyncio.create_task(at_the_limits(server.url, i)) for i in range(self.heavy)]
            await asyncio.sleep(2 if heavy else 0)
            started, process = time.monotonic(), psutil.Process(server.process.pid)
            everyone = asyncio.gather(
                *(
                    self._drag(each, random.Random(), started + SECONDS, index < self.resting)
                    for index, each in enumerate(visitors)
                )
            )
            while not (await asyncio.wait([everyone], timeout=1))[0]:
                self.memory = max(self.memory, process.memory_info().rss)
            self.seconds = time.monotonic() - started
            await everyone
            self.faults += sum(not task.cancel() for task in heavy)
        return self

    @property
    def rate(self) -> float:
        """Frames a second, for the average client."""
        return statistics.mean(map(len, self.waits)) / self.seconds

    @property
    def least_rate(self) -> float:
        return min(map(len, self.waits)) / self.seconds

    @property
    def longest_wait(self) -> float:
        return max(map(max, self.waits))

    def __str__(self) -> str:
        return f"{self.page} {self.slider}{', on its ticks' if self.on_ticks else ''}"


def figures() -> Iterator[Figure]:
    rooms = []
    with released() as folder, Server() as ours, Server(folder=folder) as theirs:
        ours.wait_idle()
        theirs.wait_idle()
        for case in *((*each, False) for each in SLIDERS), (*SLIDERS[0], True), (*SLIDERS[3], True):
            old, new = (asyncio.run(Room(*case).fill(server)) for server in (theirs, ours))
            rooms.append(new)
            name = f"{new}: {new.rate:.1f} frames/s each over {RELEASE}'s {old.rate:.2f}"
            yield Figure(name, new.rate / old.rate, 3, True)
            name = f"  the client with fewest: {new.least_rate:.1f} against {old.least_rate:.2f}"
            yield Figure(name, new.least_rate / old.least_rate)
            yield Figure(
                f"  longest wait in s, against {old.longest_wait:.1f}", new.longest_wait, 2
            )
        for words, room in (
            (f"{CLIENTS} seeds", Room(*SLIDERS[3], own_seeds=True)),
            (f"{HEAVY_CLIENTS} more at the limits", Room(*SLIDERS[3], heavy=HEAVY_CLIENTS)),
        ):
            rooms.append(asyncio.run(room.fill(ours)))
            name = f"{room}, {words}: {room.rate:.1f} frames/s, longest wait in s"
            yield Figure(name, room.longest_wait, 2)
        for slider in SLIDERS[0], SLIDERS[3]:
            rooms.append(room := asyncio.run(Room(*slider, resting=RESTING_CLIENTS).fill(ours)))
            name = f"{room}, {RESTING_CLIENTS} who rest: longest wait for the verdict in s"
            verdict, whole = map(max, zip(*room.rests, strict=True))
            yield Figure(name, verdict, 2)
            yield Figure("  and for the whole frame", whole)
    checked = [(room.page, f) for room in rooms for f in room.last_frames[::CHECKED_EVERY]]
    differing = sum(differs_from_alone(*each) for each in checked)
    yield Figure(
        f"last frames unlike those of the same link alone, of {len(checked)}", differing, 0
    )
    yield Figure("errors and drops", sum(room.faults for room in rooms), 0)
    yield Figure("peak memory, as a share of 1 GB", max(room.memory for room in rooms) / 1e9, 1)
