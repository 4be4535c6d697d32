"""Shares one interpreter between visitors: quick requests first, slow ones in turns behind them.

Threads cannot be paused from outside, so long computations call `checkpoint` as they go.
"""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from iscore import Draws
from proposal_lab import limits, numerals
from proposal_lab.messages import Message, Refusal, say

QUICK_SECONDS = 0.06  # of processor time; a job that needs more joins the slow lane
TURN_SECONDS = 0.03
PROGRESS_SECONDS = 0.3

Progress = Callable[[float, Message], None]

_changed = threading.Condition()
_quick: set["_Job"] = set()
_slow: deque["_Job"] = deque()
_current: ContextVar["_Job | None"] = ContextVar("job", default=None)


class _Job:
    def __init__(self, progress: Progress | None) -> None:
        self.progress = progress
        self.started = self.turn_started = time.thread_time()
        self.reported = time.monotonic()
        self.drawn = self.expected = 0

    def leave(self) -> None:
        _quick.discard(self)
        if self in _slow:
            _slow.remove(self)
        _changed.notify_all()

    def queue_again(self) -> None:
        with _changed:
            self.leave()
            _slow.append(self)
            # The timeout covers a job ahead that is stuck between two checkpoints.
            _changed.wait_for(lambda: _slow[0] is self, timeout=2)
        self.turn_started = time.thread_time()

    def give_way(self) -> None:
        now = time.thread_time()
        if now - self.started > (allowed := limits.current().seconds):
            raise Refusal(say("limit.time", seconds=numerals.count(allowed)))
        if now - self.turn_started > (QUICK_SECONDS if self in _quick else TURN_SECONDS):
            self.queue_again()
        if _quick and self not in _quick:
            with _changed:
                _changed.wait_for(lambda: not _quick, timeout=0.1)

    def report(self, share: float, message: Message) -> None:
        if self.progress and time.monotonic() - self.reported > PROGRESS_SECONDS:
            self.reported = time.monotonic()
            self.progress(min(share, 1.0), message)


@contextmanager
def job(*, slow: bool, progress: Progress | None = None) -> Iterator[None]:
    running = _Job(progress)
    token = _current.set(running)
    try:
        if slow:
            running.queue_again()
        else:
            with _changed:
                _quick.add(running)
        yield
    finally:
        _current.reset(token)
        with _changed:
            running.leave()


def idle() -> bool:
    return not _quick and not _slow


def expect(draws: int) -> None:
    """Announce draws to come, so that progress is a share of all of them."""
    if running := _current.get():
        running.expected += draws


def checkpoint(draws: Draws | None = None) -> None:
    """Pass as the engine's `watch`. Outside a job it does nothing."""
    if running := _current.get():
        running.give_way()
        if draws is not None:
            running.drawn += draws.x.size
            share = running.drawn / max(running.expected, 1)
            running.report(share, say("progress.draws", draws=numerals.count(running.drawn)))


def searching(share: float) -> None:
    """Pass as the engine's `progress`."""
    if running := _current.get():
        running.give_way()
        running.report(share, say("progress.search"))
