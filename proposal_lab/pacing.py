"""Shares one interpreter between visitors: jobs take turns, and quick ones go first.

Threads that compute at once only slow each other, and none can be paused from outside. So one job
runs at a time, and calls `checkpoint` as it goes.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from iscore import Draws
from proposal_lab import limits, numerals
from proposal_lab.messages import Message, Refusal, say

FIRST_TURN = 0.06  # seconds of processor time, which is enough for nearly every frame
LATER_TURN = 0.004
LONGEST_DEFERRAL = 1.0
OVERRUN = 0.1  # a job this long without a checkpoint loses its turn, and runs beside the others
PROGRESS_SECONDS = 0.3

Progress = Callable[[float, Message], None]

_changed = threading.Condition()
_waiting: set["_Job"] = set()
_running: set["_Job"] = set()
_current: ContextVar["_Job | None"] = ContextVar("job", default=None)


class _Job:
    def __init__(self, slow: bool, progress: Progress | None) -> None:
        self.slow, self.progress = slow, progress
        self.started = time.thread_time()
        self.reported = self.checked = time.monotonic()
        self.drawn = self.expected = 0

    def leave(self) -> None:
        with _changed:
            _running.discard(self)
            _changed.notify_all()

    def _is_next(self) -> bool:
        free = all(time.monotonic() - job.checked > OVERRUN for job in _running)
        return free and min(_waiting, key=lambda job: job.due) is self

    def wait_for_turn(self) -> None:
        """The more a job has used, the longer it lets others pass, but never for ever."""
        used = time.thread_time() - self.started
        self.due = time.monotonic() + (min(used + FIRST_TURN, LONGEST_DEFERRAL) if self.slow else 0)
        with _changed:
            _waiting.add(self)
            self.leave()
            while not self._is_next():
                _changed.wait(OVERRUN)
            _waiting.remove(self)
            _running.add(self)
            self.checked = time.monotonic()
        self.turn_ends = time.thread_time() + (LATER_TURN if self.slow else FIRST_TURN)

    def give_way(self) -> None:
        now, self.checked = time.thread_time(), time.monotonic()
        if now - self.started > (allowed := limits.current().seconds):
            raise Refusal(say("limit.time", seconds=numerals.count(allowed)))
        if now > self.turn_ends:
            self.slow = True
            self.wait_for_turn()

    def report(self, share: float, message: Message) -> None:
        if self.progress and time.monotonic() - self.reported > PROGRESS_SECONDS:
            self.reported = time.monotonic()
            self.progress(min(share, 1.0), message)


@contextmanager
def job(*, slow: bool, progress: Progress | None = None) -> Iterator[None]:
    running = _Job(slow, progress)
    token = _current.set(running)
    try:
        running.wait_for_turn()
        yield
    finally:
        _current.reset(token)
        running.leave()


def idle() -> bool:
    """Whether no quick job is running or waiting."""
    with _changed:
        return all(job.slow for job in _waiting | _running)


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
