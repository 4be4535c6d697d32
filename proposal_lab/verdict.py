"""The sentence that judges a proposal, and the numbers beside it."""

import math
from collections.abc import Iterable
from functools import reduce

import numpy as np

import iscore
from iscore import End, Interval
from proposal_lab.frame import Readout, Tone, Verdict
from proposal_lab.messages import Message, Words, say
from proposal_lab.numerals import count, from_log, number, percent, region, with_error
from proposal_lab.study import Study

_ABOUT_EQUAL = math.log(1.1)
_MANY_DRAWS, _TOO_MANY_DRAWS = math.log(1e5), math.log(1e7)  # for a standard error of 10%


def _places(study: Study, ends: Iterable[End]) -> list[Words]:
    points, centre = sorted({end.point for end in ends}), study.problem.domain.centre
    tails = {(-math.inf, math.inf): "both", (math.inf,): "right", (-math.inf,): "left"}
    tail = tails.get(tuple(point for point in points if math.isinf(point)))
    nearest = sorted(filter(math.isfinite, points), key=lambda point: abs(point - centre))[:4]
    near = [say("place.point", x=number(point, 6)) for point in sorted(nearest)]
    return [*([say(f"place.{tail}")] if tail else []), *near]


def regions(intervals: Iterable[Interval], variable: str) -> Words:
    parts: list[Words] = [region(*interval, variable) for interval in intervals]
    return reduce(lambda first, second: say("or", first=first, second=second), parts)


