"""Tests that several lessons' challenges share."""

import math
from collections.abc import Callable

from proposal_lab.figures.variance_curve import curve_over
from proposal_lab.lesson import View


def near_best(slider: str, factor: float = 1.1) -> Callable[[View], bool]:
    """The variance is within `factor` of the least that this slider can reach."""

    def passed(view: View) -> bool:
        log = view.study.log_variance
        if log is None or not view.study.sound:
            return False
        return log <= curve_over(view, slider).best_log + math.log(factor)

    return passed


def infinite(view: View) -> bool:
    return view.study.log_variance == math.inf


def healthy_but_infinite(view: View) -> bool:
    # A handful of draws always has a high ESS, which would be too easy.
    return infinite(view) and view.study.n >= 1000 and view.study.run.ess > 0.9 * view.study.n
