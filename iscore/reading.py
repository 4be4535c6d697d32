"""Text or objects to distributions: names, their aliases, and other ways to give parameters."""

import difflib
import math
from collections.abc import Callable
from dataclasses import MISSING, fields
from typing import Any

from iscore.arrays import Interval
from iscore.distributions import MAX_COMPONENTS, Distribution, Mixture, Part, Terms, truncate
from iscore.errors import InputError, refusal
from iscore.families import FAMILIES
from iscore.foreign import FromScipy
from iscore.formula import constant
from iscore.language.functions import FUNCTIONS, function_name
from iscore.language.notation import MAX_LENGTH
from iscore.language.syntax import Node, X, decimal_comma, number, parse

_ALIASES = {
    alias: name
    for name, aliases in {
        "normal": "n norm gauss gaussian dnorm rnorm",
        "student_t": "t student studentt dt rt",
        "cauchy": "c dcauchy rcauchy",
        "laplace": "lap double_exponential",
        "exponential": "exp expo expon dexp rexp",
        "uniform": "u unif dunif runif",
        "pareto": "",
        "gamma": "ga dgamma rgamma",
        "beta": "be dbeta rbeta",
        "lognormal": "lognorm lnorm log_normal logn dlnorm rlnorm",
        "truncated": "trunc truncate",
    }.items()
    for alias in (name, *aliases.split())
}
_SAME_ORDER_IN_SCIPY = {"normal", "student_t", "cauchy", "laplace", "beta"}
_PLACEMENT = {"location": "loc", "mu": "loc", "sigma": "scale"}
_SYNONYMS = {
    "normal": {"mu": "mean", "loc": "mean", "sigma": "sd", "scale": "sd", "std": "sd"},
    "student_t": {"nu": "df", "dof": "df", **_PLACEMENT},
    "cauchy": _PLACEMENT,
    "laplace": {"b": "scale", **_PLACEMENT},
    "exponential": {"lambda": "rate", "lam": "rate", "loc": "start", "shift": "start"},
    "uniform": {"a": "low", "b": "high", "min": "low", "max": "high"},
    "pareto": {"shape": "alpha", "scale": "start", "xm": "start", "x_m": "start"},
    "gamma": {"alpha": "shape", "a": "shape", "k": "shape", "beta": "rate", "lambda": "rate"},
    "beta": {"alpha": "a", "beta": "b", "shape1": "a", "shape2": "b"},
    "lognormal": {"meanlog": "mu", "sdlog": "sigma"},
    "truncated": {"lower": "low", "upper": "high", "a": "low", "b": "high"},
}
_CONVERSIONS: dict[tuple[str, str], tuple[str, Callable[[float], float]]] = {
    ("normal", "var"): ("sd", math.sqrt),
    ("normal", "variance"): ("sd", math.sqrt),
    ("exponential", "mean"): ("rate", lambda mean: 1 / mean),
    ("exponential", "scale"): ("rate", lambda scale: 1 / scale),
    ("gamma", "scale"): ("rate", lambda scale: 1 / scale),
    ("gamma", "theta"): ("rate", lambda scale: 1 / scale),
}


def as_distribution(source: Any) -> Distribution:
    if isinstance(source, Distribution):
        return source
    if isinstance(source, Terms):
        return Mixture(source.parts)
    if isinstance(source, str):
        return read_distribution(source, parse(source))
    if hasattr(source, "support"):
        return FromScipy(source)
    raise refusal("not_a_distribution")


def truncated(d: Any, low: float, high: float) -> Distribution:
    return truncate(as_distribution(d), low, high)


def names_a_distribution(tree: Node) -> bool:
    """Whether a target was written as a distribution or mixture, and not as a formula."""
    if not tree.has_x:
        return any(map(_is_distribution, tree.walk()))
    try:  # only R's way: dnorm(x, 0, 1), alone or in a mixture whose weights sum to 1
        read_distribution("", tree)
    except InputError:
        return _is_r_style(tree) and not any(child.has_x for child in tree.children[1:])
    return True


def _is_r_style(node: Node) -> bool:
    """dnorm(x, …) and rnorm(1000, …), whose first argument is not a parameter."""
    if node.name not in _ALIASES or not node.children:
        return False
    first = node.children[0]
    if node.name[0] == "r":
        return first.name == "n" or first.kind != "named"
    return node.name[0] == "d" and first == X


def _is_distribution(node: Node) -> bool:
    if node.kind == "name":
        return node.name in _ALIASES and len(node.name) > 2
    return node.kind == "call" and (
        node.name in _ALIASES or function_name(node.name) not in FUNCTIONS
    )


def read_distribution(text: str, tree: Node) -> Distribution:
    if tree.kind == "sum" and len(tree.children) > MAX_COMPONENTS:
        raise refusal("too_many_components", count=len(tree.children), limit=MAX_COMPONENTS)
    if tree.kind in ("call", "name") and (tree.kind == "call" or _is_distribution(tree)):
        return _read_call(text, tree)
    if tree.kind not in ("sum", "product"):
        raise refusal("not_a_distribution")
    parts = _read_parts(text, tree)
    mixture = Mixture(tuple(parts))
    return mixture if len(parts) > 1 else parts[0][1]


