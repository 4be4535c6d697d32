"""A workshop on one server, over the real websocket."""

import asyncio
import random
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import psutil

from benchmarks.client import Json, at_the_limits, differs_from_alone, visiting
from benchmarks.harness import Figure, Server
from proposal_lab.lessons import LESSONS

CLIENTS, HEAVY_CLIENTS = 60, 5
SECONDS, HEAVY_SECONDS, ARRIVAL_SECONDS = 120, 60, 10
PAGES = list(LESSONS)


@dataclass
class Tally:
    waits: list[float] = field(default_factory=list)
    last_frames: list[tuple[str, Json]] = field(default_factory=list)
    memory: list[int] = field(default_factory=list)
    faults: list[object] = field(default_factory=list)
    frames_ahead: int = 0
    received: int = 0
    cores: float = 0

    def record(self, wait: float, reply: Json) -> None:
        self.waits.append(wait)
        if "frame" not in reply or reply["notices"]:
            self.faults.append(reply)

    @property
    def slow_ms(self) -> float:
        return 1000 * float(np.percentile(self.waits, 95))


async def alone(url: str) -> Tally:
    """One client on each page in turn. It fetches nothing ahead, so it never waits in line."""
    tally, rng = Tally(), random.Random(0)
    for page in PAGES:
        async with visiting(url, page, {"seed": "1"}) as visitor:
            for _ in range(6):
                await asyncio.sleep(0.2)
                tally.record(*await visitor.move(rng))
    return tally


async def student(url: str, seed: int, end: float, tally: Tally) -> None:
    rng, page = random.Random(seed), PAGES[seed % len(PAGES)]
    await asyncio.sleep(rng.uniform(0, ARRIVAL_SECONDS))
    async with visiting(url, page, {"seed": str(seed)}) as visitor, asyncio.TaskGroup() as tasks:
        ahead = tasks.create_task(visitor.fetch_ahead(rng))
        while time.monotonic() < end:
            await asyncio.sleep(rng.uniform(1, 3))
            wait, reply = await visitor.move(rng)
            tally.record(wait, reply)
        ahead.cancel()
        tally.last_frames.append((page, reply["frame"]))
        tally.frames_ahead += visitor.frames_ahead
        tally.received += visitor.received


async def workshop(server: Server, first_seed: int, seconds: int, heavy: int) -> Tally:
    tally, process = Tally(), psutil.Process(server.process.pid)
    end = time.monotonic() + ARRIVAL_SECONDS + seconds
    everyone = asyncio.gather(
        *(student(server.url, first_seed + index, end, tally) for index in range(CLIENTS)),
        return_exceptions=True,
    )
    pressing = [asyncio.create_task(at_the_limits(server.url, index)) for index in range(heavy)]
    process.cpu_percent()
    while time.monotonic() < end:
        await asyncio.sleep(1)
        tally.memory.append(process.memory_info().rss)
    tally.cores = process.cpu_percent() / 100
    tally.faults += [fault for fault in await everyone if fault]
    tally.faults += [task.exception() for task in pressing if not task.cancel()]
    for fault in tally.faults[:3]:
        print(f"fault: {fault!r:.300}")
    return tally


def figures() -> Iterator[Figure]:
    with Server() as server:
        server.wait_idle()
        lone = asyncio.run(alone(server.url))
        crowd = asyncio.run(workshop(server, 1000, SECONDS, heavy=0))
        name = f"{CLIENTS} clients: 95th percentile {crowd.slow_ms:.0f} ms"
        yield Figure(f"{name} over {lone.slow_ms:.0f} ms alone", crowd.slow_ms / lone.slow_ms, 4)
        faults = len(lone.faults + crowd.faults)
        yield Figure(f"  errors and drops, in {len(crowd.waits)} moves", faults, 0)
        differing = sum(differs_from_alone(*each) for each in crowd.last_frames)
        yield Figure("  frames unlike those of the same link alone", differing, 0)
        yield Figure("  peak memory, as a share of 1 GB", max(crowd.memory) / 1e9, 1)
        growth = max(crowd.memory[-30:]) / max(crowd.memory[-60:-30])
        yield Figure("  memory in the last 30 s over the 30 s before", growth, 1.03)
        yield Figure("  cores used", crowd.cores)
        yield Figure("  frames fetched ahead, per client", crowd.frames_ahead / CLIENTS)
        yield Figure("  kB/s received, per client", crowd.received / CLIENTS / SECONDS / 1000)

        pressed = asyncio.run(workshop(server, 2000, HEAVY_SECONDS, HEAVY_CLIENTS))
        name = f"with {HEAVY_CLIENTS} more at the limits: 95th percentile {pressed.slow_ms:.0f} ms"
        yield Figure(f"{name}, as a share of 500 ms", pressed.slow_ms / 500, 1)
        yield Figure(f"  errors and drops, in {len(pressed.waits)} moves", len(pressed.faults), 0)
        yield Figure("  peak memory, as a share of 1 GB", max(pressed.memory) / 1e9, 1)
