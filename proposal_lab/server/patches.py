"""The channel's compact form: each message holds only what differs from the one before.

A patch of a JSON value is one of these. web/patches.js is the other end.

    {key: patch}        changes to an object, or by index to a list of the same length
    [value]             a new value
    []                  no value any more
    [start, stop]       these of the message's floats, as a packed string
    [head, text, tail]  a long string that keeps so many characters at each end

A reply is a line of JSON, the patch of all but its frames, and then its frames if it has any.
Those are deflated: the length of their JSON, the JSON, and the floats. Each float is stored as the
difference of its bits from the last one's, and the bytes are grouped by significance.
"""

import json
import struct
import zlib
from binascii import a2b_base64, b2a_base64
from bisect import bisect_left
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np

from proposal_lab.server.drawing import Json
from proposal_lab.server.wire import Reply, decoded, encoded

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
    if isinstance(changes, dict) and isinstance(old, dict):
        new = old.copy()
        for key, change in changes.items():
            if change == []:
                new.pop(key, None)
            else:
                new[key] = patched(old.get(key), change, floats)
        return new
    if isinstance(changes, dict) and isinstance(old, list):
        return [
            patched(each, changes[key], floats) if (key := str(i)) in changes else each
            for i, each in enumerate(old)
        ]
    match changes:
        case [value]:
            return value
        case [int(start), int(stop)] if floats:
            return _packed(floats[4 * start : 4 * stop])
        case [int(head), str(text), int(tail)] if isinstance(old, str):
            if min(head, tail) >= 0 and head + tail <= len(old):
                return old[:head] + text + old[len(old) - tail :]
    raise ValueError("the patch does not fit")


_parsed = lru_cache(maxsize=256)(decoded)  # a room's worth, since each line patches its last frame


@lru_cache(maxsize=512)
def _deflated(kind: str, last: bytes, *frames: bytes | None) -> bytes:
    """Remembered, because a room on one link takes the same steps."""
    floats, old, changes = bytearray(), _parsed(last), list[Any]()
    for frame in frames:
        changes.append(frame and patch(old, _parsed(frame), floats))
        old = _parsed(frame) if frame else old
    text = encoded({kind: changes if kind == "ahead" else changes[0]})
    bits = np.frombuffer(bytes(4) + floats, "<u4")
    planes = (bits[1:] - bits[:-1]).view(np.uint8).reshape(-1, 4).T.tobytes()
    return zlib.compress(_HEADER.pack(len(text)) + text + planes, 1)


class Replies:
    """One end of a line's replies. Both ends must see every reply, in order."""

    def __init__(self) -> None:
        self._fields: Json = {}
        self._sent = b"null"
        self._received: Any = None

    def pack(self, reply: Reply) -> bytes:
        fields = reply.fields | {name: json.loads(data) for name, data in reply.ready.items()}
        line, self._fields = encoded(patch(self._fields, fields)) + b"\n", fields
        if not reply.frame and reply.ahead is None:
            return line
        frames = [reply.frame] if reply.ahead is None else reply.ahead
        last, self._sent = self._sent, next(filter(None, reversed(frames)), self._sent)
        if reply.frame:
            return line + _deflated("frame", last, reply.frame)
        return line + _deflated.__wrapped__("ahead", last, *frames)  # too big to be worth keeping

    def unpack(self, data: bytes) -> Json:
        """A message with no line break is plain JSON, and no part of the chain."""
        line, is_patch, data = data.partition(b"\n")
        if not is_patch:
            return dict(json.loads(line))
        self._fields = patched(self._fields, json.loads(line))
        if not data:
            return self._fields
        data = zlib.decompress(data)
        end = _HEADER.size + _HEADER.unpack_from(data)[0]
        steps = np.frombuffer(data[end:], np.uint8).reshape(4, -1).T.copy().view("<u4")
        floats = np.cumsum(steps, dtype="<u4").tobytes()

        def frame(changes: Any) -> Any:
            if changes is None:
                return None
            self._received = patched(self._received, changes, floats)
            return self._received

        ((kind, changes),) = json.loads(data[_HEADER.size : end]).items()
        return self._fields | {kind: [*map(frame, changes)] if kind == "ahead" else frame(changes)}
