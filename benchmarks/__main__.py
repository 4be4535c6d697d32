"""`make bench` runs them all; `make bench FLAGS="load engine"` runs some."""

import argparse

from benchmarks import (
    dragging,
    engine,
    every_slider,
    exercises,
    first_visit,
    load,
    methods,
    moves,
    room,
    server_cpu,
)  # fmt: skip

PARTS = (
    engine, exercises, methods, server_cpu, moves, first_visit, every_slider, dragging, room, load,
)  # fmt: skip
BENCHMARKS = {part.__name__.removeprefix("benchmarks."): part for part in PARTS}

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", help=", ".join(BENCHMARKS))
names = parser.parse_args().names or list(BENCHMARKS)
if unknown := set(names) - set(BENCHMARKS):
    parser.error(f"no benchmark is called {unknown.pop()}")
for name in names:
    print(f"\n{name}", flush=True)
    for figure in BENCHMARKS[name].figures():
        print(figure, flush=True)
