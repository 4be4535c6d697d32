"""The list of pages, in the order of the menu."""

from collections.abc import Mapping
from functools import cache

from proposal_lab.lessons import (
    cauchy_tail,
    fitting_a_proposal,
    gaussian_tail,
    home,
    light_vs_heavy_tails,
    optimal_proposal,
    sandbox,
    snis_bias,
)

LESSONS = {
    lesson.name: lesson
    for lesson in (
        home.LESSON,
        cauchy_tail.LESSON,
        gaussian_tail.LESSON,
        light_vs_heavy_tails.LESSON,
        snis_bias.LESSON,
        optimal_proposal.LESSON,
        fitting_a_proposal.LESSON,
        sandbox.LESSON,
    )
}


@cache
def facts(page: str) -> Mapping[str, str]:
    return LESSONS[page].facts()
