"""Charts and tables as the JSON that the browser draws."""

import math
from base64 import b64encode
from typing import Any

import numpy as np

from proposal_lab.frame import Axis, Chart, Points, Table, Trace
from proposal_lab.lesson import Figure
from proposal_lab.links import as_query
from proposal_lab.messages import Message, Translator

Json = dict[str, Any]


def _needs_doubles(axis: Axis) -> bool:
    low, high = axis.range
    size = max(abs(low), abs(high))
    smallest = low if axis.log else high - low
    return size > 1e25 or smallest < 1e-25 or high - low < 1e-3 * size


def _packed(points: Points, doubles: bool = False, log: bool = False) -> str:
    """Base 64 after one letter for the type. Points far off the chart move nearer, still off it."""
    largest = 1e300 if doubles else 1e36
    array = np.minimum(np.maximum(points, 1 / largest if log else -largest), largest)
    letter = "d" if doubles else "f"
    return letter + b64encode(array.astype(f"<{letter}").tobytes()).decode()


def _axis(axis: Axis, translate: Translator) -> Json:
    ends = [math.log10(end) if axis.log else float(end) for end in axis.range]
    ticks = list(axis.ticks.items()) if axis.ticks else None
    return {"title": translate(axis.title), "range": ends, "log": axis.log, "ticks": ticks}


def _trace(trace: Trace, chart: Chart, translate: Translator) -> Json:
    data: Json = {
        "id": trace.id,
        "concept": trace.concept,
        "style": trace.style,
        "x": _packed(trace.x, _needs_doubles(chart.x), chart.x.log),
        "y": _packed(trace.y, _needs_doubles(chart.y), chart.y.log),
    }
    if trace.name:
        data["name"] = translate(trace.name)
    if trace.arrival is not None:
        data["arrival"] = "x" if trace.arrival is trace.x else _packed(trace.arrival)
    if trace.sizes is not None:
        data["sizes"] = _packed(trace.sizes)
    if trace.labels is not None:
        data["labels"] = [translate(label) for label in trace.labels]
    if trace.z is not None:
        data["z"] = _packed(trace.z.ravel())
    return data


def figure(shown: Figure, translate: Translator) -> Json:
    kind = "table" if isinstance(shown, Table) else "chart"
    parts = ("title", "note") if kind == "table" else ("title", "note", "alt")
    data: Json = {"kind": kind, "name": shown.name} | {
        part: translate(Message(f"{kind}.{shown.name}.{part}", shown.details)) for part in parts
    }
    if isinstance(shown, Chart):
        traces = [_trace(trace, shown, translate) for trace in shown.traces]
        return data | {
            "x": _axis(shown.x, translate),
            "y": _axis(shown.y, translate),
            "traces": traces,
        }
    rows = [
        {
            "cells": [*map(translate, row.cells)],
            "jump": as_query(row.jump or {}),
            "unpin": row.unpin,
        }
        for row in shown.rows
    ]
    return data | {"columns": [*map(translate, shown.columns)], "rows": rows, "wide": shown.wide}