@np.errstate(all="ignore")
def _worst_place(study: Study) -> str:
    """Where the variance's integrand peaks, which may be far outside the picture."""
    low, high = study.setup.window
    far = (high - low) * np.geomspace(0.01, 1e30, 300)
    marks = study.problem.domain.including(study.q).scaffold()
    x = np.unique(np.concatenate([low - far, np.linspace(low, high, 200), high + far, marks]))
    for _ in range(2):
        shape = study.problem.log_optimal_shape(x, study.setup.estimator)
        logs = 2 * shape - study.q.log_density(x)
        # Far out, a low but long tail holds more than its height suggests.
        logs += np.log(np.maximum(np.abs(2 * x - low - high) / (high - low), 1))
        logs = np.where(np.isfinite(logs), logs, -np.inf)
        tops = np.flatnonzero(logs >= logs.max() - 1e-9)
        best = int(tops[len(tops) // 2])
        place = x[best]
        x = np.append(np.linspace(x[max(best - 1, 0)], x[min(best + 1, len(x) - 1)], 41), place)
    decimals = 1 - math.floor(math.log10((high - low) / 2))
    far_out = abs(2 * place - low - high) > 100 * (high - low)
    return number(float(f"{place:.2g}") if far_out else round(float(place), decimals), 8)


def _about_the_mean(study: Study) -> tuple[Tone, Message] | None:
    value, theory = study.theory.value, study.theory
    name = say(f"estimator.{study.setup.estimator}")
    if value is None:
        return "unknown", say("verdict.mean_undecided")
    if not math.isfinite(value):
        key = "verdict.no_mean" if math.isnan(value) else "verdict.infinite_mean"
        where = _places(study, study.problem.mean.divergent_at)
        return "bad", say(key, where=where, value=number(value))
    if not study.missed:
        return None
    details = {"region": regions(study.missed[:4], study.problem.variable), "estimator": name}
    if study.limit is None or math.isnan(study.limit):
        return "bad", say("verdict.missed_all" if study.limit else "verdict.missed_only", **details)
    gap = abs(study.limit - value)
    if gap > 1e-9 * study.typical_size:
        digits = min(max(4, 2 + math.ceil(math.log10(max(abs(value), gap) / gap))), 10)
        shown = {"limit": number(study.limit, digits), "value": number(value, digits)}
        return "bad", say("verdict.missed", **details, **shown)
    if study.finite_variance or theory.log_variance is None:
        return "fair", say("verdict.missed_little", **details)
    return None


def _about_the_variance(study: Study) -> tuple[Tone, Message]:
    theory, gain = study.theory, study.log_gain
    if study.log_variance is None:
        return "unknown", say("verdict.variance_undecided")
    if study.log_variance == math.inf:
        where = _places(study, theory.snis_diverges_at if study.snis else theory.diverges_at)
        if study.n >= 100 and study.run.ess > 0.8 * study.n:
            ess = percent(study.run.ess / study.n)
            return "bad", say("verdict.infinite_hidden", where=where, ess=ess)
        return "bad", say("verdict.infinite", where=where)
    if study.log_variance == -math.inf:
        return "good", say("verdict.constant" if study.snis else "verdict.perfect")
    equal = theory.weight_variance == 0 and not theory.snis_missed and study.run.equal_weights
    if equal or study.q == study.problem.plain_proposal:
        return "fair", say("verdict.plain")
    if gain is None or gain == -math.inf:
        return "fair", say("verdict.finite", variance=from_log(study.log_variance))
    # Beating plain Monte Carlo is no feat where that is hopeless.
    log_needed = study.log_variance - 2 * math.log(0.1 * study.typical_size)
    if gain > _ABOUT_EQUAL and log_needed > _MANY_DRAWS:
        sentence = say("verdict.costly", x=_worst_place(study), draws=from_log(log_needed, 3))
        return "fair" if log_needed < _TOO_MANY_DRAWS else "bad", sentence
    if gain == math.inf:
        return "good", say("verdict.rescued")
    shape = say(f"shape.{study.setup.estimator}")
    if gain > _ABOUT_EQUAL:
        return "good", say("verdict.better", gain=from_log(gain, 3), shape=shape)
    if gain > -_ABOUT_EQUAL:
        return "fair", say("verdict.same", shape=shape)
    tone: Tone = "fair" if gain > -math.log(10) else "bad"
    return tone, say("verdict.worse", loss=from_log(-gain, 3), x=_worst_place(study))


def caution(study: Study) -> Message | None:
    """What is wrong with this run's error bar, beyond what is wrong with q."""
    run = study.run
    if not run.hits:
        return say("caution.no_weight" if math.isnan(study.estimate) else "caution.no_hit")
    if not study.sound or study.log_variance == -math.inf:
        return None
    if not run.equal_weights and (share := study.q.unresolved_share) > 0.03 / math.sqrt(run.n):
        return say("caution.unresolved", share=percent(share, 2))
    if run.n == 1:
        return say("caution.one_draw")
    if study.error < study.true_error / 3:
        assert study.log_variance is not None
        error = from_log((study.log_variance - math.log(run.n)) / 2, 2)
        return say("caution.too_small_snis" if study.snis else "caution.too_small", error=error)
    shapes = (run.contribution_pareto_k, run.pareto_k if study.snis else None)
    worst, allowed = max(k or -math.inf for k in shapes), iscore.pareto_k_threshold(run.n)
    precise = study.true_error < 0.05 * study.typical_size
    if worst > allowed:
        # k̂ sees only the shape of the tail, and can be high where that tail is harmless.
        confirmed = precise and 0.9 < study.error / study.true_error < 1.1
        key = "caution.pareto_overruled" if confirmed else "caution.pareto"
        return say(key, k=_shape(worst), allowed=f"{allowed:.2f}")
    if precise and not study.snis and run.ess < 0.01 * run.n and (study.log_gain or 0) > 0:
        tame = study.true_error**2 * run.ess < 0.1 * study.typical_size**2
        return say("caution.low_ess") if tame else None
    return None


def judge(study: Study) -> Verdict:
    tone, sentence = _about_the_mean(study) or _about_the_variance(study)
    if not study.run.hits and study.theory.value and tone != "unknown":
        tone = "fair" if tone == "good" else "bad"
    return Verdict(tone, sentence, caution(study))


def _shape(k: float | None) -> str:
    if k is None:
        return "—"
    return f"{k:.2f}".replace("-", "−") if abs(k) < 100 else number(k, 3)


def gain_text(log_gain: float | None) -> str:
    if log_gain is None:
        return "—"
    if -16 < log_gain < -math.log(10):
        return f"1/{from_log(-log_gain, 3)}"
    return from_log(log_gain, 3) + ("×" if abs(log_gain) <= 16 else "")


def estimate_readout(study: Study) -> Readout:
    remark = "remark.standard_error"
    if math.isnan(study.error):
        remark = "remark.no_error_bar"
    elif not study.sound:
        remark = "remark.invalid_error_bar"
    name = "snis_estimate" if study.snis else "estimate"
    return Readout(name, with_error(study.estimate, study.error), say(remark))


def exact_readout(study: Study) -> Readout:
    value = study.theory.value
    if value is not None and math.isnan(value):
        return Readout("exact", "—", say("remark.no_mean"))
    return Readout("exact", number(value, 6), say("remark.undecided") if value is None else "")


def variance_readout(study: Study) -> Readout:
    remark = "remark.per_draw_snis" if study.snis else "remark.per_draw"
    if study.log_variance is None:
        remark = "remark.undecided"
    return Readout("variance", from_log(study.log_variance), say(remark))


def ess_readout(study: Study) -> Readout:
    run = study.run
    if not run.ess:
        return Readout("ess", "0", say("remark.no_weight"))
    if run.equal_weights:
        return Readout("ess", count(run.ess), say("remark.equal_weights"))
    shown = f"{number(run.ess, 3)} ({percent(run.ess / run.n)})"
    return Readout("ess", shown, say("remark.largest", share=percent(run.largest_share, 2)))


def pareto_readout(study: Study) -> Readout:
    run = study.run
    shapes = run.pareto_k, run.contribution_pareto_k
    if shapes == (None, None):
        reason = "equal_weights" if run.equal_weights else "tied" if run.n > 20 else "too_few"
        return Readout("pareto", say("not_applicable"), say(f"remark.{reason}"))
    remark = say("remark.k_limit", allowed=f"{iscore.pareto_k_threshold(run.n):.2f}")
    return Readout("pareto", ", ".join(map(_shape, shapes)), remark)


def readouts(study: Study) -> list[Readout]:
    plain = say("remark.plain", variance=from_log(study.theory.log_plain_variance, 3))
    return [
        estimate_readout(study),
        exact_readout(study),
        variance_readout(study),
        Readout("gain", gain_text(study.log_gain), plain),
        ess_readout(study),
        pareto_readout(study),
    ]
