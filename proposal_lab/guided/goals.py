"""What steps ask the learner to reach."""

import math

from proposal_lab.lesson import Goal, Lesson, View


def up_to(slider: str, value: float) -> Goal:
    return Goal(lambda view: view.values[slider] >= value, {slider: value})


def down_to(slider: str, value: float) -> Goal:
    return Goal(lambda view: view.values[slider] <= value, {slider: value})


def gains(view: View, factor: float) -> bool:
    return view.study.sound and (view.study.log_gain or 0) >= math.log(factor)


def challenge(lesson: Lesson, name: str) -> Goal:
    """The same goal as on the dashboard."""
    found = next(each for each in lesson.challenges if each.name == name)
    return Goal(found.passed, found.solution)
