"""The functions a formula may call, each reduced to the operations of operations.py."""

from collections.abc import Callable
from functools import partial, reduce

from iscore.language.cancellation import logarithm
from iscore.language.syntax import Node, call, number, parse

ZERO = number(0.0)


def truth(a: Node) -> Node:
    return call("!=", a, ZERO)


_ONE_ARGUMENT = (
    *("exp", "sqrt", "abs", "sign", "floor", "ceil", "sin", "cos", "tanh"),
    *("asin", "acos", "atan", "expm1", "log1p", "erf", "gamma", "lgamma"),
)

# name: (least arguments, most arguments, its reduction)
PRIMITIVES: dict[str, tuple[int, int, Callable[..., Node]]] = {
    **{name: (1, 1, partial(call, name)) for name in _ONE_ARGUMENT},
    "log": (1, 1, logarithm),
    "pnorm": (1, 1, partial(call, "pnorm")),
    "pow": (2, 2, partial(call, "power")),
    "max": (2, 10, lambda *parts: reduce(partial(call, "max"), parts)),
    "min": (2, 10, lambda *parts: reduce(partial(call, "min"), parts)),
    "where": (3, 3, partial(call, "where")),
    "indicator": (1, 1, truth),
}

# Written in the language itself. The densities have R's names and arguments.
_DEFINITIONS = {
    "log(x, base=e)": "log(x)/log(base)",
    "log2(x)": "log(x)/log(2)",
    "log10(x)": "log(x)/log(10)",
    "square(x)": "x^2",
    "cbrt(x)": "sign(x)*abs(x)^(1/3)",
    "tan(x)": "sin(x)/cos(x)",
    "cot(x)": "cos(x)/sin(x)",
    "sec(x)": "1/cos(x)",
    "csc(x)": "1/sin(x)",
    "sinh(x)": "(expm1(x) - expm1(-x))/2",
    "cosh(x)": "(exp(x) + exp(-x))/2",
    "sech(x)": "1/cosh(x)",
    "erfc(x)": "2*pnorm(-sqrt(2)*x)",
    "expit(x)": "1/(1 + exp(-x))",
    "round(x)": "floor(x + 0.5)",
    "int(x)": "sign(x)*floor(abs(x))",
    "clip(x, low, high)": "min(max(x, low), high)",
    "heaviside(x, at_zero=0.5)": "x > 0",
    "logical_and(a, b)": "a and b",
    "logical_or(a, b)": "a or b",
    "pnorm(x, mean=0, sd=1)": "pnorm((x - mean)/sd)",
    "dnorm(x, mean=0, sd=1)": "exp(-((x - mean)/sd)^2/2 - log(sd))/sqrt(2*pi)",
    "dlnorm(x, meanlog=0, sdlog=1)": "where(x > 0, dnorm(log(x), meanlog, sdlog)/x, 0)",
    "dcauchy(x, location=0, scale=1)": "exp(-log(pi*scale))/(1 + ((x - location)/scale)^2)",
    "dt(x, df)": "exp(lgamma(df/2 + 0.5) - lgamma(df/2))/sqrt(pi*df)*(1 + x^2/df)^(-df/2 - 0.5)",
    "dunif(x, min=0, max=1)": "(min <= x <= max)*exp(-log(max - min))",
    "dexp(x, rate=1)": "(x >= 0)*exp(log(rate) - rate*x)",
    "dgamma(x, shape, rate=1)": (
        "where(x > 0, exp(shape*log(rate) + (shape - 1)*log(x) - rate*x - lgamma(shape)), 0)"
    ),
    "dbeta(x, shape1, shape2)": (
        "where(0 < x < 1, exp((shape1 - 1)*log(x) + (shape2 - 1)*log(1 - x)"
        " + lgamma(shape1 + shape2) - lgamma(shape1) - lgamma(shape2)), 0)"
    ),
}

# name: (each parameter's default or None, the body)
DEFINED: dict[str, tuple[dict[str, Node | None], Node]] = {
    head.name: (
        {each.name: each.children[0] if each.children else None for each in head.children},
        parse(body),
    )
    for head, body in zip(map(parse, _DEFINITIONS), _DEFINITIONS.values(), strict=True)
}

FUNCTIONS = frozenset(PRIMITIVES) | frozenset(DEFINED)
_ALIASES = {
    **{"ln": "log", "lg": "log10", "fabs": "abs", "absolute": "abs", "sgn": "sign"},
    **{"arcsin": "asin", "arccos": "acos", "arctan": "atan", "ceiling": "ceil"},
    **{"maximum": "max", "pmax": "max", "minimum": "min", "pmin": "min"},
    **{"ifelse": "where", "power": "pow", "ndtr": "pnorm"},
    **{"i": "indicator", "ind": "indicator", "bool": "indicator", "trunc": "int"},
    **{"sigmoid": "expit", "plogis": "expit", "gammaln": "lgamma"},
}


def function_name(typed: str) -> str:
    return _ALIASES.get(typed, typed)