def _read_parts(text: str, term: Node) -> list[Part]:
    if term.kind == "sum":
        return [part for child in term.children for part in _read_parts(text, child)]
    if term.kind == "negative":
        return [(-weight, part) for weight, part in _read_parts(text, term.children[0])]
    if term.kind != "product":
        return [(1.0, read_distribution(text, term))]
    factors = list(term.children)
    found = [
        index
        for index, factor in enumerate(factors)
        if factor.kind != "divisor" and any(map(_is_distribution, factor.walk()))
    ]
    if len(found) > 1:  # exp(-1)*normal(0, 1): here exp is the function
        found = [index for index in found if factors[index].name != "exp"]
    if len(found) != 1:
        raise refusal("not_a_distribution")
    parts = _read_parts(text, factors.pop(found[0]))
    share = constant(text, Node("product", (number(1.0), *factors)))
    return [(share * weight, part) for weight, part in parts]


def _read_call(text: str, node: Node) -> Distribution:
    typed = node.name.removeprefix("scipy_")
    if node.has_x and not _is_r_style(node) and function_name(typed) in FUNCTIONS:
        raise refusal("not_a_distribution")
    if typed not in _ALIASES:
        known = sorted(set(_ALIASES.values()))
        if close := difflib.get_close_matches(typed, known):
            raise refusal("misspelt_distribution", name=typed, suggestion=close[0])
        raise refusal("unknown_distribution", name=typed, known=", ".join(known))
    name = _ALIASES[typed]
    arguments = node.children[_is_r_style(node) :]
    if typed[0] == "r" and _is_r_style(node):
        count = node.children[0]
        if count.kind == "number" and (count.value < 1 or count.value % 1):
            raise refusal("bad_count", name="n", least=1, value=count.value)
    if name == "truncated":
        parameters: dict[str, Any] = {"d": MISSING, "low": -math.inf, "high": math.inf}
    else:
        parameters = {field.name: field.default for field in fields(FAMILIES[name])}
    signature = f"{name}({', '.join(parameters)})"
    positional = [argument for argument in arguments if argument.kind != "named"]
    from_scipy = typed != node.name or typed in ("expon", "lognorm")
    if from_scipy and positional and name not in _SAME_ORDER_IN_SCIPY:
        raise refusal("scipy_order", name=typed, signature=signature)
    # R's next argument would be ncp or log, not our loc or start.
    if len(positional) > (1 if typed in ("dt", "rt", "dexp", "rexp") else len(parameters)):
        raise decimal_comma(text) or refusal(
            "extra_parameters", signature=signature, count=len(arguments)
        )
    textbook = name in ("normal", "lognormal") and not (from_scipy or _is_r_style(node))
    if textbook and len(positional) == 2 and _is_square(positional[1]):
        raise refusal("ambiguous_square")

    given: dict[str, Any] = {}
    labelled = [*zip(parameters, positional, strict=False)]
    labelled += [(a.name, a.children[0]) for a in arguments if a.kind == "named"]
    for label, argument in labelled:
        key, value = _read_argument(text, name, _SYNONYMS[name].get(label, label), argument)
        if key not in parameters:
            raise refusal("unknown_parameter", signature=signature, name=label)
        if key in given:
            raise refusal("repeated_parameter", signature=signature, name=key)
        given[key] = value
    values = parameters | given
    for key, value in values.items():
        # uniform(3) or normal(2) leaves open which parameter was meant.
        half_given = len(arguments) == len(positional) == 1 and name in ("uniform", "normal")
        half_given &= not _is_r_style(node)
        if value is MISSING or (half_given and key not in given):
            raise refusal("missing_parameter", signature=signature, name=key)
    if name == "exponential" and values["rate"] == 0:  # Exp(0,5)
        raise decimal_comma(text) or refusal("not_positive", name="rate", value=0)
    return truncated(**values) if name == "truncated" else FAMILIES[name](**values)


def _is_square(node: Node) -> bool:
    return node.kind == "power" and node.children[1] == number(2.0)


def _read_argument(text: str, family: str, label: str, argument: Node) -> tuple[str, Any]:
    if (family, label) == ("truncated", "d"):
        return label, read_distribution(text, argument)
    value = constant(text, argument)
    if (family, label) not in _CONVERSIONS:
        return label, value
    if not value > 0:
        raise refusal("not_positive", name=label, value=value)
    key, convert = _CONVERSIONS[family, label]
    return key, convert(value)


def as_support(source: Any) -> Interval:
    """(low, high) from a pair, or from text such as "0, inf", "[0, 1]" or "x > 0"."""
    if isinstance(source, str):
        source = _read_support(source)
    try:
        low, high = map(float, source)
    except (TypeError, ValueError, OverflowError) as error:
        raise refusal("bad_support") from error
    if not low < high:
        raise refusal("low_not_below_high", low=low, high=high)
    for name, end in (("low", low), ("high", high)):
        if 1e50 < abs(end) < math.inf:
            raise refusal("out_of_range", name=name, value=end)
    return low, high


def _read_support(text: str) -> list[float]:
    if len(text) > MAX_LENGTH:
        raise refusal("too_long", length=len(text), limit=MAX_LENGTH)
    if text.strip().lower() in ("", "r", "ℝ"):
        return [-math.inf, math.inf]
    for wrapped in (f"x in {text}", f"x in ({text})", text):
        try:
            tree = parse(wrapped)
        except InputError:
            continue
        directions = {operator[0] for operator in tree.name.split()}
        if tree.kind == "chain" and directions in ({"<"}, {">"}) and X in tree.children:
            ordered = tree.children[:: 1 if directions == {"<"} else -1]
            below, above = ordered[: ordered.index(X)], ordered[ordered.index(X) + 1 :]
            if len(below) <= 1 and len(above) <= 1:
                low = constant(text, below[0]) if below else -math.inf
                return [low, constant(text, above[0]) if above else math.inf]
    raise refusal("bad_support")
