"""The pages, in the order of the course."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from importlib import import_module
from importlib.util import find_spec

from proposal_lab.lesson import Lesson

COURSE = {
    "core": ("home", "cauchy_tail", "gaussian_tail", "light_vs_heavy_tails", "snis_bias"),
    "further": (
        "optimal_proposal",
        "fitting_a_proposal",
        "many_dimensions",
        "mixing_proposals",
        "adapting_a_proposal",
        "rejection_and_resampling",
        "final_problems",
    ),
}


def _lesson(name: str) -> Lesson:
    """<name>.py has its LESSON, and <name>_steps.py its GUIDE."""
    module = f"{__name__}.{name}"
    lesson: Lesson = import_module(module).LESSON
    if not find_spec(f"{module}_steps"):
        return lesson
    return replace(lesson, guide=import_module(f"{module}_steps").GUIDE)


LESSONS = {name: _lesson(name) for name in (*COURSE["core"], *COURSE["further"], "sandbox")}


def following(page: str) -> str:
    names = list(LESSONS)
    return names[names.index(page) + 1]


@cache
def facts(page: str) -> Mapping[str, str]:
    return LESSONS[page].facts()
