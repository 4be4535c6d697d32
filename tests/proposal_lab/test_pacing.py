import threading

import pytest

import iscore
from proposal_lab import limits, pacing
from proposal_lab.messages import Refusal

PROBLEM = iscore.Problem("normal(0, 1)", "x")


def test_a_quick_job_is_served_in_the_middle_of_an_endless_one():
    started, served = threading.Event(), threading.Event()
    ended = []

    def endless():
        with pacing.job(slow=True):
            started.set()
            while not served.is_set():
                pacing.checkpoint()
            ended.append("after the quick job")

    thread = threading.Thread(target=endless)
    thread.start()
    started.wait()
    with pacing.job(slow=False):
        assert not pacing.idle()
        served.set()
    thread.join()
    assert ended == ["after the quick job"]
    assert pacing.idle()


def test_a_job_past_its_processor_time_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "SHARED", limits.Limits(10**6, 10**6, seconds=0))
    with pytest.raises(Refusal) as refused, pacing.job(slow=False):
        iscore.simulate(PROBLEM, "normal(0, 2)", 10**5, 0, watch=pacing.checkpoint)
    assert refused.value.message.key == "limit.time"


def test_progress_rises_to_the_whole_run(monkeypatch):
    monkeypatch.setattr(pacing, "PROGRESS_SECONDS", -1)
    shares = []
    with pacing.job(slow=True, progress=lambda share, _: shares.append(share)):
        pacing.expect(10**5)
        iscore.simulate(PROBLEM, "normal(0, 2)", 10**5, 0, watch=pacing.checkpoint)
    assert shares == sorted(set(shares))
    assert shares[0] < shares[-1] == 1
