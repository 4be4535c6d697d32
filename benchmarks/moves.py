"""What one uncached move of each slider costs, in processor time and in bytes."""

import asyncio
import json
import math
import random
import statistics
import time
from collections.abc import Iterator

from benchmarks.client import position, visiting
from benchmarks.harness import Figure, Server
from benchmarks.released import RELEASE, released
from benchmarks.scenes import Experiment, experiments
from proposal_lab.controls import Slider
from proposal_lab.lessons import LESSONS
from proposal_lab.server.service import answer

MOVES, COMPLETED = 9, 2
SENT_MOVES = 3
_DATA = ", ".join(repr(3 + math.sin(i)) for i in range(1000))
LONG_LINK = {
    "p": f"prod(dnorm(y, μ, s)) where s = 1, y = {_DATA}",
    "h": "μ",
    "q": "normal(3, 0.05)",
}


def _milliseconds(page: str, state: dict[str, str], quick: bool) -> float | None:
    """None where the position is refused, as when a uniform's low passes its high."""
    started = time.thread_time()
    reply = answer(LESSONS[page], {"state": state, "outline": "en", "quick": quick})
    spent = 1000 * (time.thread_time() - started)
    return spent if "frame" in json.loads(reply) else None


def _costs(experiment: Experiment, rng: random.Random) -> dict[str, tuple[float, float]]:
    """For each slider, the median until the first picture, and then until the frame is whole."""
    page, sliders = experiment.page, experiment.sliders

    def state(slider: Slider) -> dict[str, str]:
        return experiment.query | ({"curve": slider.name} if slider.shapes_q else {})

    def moved(slider: Slider) -> dict[str, str]:
        return state(slider) | {slider.name: position(slider.ticks, slider.whole, rng)}

    first: dict[str, list[float]] = {slider.name: [] for slider in sliders}
    rest: dict[str, list[float]] = {slider.name: [] for slider in sliders}
    for slider in sliders:
        _milliseconds(page, state(slider), quick=False)
    # In turns, so that a busy moment slows all alike.
    while short := [slider for slider in sliders if len(first[slider.name]) < MOVES]:
        for slider in short:
            there = moved(slider)
            if slider.whole:  # it has too few positions to be sure of a new one
                there["seed"] = str(rng.randrange(10**9))
            if spent := _milliseconds(page, there, quick=True):
                first[slider.name].append(spent)
                if len(rest[slider.name]) < COMPLETED:
                    rest[slider.name].append(_milliseconds(page, there, quick=False) or 0)
    return {name: (statistics.median(first[name]), min(rest[name])) for name in first}


def cpu_figures() -> Iterator[Figure]:
    rng, ratios = random.Random(0), dict[str, float]()
    for experiment in experiments():
        costs = _costs(experiment, rng)
        listed = ", ".join(f"{name} {a:.1f} + {b:.0f}" for name, (a, b) in costs.items())
        first = [cost for cost, _ in costs.values()]
        ratios[str(experiment)] = max(first) / min(first)
        yield Figure(f"  {experiment}, ms: {listed}", ratios[str(experiment)])
    worst = max(ratios, key=ratios.__getitem__)
    yield Figure(
        f"dearest slider over the cheapest in its scene, at worst ({worst})", ratios[worst], 2
    )
    yield Figure(f"  scenes above 2, of {len(ratios)}", sum(r > 2 for r in ratios.values()), 0)


async def _bytes(url: str, page: str, query: dict[str, str], name: str) -> float:
    """Both ways, for each move after the first."""
    async with visiting(url, page, query) as visitor:
        visitor.take(name)
        rng = random.Random(0)
        await visitor.move(rng)
        sizes = list[int]()
        while len(sizes) < SENT_MOVES:
            before = visitor.received + visitor.sent
            if "frame" in (await visitor.move(rng))[1]:
                sizes.append(visitor.received + visitor.sent - before)
        return statistics.mean(sizes)


async def _sliders(url: str, page: str) -> set[tuple[str, str]]:
    async with visiting(url, page, {}) as visitor:
        scenes = visitor.outline["scenes"]
        return {(scene["name"], slider["name"]) for scene in scenes for slider in scene["sliders"]}


def byte_figures() -> Iterator[Figure]:
    sizes: dict[str, tuple[float, float]] = {}
    with released() as folder, Server() as ours, Server(folder=folder) as theirs:
        for page in (page for page in LESSONS if (folder / "pages" / f"{page}.py").exists()):
            for scene, name in sorted(asyncio.run(_sliders(theirs.url, page))):
                now, then = (
                    asyncio.run(_bytes(server.url, page, {"scene": scene}, name))
                    for server in (ours, theirs)
                )
                sizes[f"{page}/{scene} {name}"] = now, then
        long = {
            name: asyncio.run(_bytes(ours.url, "sandbox", LONG_LINK, name))
            for name in ("q0", "c_s")
        }
    ranked = sorted(sizes, key=lambda name: sizes[name][0] / sizes[name][1])
    for word, name in ("median", ranked[len(ranked) // 2]), ("worst", ranked[-1]):
        now, then = sizes[name]
        label = f"bytes for a move, {word} ({name}): {now:.0f} over {RELEASE}'s {then:.0f}"
        yield Figure(label, now / then, 1 / 3)
    for name, size in long.items():
        yield Figure(
            f"  kB for a move of {name}, with a thousand data values in the link", size / 1000
        )


def figures() -> Iterator[Figure]:
    yield from cpu_figures()
    yield from byte_figures()
