"""`make bench` runs them all; `make bench FLAGS="load engine"` runs some."""

import argparse

from benchmarks import dragging, engine, exercises, load, methods, server_cpu

BENCHMARKS = {"engine": engine, "server_cpu": server_cpu, "dragging": dragging, "load": load}
BENCHMARKS |= {"exercises": exercises, "methods": methods}

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", help=", ".join(BENCHMARKS))
names = parser.parse_args().names or list(BENCHMARKS)
if unknown := set(names) - set(BENCHMARKS):
    parser.error(f"no benchmark is called {unknown.pop()}")
for name in names:
    print(f"\n{name}", flush=True)
    for figure in BENCHMARKS[name].figures():
        print(figure, flush=True)
