"""The weights' histogram, and each draw's contribution h·w against x."""

import math
from functools import lru_cache

import numpy as np

from iscore import Array, Interval, weigh
from proposal_lab.figures.bars import variable_axis
from proposal_lab.figures.densities import problem_grid
from proposal_lab.figures.draws import FIRST_DRAWS, record_draws, shown_draws
from proposal_lab.frame import Axis, Chart, Placing, Style, Trace
from proposal_lab.messages import say
from proposal_lab.numerals import count, from_log, number, percent, power_of_ten
from proposal_lab.study import Study


@lru_cache(maxsize=256)
def _decade_ticks(first: int, last: int, step: int) -> dict[float, str]:
    """The end ticks say that whatever lies beyond is drawn on them."""
    plain = {0: "1", 1: "10", 2: "100", -1: "0.1", -2: "0.01"}
    marks = {first: "≤", last: "≥"}
    return {
        10.0**k: marks.get(k, "") + plain.get(k, power_of_ten(k))
        for k in range(first, last + 1, step)
    }


def histogram_chart(study: Study) -> Chart:
    edges, floor = study.weight_edges, 0.5
    steps = np.concatenate([[floor], np.maximum(study.weight_counts, floor).repeat(2), [floor]])
    ticks = _decade_ticks(round(edges[0]), round(edges[-1]), 3)
    run = study.run
    details = {"n": count(run.n), "share": percent(run.largest_share)}
    title = say("axis.inverse" if study.problem.is_integral else "axis.weight")
    return Chart(
        "histogram",
        Axis(title, (10 ** (edges[0] - 0.2), 10 ** (edges[-1] + 0.4)), True, ticks),
        Axis(say("axis.count"), (floor, max(2 * study.n, 10)), log=True),
        [Trace("proposal", "area", np.repeat(10**edges, 2), steps, say("trace.weights"))],
        details,
        placing=Placing("w", clamped=True),
    )


def _heaviest(study: Study, window: Interval, log_range: Interval) -> tuple[Trace, dict[str, str]]:
    arrival, records = record_draws(study)
    last = records.select(slice(-1, None))
    x = number(last.x[0], 3) if len(arrival) else "—"
    weight = from_log(last.log_weights[0], 3) if len(arrival) else "—"
    trace = Trace(
        "exact",
        "ring",
        np.clip(last.x, *window),
        np.exp(np.clip(last.log_contributions, *log_range)),
        say("trace.heaviest"),
        arrival[-1:],
        labels=[f"{study.problem.variable} = {x}, w = {weight}"][: len(arrival)],
    )
    return trace, {"x": x, "weight": weight}


@np.errstate(all="ignore")
def contribution_chart(study: Study) -> Chart:
    window = study.setup.close_up or study.setup.window
    centre = round(math.log10(study.typical_size))
    lowest, highest = (centre + decade for decade in study.setup.decades)
    low, high = 10.0**lowest, 10.0**highest
    log_range = math.log(low), math.log(high)

    x = problem_grid(study.problem, window)
    logs = weigh(study.problem, study.q, x).log_contributions
    drawable = study.q.log_density(x) > -np.inf
    curve = np.where(drawable, np.exp(np.clip(logs, log_range[0], log_range[1] + 9)), np.nan)

    arrival, draws = shown_draws(study)
    y = np.exp(np.clip(draws.log_contributions, *log_range))
    sizes = np.clip(6 * (y / study.typical_size) ** 0.2, 3.5, 24)
    negative = draws.signs < 0
    heaviest, details = _heaviest(study, window, log_range)
    has_level = study.problem.mean.finite and bool(study.problem.mean.log_size > -np.inf)
    level = [study.typical_size] * 2 if has_level and not study.snis else []

    def dots(keep: Array, style: Style, name: str) -> Trace:
        x, size = draws.x[keep], sizes[keep]
        return Trace("proposal", style, x, y[keep], say(name), arrival[keep], size)

    traces = [
        Trace("optimal", "dash", window[: len(level)], level, say("trace.level")),
        Trace("proposal", "thin", x, curve, id="curve"),
        dots(~negative, "dots", "trace.dots"),
        dots(negative, "hollow", "trace.negative"),
        heaviest,
    ]
    ticks = _decade_ticks(lowest, highest, (highest - lowest) // 4)
    axis = Axis(say("axis.contribution"), (low / 2.5, high * 2.5), True, ticks)
    about = {"dots": str(min(FIRST_DRAWS, study.n)), "aim": say(f"aim.{study.setup.estimator}")}
    return Chart(
        "contributions",
        variable_axis(study.problem.variable, window, study.problem.is_discrete),
        axis,
        traces,
        {**details, **about},
        placing=Placing("x", ("hw",), clamped=True),
    )
