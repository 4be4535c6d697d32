"""A typed formula in x: checked against the allowed names, reduced to operations, evaluated."""

import difflib
import math
from collections.abc import Callable
from functools import partial, reduce

import numpy as np

from iscore.arrays import LOG_LARGEST, Array, SignedLog
from iscore.errors import refusal
from iscore.operations import OPERATIONS, Value, Wide, apply, widen
from iscore.scanning import notable_points, surround
from iscore.syntax import Node, X, call, decimal_comma, number, parse

_CONSTANTS = {"pi": math.pi, "e": math.e, **dict.fromkeys(("inf", "infty", "infinity"), math.inf)}
_ALIASES = {
    **{"ln": "log", "lg": "log10", "fabs": "abs", "absolute": "abs", "sgn": "sign"},
    **{"arcsin": "asin", "arccos": "acos", "arctan": "atan", "ceiling": "ceil"},
    **{"maximum": "max", "pmax": "max", "minimum": "min", "pmin": "min"},
    **{"ifelse": "where", "power": "pow", "ndtr": "pnorm"},
    **{"i": "indicator", "ind": "indicator"},
}
_ZERO, _ONE, _HALF = number(0.0), number(1.0), number(0.5)


def _minus(a: Node, b: Node) -> Node:
    return call("sum", a, call("negative", b))


def _over(a: Node, b: Node) -> Node:
    return call("divisor", a, b)


def _half(a: Node) -> Node:
    return call("product", _HALF, a)


def _log(a: Node, base: Node | None = None) -> Node:
    if base:
        return _over(_log(a), _log(base))
    if a.name == "sum" and _ONE in a.children:
        return call("log1p", a.children[a.children[0] == _ONE])
    return call("log", a)


def _plus(a: Node, b: Node) -> Node:
    """A sum, with the forms that would cancel near zero replaced by their exact twins."""
    for one, other in ((a, b), (b, a)):
        if one == call("negative", _ONE) and other.name == "exp":
            return call("expm1", *other.children)
        if one == _ONE and other.name == "negative":
            inner = other.children[0]
            if inner.name == "exp":
                return call("negative", call("expm1", *inner.children))
            if inner.name == "cos":
                sine = call("sin", _half(inner.children[0]))
                return call("product", number(2.0), call("power", sine, number(2.0)))
    return call("sum", a, b)


def _dnorm(a: Node, mean: Node = _ZERO, sd: Node = _ONE) -> Node:
    square = call("power", _over(_minus(a, mean), sd), number(2.0))
    height = call("exp", call("negative", _half(square)))
    return _over(height, call("product", sd, number(math.sqrt(2 * math.pi))))


# name: (least arguments, most arguments, its reduction to OPERATIONS)
FUNCTIONS: dict[str, tuple[int, int, Callable[..., Node]]] = {
    **{
        name: (1, 1, partial(call, name))
        for name in (
            *("exp", "sqrt", "abs", "sign", "floor", "ceil", "sin", "cos", "tanh"),
            *("asin", "acos", "atan", "expm1", "log1p", "erf", "gamma"),
        )
    },
    "log": (1, 2, _log),
    "log2": (1, 1, lambda a: _log(a, number(2.0))),
    "log10": (1, 1, lambda a: _log(a, number(10.0))),
    "tan": (1, 1, lambda a: _over(call("sin", a), call("cos", a))),
    "sinh": (1, 1, lambda a: _half(_minus(call("expm1", a), call("expm1", call("negative", a))))),
    "cosh": (1, 1, lambda a: _half(call("sum", call("exp", a), call("exp", call("negative", a))))),
    "pow": (2, 2, partial(call, "power")),
    "max": (2, 10, lambda *parts: reduce(partial(call, "max"), parts)),
    "min": (2, 10, lambda *parts: reduce(partial(call, "min"), parts)),
    "where": (3, 3, partial(call, "where")),
    "indicator": (1, 1, lambda a: _truth(a)),
    "dnorm": (1, 3, _dnorm),
    "pnorm": (1, 3, lambda a, mean=_ZERO, sd=_ONE: call("pnorm", _over(_minus(a, mean), sd))),
}


def _truth(a: Node) -> Node:
    return call("!=", a, _ZERO)


def function_name(typed: str) -> str:
    return _ALIASES.get(typed, typed)


