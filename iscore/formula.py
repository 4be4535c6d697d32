"""A typed formula in x: checked against the allowed names, reduced to operations, evaluated."""

import difflib
import math
from dataclasses import replace
from functools import cached_property, partial, reduce

import numpy as np

from iscore.arrays import LOG_LARGEST, Array, SignedLog
from iscore.errors import InputError, refusal
from iscore.integration.scanning import notable_points, surround
from iscore.language.cancellation import is_nudging, nudged, nudging, plus
from iscore.language.functions import DEFINED, FUNCTIONS, PRIMITIVES, ZERO, function_name, truth
from iscore.language.latex import formula as typeset
from iscore.language.operations import Value, Wide, apply, widen
from iscore.language.syntax import Node, X, call, decimal_comma, number, parse

_CONSTANTS = {"pi": math.pi, "e": math.e, **dict.fromkeys(("inf", "infty", "infinity"), math.inf)}
_SCIPY_PARAMETERS = {"loc": "mean", "scale": "sd"}

_NEVER_ROUND = {"x", "negative", "abs", "sign", "floor", "ceil", "max", "min", "<", "<=", ">", ">="}

_MAX_POINTS = 96  # in all; each costs two ladders in every integral
_MAX_SEARCH = 600  # steps to evaluate in looking for them, which takes about a second

Bindings = dict[str, Node]


class Formula:
    """A function of x. `tree` is what was typed, arguments in order; the steps compute it."""

    def __init__(self, text: str, tree: Node | None = None) -> None:
        self.text = text
        self.tree = self._positional(tree or parse(text))
        # Each step is (operation, indices of earlier steps): flat, and shared where repeated.
        self._steps: list[tuple[str, tuple[int, ...]]] = [("x", ())]
        self._constants: dict[int, Value] = {}
        self._known: dict[object, int] = {}
        self._result = self._emit(self._reduce(self.tree, {}), {})

    def _reduce(self, node: Node, bound: Bindings) -> Node:
        if node.kind == "name":
            return bound.get(node.name) or _named_value(node)
        if node.kind == "call":
            return self._reduce_call(node, bound)
        if node.kind == "named":
            raise refusal("unexpected", token="=")
        parts = [self._reduce(child, bound) for child in node.children]
        match node.kind:
            case "sum":
                return reduce(plus, parts)
            case "product":
                return reduce(_times, parts)
            case "chain":
                tests = map(call, node.name.split(), parts, parts[1:])
                return reduce(partial(call, "product"), tests)
            case "and":
                return reduce(partial(call, "product"), map(truth, parts))
            case "or":
                return reduce(partial(call, "max"), map(truth, parts))
            case "not":
                return call("==", parts[0], ZERO)
            case "power" if parts[0] == number(math.e):
                return call("exp", parts[1])
            case "power" | "negative":
                return call(node.kind, *parts)
        return Node(node.kind, tuple(parts), node.name, node.value)

    def _reduce_call(self, node: Node, bound: Bindings) -> Node:
        name, parts = function_name(node.name), [self._reduce(c, bound) for c in node.children]
        if name in PRIMITIVES and (name not in DEFINED or len(parts) == 1):
            return PRIMITIVES[name][2](*parts)
        defaults, body = DEFINED[name]
        parts += [self._reduce(each, {}) for each in [*defaults.values()][len(parts) :] if each]
        return self._reduce(body, dict(zip(defaults, parts, strict=True)))

    def _positional(self, node: Node) -> Node:
        """Checks every call, and puts named arguments in their places."""
        arguments = node.children
        if node.kind == "call":
            name = function_name(node.name)
            if name not in FUNCTIONS:
                raise _unknown_function(name)
            named = any(argument.kind == "named" for argument in arguments)
            if name in DEFINED:
                defaults = [*DEFINED[name][0].values()]
                self._check_count(name, len(arguments), defaults.count(None), len(defaults))
                arguments = _in_order(name, arguments) if named else arguments
            elif named:
                raise refusal("named_argument", name=name)
            else:
                self._check_count(name, len(arguments), *PRIMITIVES[name][:2])
        return replace(node, children=tuple(map(self._positional, arguments)))

    def _check_count(self, name: str, count: int, least: int, most: int) -> None:
        if not least <= count <= most:
            expected = least if least == most else f"{least}–{most}"
            raise decimal_comma(self.text) or refusal(
                "argument_count", name=name, expected=expected, count=count
            )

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
        to_nudge = self._rounded_sums if is_nudging.get() else ()
        with np.errstate(all="raise"):
            for index in steps:
                if index not in values:
                    name, inputs = self._steps[index]
                    operands = [values[step] for step in inputs]
                    value = apply(name, *operands)
                    values[index] = nudged(value, *operands) if index in to_nudge else value
        return values

    @cached_property
    def _rounded_sums(self) -> set[int]:
        """The sums with a rounded term. Where x - 1 or |x| - x is 0, it is exactly so."""
        exact, rounded = set(self._constants), set()
        for index, (name, inputs) in enumerate(self._steps):
            if name in _NEVER_ROUND and exact.issuperset(inputs):
                exact.add(index)
            elif name == "sum" and not exact.issuperset(inputs):
                rounded.add(index)
        return rounded

    def cancels(self, x: Array) -> bool:
        """Whether rounding in a sum decides the value at any of x."""
        if not self._rounded_sums:
            return False
        with nudging():
            moved = self.signed_log(x)[1]
        return not np.allclose(self.signed_log(x)[1], moved, 1e-12, 1e-7, equal_nan=True)

    def _value(self, x: Array) -> Value:
        return self._evaluate(x, list(range(len(self._steps))))[self._result]

    def signed_log(self, x: Array) -> SignedLog:
        value = self._value(x)
        if self._is_indicator() and not isinstance(value, Wide):
            with np.errstate(divide="ignore"):
                sign, log = value, 1 - 1 / value  # log for 0 and 1, without its slow path at 0
        else:
            _, sign, log = widen(value)
        return (
            (sign, log) if log.shape == x.shape else (np.full(x.shape, sign), np.full(x.shape, log))
        )

    def __call__(self, x: Array | float) -> Array:
        points = np.asarray(x, dtype=float)
        value = self._value(points)
        return np.broadcast_to(value.value if isinstance(value, Wide) else value, points.shape)

    @property
    def cost(self) -> int:
        """The number of array operations in one evaluation."""
        return len(self._steps) - len(self._constants)

    @property
    def latex(self) -> str:
        return typeset(self.tree)

    def __repr__(self) -> str:
        return f"Formula({self.text!r})"

    def special_points(self, grid: Array, centre: float) -> list[float]:
        """Where the formula may jump, kink, peak or blow up, found from the inside out."""
        points: list[float] = []
        searches = [(self._needed(watched), watched) for watched in self._watched()]
        if sum(len(steps) for steps, _ in searches) > _MAX_SEARCH:
            raise refusal("too_complex")
        for steps, watched in searches:
            part = partial(self._difference, steps, watched)
            found = [point for point in notable_points(part, grid, centre) if point not in points]
            points += found
            if len(points) < _MAX_POINTS:
                grid = surround(grid, found)
        if self._result not in self._constants and not self._is_indicator():
            points += notable_points(self.signed_log, grid, centre, peaks_only=True)
        return sorted(points, key=lambda point: abs(point - centre))[:_MAX_POINTS]

    def _needed(self, results: tuple[int, ...]) -> list[int]:
        needed = set(results)
        for index in range(max(results), 0, -1):
            if index in needed:
                needed.update(self._steps[index][1])
        return sorted(needed - self._constants.keys())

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


