"""How typed text was read, as LaTeX."""

import math

import iscore
from iscore import latex_number
from proposal_lab.messages import Translator

_COMMA = r",\ \allowbreak "


def _interval(low: float, high: float) -> str:
    ends = [latex_number(low, 10), "x", latex_number(high, 10)]
    if math.isinf(low) != math.isinf(high):
        ends.pop(0 if math.isinf(low) else 2)
    return rf"\ \allowbreak{{{' < '.join(ends)}}}"


def distribution(d: iscore.Distribution, translate: Translator) -> str:
    if isinstance(d, iscore.Mixture):
        terms = (rf"{latex_number(w)}\,{distribution(part, translate)}" for w, part in d.parts)
        return r"\ \allowbreak{+}\ ".join(terms)
    if isinstance(d, iscore.Truncated):
        return rf"[{distribution(d.base, translate)} \mid {_interval(d.low, d.high)}]"
    assert isinstance(d, iscore.Family)
    named = (
        rf"\text{{{translate.text(f'parameter.{name}')}}}{{=}}{{{latex_number(value, 7)}}}"
        for name, value in d.parameters.items()
    )
    return rf"\text{{{translate.text(f'family.{d.name}')}}}({_COMMA.join(named)})"


def reading(
    problem: iscore.Problem, q: iscore.Distribution, translate: Translator
) -> dict[str, str]:
    if isinstance(problem.target, iscore.Formula):
        target = rf"p(x) \propto {problem.target.latex},{_interval(*problem.support)}"
    else:
        assert isinstance(problem.target, iscore.Distribution)
        target = f"p = {distribution(problem.target, translate)}"
    assert isinstance(problem.integrand, iscore.Formula)
    integrand = f"h(x) = {problem.integrand.latex}"
    for name in ("mean", "sd"):  # inside dnorm and pnorm
        label = rf"\mathrm{{{name}}}", rf"\text{{{translate.text(f'parameter.{name}')}}}"
        target, integrand = target.replace(*label), integrand.replace(*label)
    return {"p": target, "h": integrand, "q": f"q = {distribution(q, translate)}"}