class Formula:
    """A function of x. `tree` is what was typed; the steps are what is computed."""

    def __init__(self, text: str, tree: Node | None = None) -> None:
        self.text = text
        self.tree = tree or parse(text)
        # Each step is (operation, indices of earlier steps): flat, and shared where repeated.
        self._steps: list[tuple[str, tuple[int, ...]]] = [("x", ())]
        self._constants: dict[int, Value] = {}
        self._known: dict[object, int] = {}
        self._result = self._emit(self._reduce(self.tree), {})

    def _reduce(self, node: Node) -> Node:
        if node.kind == "name" and node != X:
            if node.name not in _CONSTANTS:
                if function_name(node.name) in FUNCTIONS and len(node.name) > 1:
                    raise refusal("unfinished", token=node.name)
                raise refusal("unknown_name", name=node.name)
            return number(_CONSTANTS[node.name])
        if node.kind == "call":
            return self._reduce_call(node)
        if node.kind == "named":
            raise refusal("unexpected", token="=")
        parts = [self._reduce(child) for child in node.children]
        match node.kind:
            case "sum":
                return reduce(_plus, parts)
            case "product":
                return reduce(
                    lambda a, b: (
                        _over(a, *b.children) if b.kind == "divisor" else call("product", a, b)
                    ),
                    parts,
                )
            case "chain":
                tests = map(call, node.name.split(), parts, parts[1:])
                return reduce(partial(call, "product"), tests)
            case "and":
                return reduce(partial(call, "product"), map(_truth, parts))
            case "or":
                return reduce(partial(call, "max"), map(_truth, parts))
            case "not":
                return call("==", parts[0], _ZERO)
            case "power" if parts[0] == number(math.e):
                return call("exp", parts[1])
            case "power" | "negative":
                return call(node.kind, *parts)
        return Node(node.kind, tuple(parts), node.name, node.value)

    def _reduce_call(self, node: Node) -> Node:
        name = function_name(node.name)
        if name not in FUNCTIONS:
            close = [known for known in FUNCTIONS if sorted(known) == sorted(name)]
            close += difflib.get_close_matches(name, FUNCTIONS)
            if close:
                raise refusal("misspelt_function", name=name, suggestion=close[0])
            raise refusal("unknown_function", name=name, known=", ".join(sorted(FUNCTIONS)))
        least, most, build = FUNCTIONS[name]
        if not least <= len(node.children) <= most:
            expected = least if least == most else f"{least}–{most}"
            raise decimal_comma(self.text) or refusal(
                "argument_count", name=name, expected=expected, count=len(node.children)
            )
        if any(child.kind == "named" for child in node.children):
            raise refusal("named_argument", name=name)
        return build(*map(self._reduce, node.children))

    def _emit(self, node: Node, seen: dict[int, int]) -> int:
        # Reductions reuse their argument; without `seen`, nested ones would take 2^depth visits.
        if id(node) in seen:
            return seen[id(node)]
        if node.kind == "name":
            return 0
        inputs = []
        for child in node.children:  # a comprehension would cost a second stack frame a level
            inputs.append(self._emit(child, seen))
        key = (node.name, tuple(inputs), node.value)
        if key not in self._known:
            self._known[key] = index = len(self._steps)
            self._steps.append((node.name, tuple(inputs)))
            if node.kind == "number":
                self._constants[index] = np.array(node.value)
            elif all(step in self._constants for step in inputs):
                self._constants[index] = _fold(node.name, [self._constants[i] for i in inputs])
        seen[id(node)] = self._known[key]
        return seen[id(node)]

    def _evaluate(self, x: Array, steps: list[int]) -> dict[int, Value]:
        values: dict[int, Value] = {0: x, **self._constants}
        with np.errstate(all="raise"):
            for index in steps:
                if index not in values:
                    name, inputs = self._steps[index]
                    values[index] = apply(name, *(values[step] for step in inputs))
        return values

    def _value(self, x: Array) -> Value:
        return self._evaluate(x, list(range(len(self._steps))))[self._result]

    def signed_log(self, x: Array) -> SignedLog:
        _, sign, log = widen(self._value(x))
        return (
            (sign, log) if log.shape == x.shape else (np.full(x.shape, sign), np.full(x.shape, log))
        )

    def __call__(self, x: Array | float) -> Array:
        points = np.asarray(x, dtype=float)
        value = self._value(points)
        return np.broadcast_to(value.value if isinstance(value, Wide) else value, points.shape)

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def special_points(self, grid: Array, centre: float) -> list[float]:
        """Where the formula may jump, kink, peak or blow up, found from the inside out."""
        points: list[float] = []
        for watched in self._watched():
            needed = set(watched)
            for index in range(max(watched), 0, -1):
                if index in needed:
                    needed.update(self._steps[index][1])
            part = partial(self._difference, sorted(needed), watched)
            found = [point for point in notable_points(part, grid, centre) if point not in points]
            points += found
            grid = surround(grid, found)
        if self._result not in self._constants and not self._is_indicator():
            points += notable_points(self.signed_log, grid, centre, peaks_only=True)
        return points

    def _is_indicator(self) -> bool:
        return self.tree.kind in ("chain", "and", "or", "not")

    def _watched(self) -> list[tuple[int, ...]]:
        """The steps whose zeros matter, and the pairs of steps whose crossings do."""
        watched: list[tuple[int, ...]] = []
        for index, (name, inputs) in enumerate(self._steps):
            if index in self._constants:
                continue
            if name in ("<", "<=", ">", ">=", "max", "min"):
                watched.append(inputs)
            elif name == "divisor":
                watched.append(inputs[1:])
            elif name in ("power", "abs", "sign", "log", "sqrt", "gamma", "exp", "pnorm", "tanh"):
                watched.append(inputs[:1])
            elif name == "log1p":
                watched.append((index,))
        varying = (steps for steps in watched if not set(steps) <= self._constants.keys())
        return list(dict.fromkeys(varying))

    def _difference(self, steps: list[int], pair: tuple[int, ...], x: Array) -> SignedLog:
        values = self._evaluate(x, steps)
        result = values[pair[0]]
        if len(pair) == 2:
            with np.errstate(all="raise"):
                result = apply("sum", result, apply("negative", values[pair[1]]))
        return widen(result)[1:]


def _fold(name: str, operands: list[Value]) -> Value:
    assert name in OPERATIONS
    with np.errstate(all="raise"):
        value = apply(name, *operands)
    if not isinstance(value, Wide):
        return value
    if np.isnan(value.log) or np.isnan(value.sign):
        raise refusal("undefined_constant")
    if value.log > LOG_LARGEST:
        raise refusal("too_large")
    return value if -np.inf < value.log < -700 else value.value


def constant(text: str, tree: Node) -> float:
    """The value of a part of `text` that must not depend on x, such as a parameter."""
    if tree.has_x:
        raise refusal("needs_number")
    return float(Formula(text, tree)(0.0))