def _in_order(name: str, arguments: tuple[Node, ...]) -> tuple[Node, ...]:
    defaults = DEFINED[name][0]
    signature = f"{name}({', '.join(defaults)})"
    given: Bindings = {}
    for label, argument in zip(defaults, arguments, strict=False):
        if argument.kind == "named":
            label, argument = argument.name, argument.children[0]
        key = label if label in defaults else _SCIPY_PARAMETERS.get(label, label)
        if key not in defaults:
            raise refusal("unknown_parameter", signature=signature, name=label)
        if key in given:
            raise refusal("repeated_parameter", signature=signature, name=key)
        given[key] = argument
    ordered = []
    for key, default in defaults.items():
        if (value := given.get(key, default)) is None:
            raise refusal("missing_parameter", signature=signature, name=key)
        ordered.append(value)
    return tuple(ordered)


def _named_value(node: Node) -> Node:
    if node == X:
        return X
    if node.name in _CONSTANTS:
        return number(_CONSTANTS[node.name])
    if function_name(node.name) in FUNCTIONS and len(node.name) > 1:
        raise refusal("unfinished", token=node.name)
    raise refusal("unknown_name", name=node.name)


def _times(a: Node, b: Node) -> Node:
    return call("divisor", a, *b.children) if b.kind == "divisor" else call("product", a, b)


def _unknown_function(name: str) -> InputError:
    known = sorted(FUNCTIONS)
    close = [each for each in known if sorted(each) == sorted(name)]
    if close := close + difflib.get_close_matches(name, known, cutoff=0.7):
        return refusal("misspelt_function", name=name, suggestion=close[0])
    return refusal("unknown_function", name=name, known=", ".join(known))


def _fold(name: str, operands: list[Value]) -> Value:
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
    if tree.kind == "number":
        return tree.value
    if tree.has_x:
        raise refusal("needs_number")
    return float(Formula(text, tree)(0.0))
