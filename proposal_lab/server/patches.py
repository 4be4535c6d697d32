"""The channel's compact form: each message holds only what differs from the one before.

A patch of a JSON value is one of these. web/patches.js is the other end.

    {key: patch}        changes to an object, or by index to a list of the same length
    [value]             a new value
    []                  no value any more
    [start, stop]       these of the message's floats, as a packed string
    [head, text, tail]  a long string that keeps so many characters at each end

A reply is deflated: the length of its JSON, the JSON, and the floats. Each float is stored as the
difference of its bits from the last one's, and the bytes are grouped by significance.
"""

import json
import struct
import zlib
from binascii import a2b_base64, b2a_base64
from bisect import bisect_left
from contextlib import suppress
from typing import Any

import numpy as np

from proposal_lab.server.drawing import Json
from proposal_lab.server.wire import encoded

PROTOCOL = "patches"
_LONG = 200  # characters
_HEADER = struct.Struct("<I")


def _packed(floats: bytes) -> str:
    return "f" + b2a_base64(floats, newline=False).decode()


def _alike(a: str, b: str) -> int:
    """How many characters two texts begin with in common."""
    return bisect_left(range(min(len(a), len(b))), True, key=lambda i: a[: i + 1] != b[: i + 1])


def _text_patch(old: str, new: str, floats: bytearray | None) -> list[Any]:
    if floats is not None and new[:1] == "f" and len(new) > 20:
        with suppress(ValueError):
            # Typed text may look like packed floats, and must come back the same.
            if len(raw := a2b_base64(new[1:])) % 4 == 0 and _packed(raw) == new:
                # Curves often share their x.
                if (start := floats.find(raw)) < 0 or start % 4:
                    start = len(floats)
                    floats += raw
                return [start // 4, (start + len(raw)) // 4]
    if min(len(old), len(new)) < _LONG:
        return [new]
    head = _alike(old, new)
    tail = _alike(old[head:][::-1], new[head:][::-1])
    return [head, new[head : len(new) - tail], tail]


def patch(old: Any, new: Any, floats: bytearray | None = None) -> Any:
    """Packed floats are moved to `floats`, if it is given."""
    if isinstance(new, str):
        return _text_patch(old if isinstance(old, str) else "", new, floats)
    if isinstance(new, dict) and isinstance(old, dict):
        changes = {
            key: patch(old.get(key), value, floats)
            for key, value in new.items()
            if key not in old or old[key] != value
        }
        return changes | {key: [] for key in old if key not in new}
    if isinstance(new, list) and isinstance(old, list) and len(old) == len(new):
        pairs = enumerate(zip(old, new, strict=True))
        return {str(i): patch(was, now, floats) for i, (was, now) in pairs if was != now}
    return [new]


def patched(old: Any, changes: Any, floats: bytes | None = None) -> Any:
    """Leaves `old` as it was. A patch that does not fit raises ValueError."""
    match changes, old:
        case dict(), dict():
            kept = {key: value for key, value in old.items() if changes.get(key) != []}
            return kept | {k: patched(old.get(k), c, floats) for k, c in changes.items() if c != []}
        case dict(), list():
            return [
                patched(each, changes[str(i)], floats) if str(i) in changes else each
                for i, each in enumerate(old)
            ]
        case [value], _:
            return value
        case [int(start), int(stop)], _ if floats:
            return _packed(floats[4 * start : 4 * stop])
        case [int(head), str(text), int(tail)], str() if min(
            head, tail
        ) >= 0 and head + tail <= len(old):
            return old[:head] + text + old[len(old) - tail :]
    raise ValueError("the patch does not fit")


class Replies:
    """One end of a line's replies. Both ends must see every reply, in order."""

    def __init__(self) -> None:
        self._last: Json = {"reply": {}, "frame": None}

    def pack(self, data: bytes) -> bytes:
        reply, floats = json.loads(data), bytearray()

        def change(kind: str, value: Any) -> Any:
            if value is None:
                return None
            old, self._last[kind] = self._last[kind], value
            return patch(old, value, floats)

        message: Json = {}
        if "frame" in reply:
            message["frame"] = change("frame", reply.pop("frame"))
        if "ahead" in reply:
            message["ahead"] = [change("frame", frame) for frame in reply.pop("ahead")]
        text = encoded(message | {"reply": change("reply", reply)})
        steps = np.diff(np.frombuffer(bytes(4) + floats, "<u4")).astype("<u4")
        planes = steps.view(np.uint8).reshape(-1, 4).T.tobytes()
        return zlib.compress(_HEADER.pack(len(text)) + text + planes, 1)

    def unpack(self, data: bytes) -> Json:
        data = zlib.decompress(data)
        end = _HEADER.size + _HEADER.unpack_from(data)[0]
        steps = np.frombuffer(data[end:], np.uint8).reshape(4, -1).T.copy().view("<u4")
        floats = np.cumsum(steps, dtype="<u4").tobytes()

        def value(kind: str, changes: Any) -> Any:
            if changes is None:
                return None
            self._last[kind] = patched(self._last[kind], changes, floats)
            return self._last[kind]

        message, frames = json.loads(data[_HEADER.size : end]), dict[str, Any]()
        if "frame" in message:
            frames["frame"] = value("frame", message["frame"])
        if "ahead" in message:
            frames["ahead"] = [value("frame", each) for each in message["ahead"]]
        return value("reply", message["reply"]) | frames
