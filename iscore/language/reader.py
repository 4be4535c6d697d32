"""Reads the fields of one problem together, since they share their constants and their variable."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import NamedTuple

import numpy as np

from iscore.errors import InputError, blaming, question, refusal
from iscore.language import libraries
from iscore.language.calls import checked
from iscore.language.conventions import stray_comma
from iscore.language.doubts import Doubt
from iscore.language.functions import SPELLINGS
from iscore.language.headings import heading_of
from iscore.language.names import Scope, separated, shown_name
from iscore.language.notation import Token, text_of, tokenize
from iscore.language.parser import Parser
from iscore.language.ranges import EVERYWHERE, Range, range_of
from iscore.language.reduction import compiled, constants
from iscore.language.spellings import DISTRIBUTIONS
from iscore.language.statement import Clause, Statement
from iscore.language.tree import MAX_SIZE, Node

Constants = Mapping[str, float | tuple[float, ...]]
Rule = Callable[[Parser], Node]

_RESERVED = frozenset({*SPELLINGS, *DISTRIBUTIONS, *libraries.NAMES, "frac", "array", "asarray"})
_SMOOTH = {
    "",
    "x",
    "sum",
    "product",
    "divisor",
    "power",
    "negative",
    "exp",
    "log",
    "sqrt",
    "sin",
    "cos",
}
_PROBES = np.array([-7.3, -1.9, -0.61, 0.013, 0.37, 0.83, 1.41, 2.9, 11.7, 143.1])
_FROM_A_COMMA = (
    "extra_parameters",
    "argument_count",
    "not_positive",
    "bad_interval",
    "bad_support",
)


class Reading(NamedTuple):
    statement: Statement
    tree: Node | None
    range: Range
    doubts: list[InputError]  # those that a convention settled
    commas: InputError | None  # the likelier cause, should a call prove to have too many arguments

    @contextmanager
    def minding_commas(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            is_zero = error.code != "not_positive" or error.details["value"] == "0"  # Exp(0,5)
            if self.commas and error.code in _FROM_A_COMMA and is_zero:
                raise self.commas from None
            raise


class Reader:
    """`fields` maps the name that an error is blamed on, or "", to its statement.

    A field's own constants hide those in `outer`. A `lenient` reader asks no questions.
    """

    def __init__(
        self, fields: Mapping[str, Statement], outer: Constants | None = None, lenient: bool = False
    ) -> None:
        self.fields, self.lenient = fields, lenient
        self.constants = dict(outer or {})
        self._meanings = {name: _constant(name, value) for name, value in self.constants.items()}
        self._pending = {name for each in fields.values() for name in each.values}
        self._doubts: dict[str, list[InputError]] = {field: [] for field in fields}
        self._commas: dict[str, InputError] = {}
        self._declared = self._declaration()
        self._define()
        trees = self._trees()
        if word := self._shared_word(trees):
            self._declared, self._doubts = word, {field: [] for field in fields}
            trees = self._trees()
        self.variable = self._variable(trees)
        self.readings = {field: self._reading(field, *trees[field]) for field in fields}

    def __getitem__(self, field: str) -> Reading:
        return self.readings[field]

    def _declaration(self) -> str:
        """The variable that a heading or a range names. Only so can it be a word, such as rate."""
        known = self._pending | self._meanings.keys()
        self._headings, found = {}, []
        for field, each in self.fields.items():
            self._headings[field] = heading = heading_of(_tokens(each, each.body), known)
            found += [heading.variable] if heading.variable and heading.is_firm else []
            limits = _tokens(each, each.limits)
            for before, token, after in zip(
                [None, *limits], limits, [*limits[1:], None], strict=False
            ):
                is_alone = all(
                    not t or t.text in ("<", "<=", ">", ">=", "in", "=") for t in (before, after)
                )
                is_free = token.key not in known and token.text not in (
                    "e",
                    "pi",
                    "inf",
                    "infty",
                    "infinity",
                )
                if (
                    token.kind == "name"
                    and is_alone
                    and is_free
                    and len(limits) > 2
                    and (not before or before.text != "in")
                ):
                    found.append(token)
        return found[0].key if found else ""

    def _define(self) -> None:
        """In any order, so long as no constant needs itself."""
        waiting = [(field, name) for field, each in self.fields.items() for name in each.values]
        defined: dict[str, Node] = {}
        while waiting:
            undefined = self._pending - defined.keys()
            field, name = next(
                (each for each in waiting if not self._uses(*each, undefined)), waiting[0]
            )
            with _blaming(field):
                if self._uses(field, name, undefined):
                    raise refusal("circular_constant", name=shown_name(name))
                clause = self.fields[field].values[name]
                meaning = self._parse(field, clause, Parser.definition)
                if not meaning.has_x:
                    self.constants[name] = value = constants(meaning)
                    meaning = _constant(name, value)
                if defined.setdefault(name, meaning) != meaning:
                    raise refusal("two_values", name=shown_name(name))
            self._meanings[name] = meaning
            waiting.remove((field, name))

    def _uses(self, field: str, name: str, names: set[str]) -> bool:
        statement = self.fields[field]
        return bool(mentioned(_tokens(statement, statement.values[name]), names))

    def _trees(self) -> dict[str, tuple[Node | None, Node | None]]:
        found = {}
        for field, each in self.fields.items():
            with _blaming(field):
                body = limits = None
                if each.body:
                    clause = each.body._replace(
                        start=each.body.start + self._headings[field].length
                    )
                    if clause.start == clause.stop:
                        raise refusal("unfinished", token=each.tokens[clause.stop - 1].raw)
                    body = self._parse(field, clause, Parser.formula)
                elif field != "support":
                    raise refusal("empty")
                if each.limits:
                    limits = self._parse(field, each.limits, Parser.range)
                found[field] = body, limits
        return found

    def _parse(self, field: str, clause: Clause, rule: Rule) -> Node:
        statement = self.fields[field]
        is_family = field in ("target", "proposal") and rule is Parser.formula
        scope = Scope(self._meanings, self._declared, _RESERVED, is_family)
        in_place = statement.in_place(clause)
        parser = Parser(_tokens(statement, clause), scope, in_place)
        try:
            tree = rule(parser)
            if tree.size > MAX_SIZE:
                raise refusal("too_complex")
            tree = libraries.translated(tree)
        except InputError as error:
            if error.code in _FROM_A_COMMA and (doubt := _stray_comma(parser)):
                raise doubt.as_error(in_place) from None
            raise
        if doubt := _stray_comma(parser):
            self._commas.setdefault(field, doubt.as_error(in_place))
        for doubt in parser.doubts:
            if doubt.settled:
                self._doubts[field].append(doubt.as_error(in_place))
            elif not self.lenient and not _agree(doubt, scope, rule):
                raise doubt.as_error(in_place)
        return tree

    def _shared_word(self, trees: Mapping[str, tuple[Node | None, Node | None]]) -> str:
        """A word that is all that the target and the integrand depend on."""
        bodies = [body for body, _ in trees.values() if body]
        if self._declared or len(bodies) < 2 or any(body.has_x for body in bodies):
            return ""
        words = [{each.name for each in body.walk() if each.kind == "word"} for body in bodies]
        shared = words[0] if words[0] == words[1] and len(words[0]) == 1 else {""}
        return next((word.replace("_", "") for word in shared if word.lower() not in _RESERVED), "")

    def _variable(self, trees: Mapping[str, tuple[Node | None, Node | None]]) -> str:
        """One letter has no value. Its case may differ between fields, as in P(Z > 3)."""
        letters = {
            field: list(
                dict.fromkeys(
                    node.name
                    for tree in pair
                    if tree and tree.has_x
                    for node in tree.walk()
                    if node.kind == "name" and node.name
                )
            )
            for field, pair in trees.items()
        }
        every = [name for names in letters.values() for name in names]
        hinted = [each.variable.key for each in self._headings.values() if each.variable]
        of_target = letters.get("target", [])
        firm = of_target if len(of_target) == 1 else []
        usual = (name for name in (*firm, "x", *hinted, "theta", "z", "Z") if name in every)
        variable = self._declared or next(
            usual, every[0] if every else hinted[0] if hinted else "x"
        )
        if self.lenient:
            return variable
        for field, names in letters.items():
            # Within one formula t and T are two things, unless one of them is in the heading.
            same = [name for name in names if name.lower() == variable.lower()]
            others = [name for name in names if name not in same] + same[1:]
            with _blaming(field):
                if others:
                    raise self._unknown(field, others[0], variable, len(names) == 1)
                is_own = (len(trees) == 1 and field == "proposal") or bool(letters.get("target"))
                if (
                    names == ["y"]
                    and not is_own
                    and not self._declared
                    and "y" not in map(str.lower, hinted)
                ):
                    raise self._unknown(field, "y", "x", True)  # y is more often the data, or h(x)
        return variable.lower() if variable == "X" else variable

    def _unknown(self, field: str, name: str, variable: str, is_alone: bool) -> InputError:
        statement, readings = self.fields[field], []
        if is_alone:
            renamed = (
                t._replace(raw=shown_name(variable)) if t.key == name else t
                for t in statement.tokens
            )
            readings.append(text_of(renamed))
        if (
            name == "y"
            and variable == "x"
            and is_alone
            and len(statement.formula) == len(statement.text.strip())
        ):
            readings.append(f"h(y) = {statement.formula}")
        details = {"name": shown_name(name), "variable": shown_name(variable)}
        if readings and readings[0].strip() != statement.text.strip():
            return question("unknown_name", readings, **details)
        return refusal("no_value", **details)

    def _reading(self, field: str, body: Node | None, limits: Node | None) -> Reading:
        reading = Reading(
            self.fields[field], body, EVERYWHERE, self._doubts[field], self._commas.get(field)
        )
        with _blaming(field), reading.minding_commas():
            return reading._replace(range=range_of(limits)) if limits else reading


def mentioned(tokens: list[Token], names: set[str]) -> set[str]:
    scope = Scope(dict.fromkeys(names, Node("constant")), reserved=_RESERVED)
    keys = {each.key for each in separated(tokens, scope) if each.kind == "name"}
    return names & (keys | {each.spelt.rpartition("_")[0] for each in tokens})


def _blaming(field: str) -> AbstractContextManager[None]:
    return blaming(field) if field else nullcontext()


def _tokens(statement: Statement, clause: Clause | None) -> list[Token]:
    return statement.tokens[clause.start : clause.stop] if clause else []


def _constant(name: str, value: float | tuple[float, ...]) -> Node:
    if isinstance(value, tuple):
        return Node("list", name=name, data=value)
    return Node("constant", name=name, value=value)


def _stray_comma(parser: Parser) -> Doubt | None:
    found = (stray_comma(parser.tokens, commas) for commas in parser.commas)
    return next(filter(None, found), None)


def _agree(doubt: Doubt, scope: Scope, rule: Rule) -> bool:
    """Whether the readings are one function, as both readings of sin x/1 are."""
    if doubt.code not in ("ambiguous_reach", "ambiguous_division") or rule is not Parser.formula:
        return False
    try:
        texts = map(text_of, doubt.readings)
        trees = [
            checked(libraries.translated(rule(Parser(tokenize(t), scope, str)))) for t in texts
        ]
        programs = list(map(compiled, trees))
    except InputError:
        return False
    if any(name not in _SMOOTH for program in programs for name, _ in program.steps):
        return False  # a few points cannot tell
    first, second = (program.values(_PROBES) for program in programs)
    return bool(
        np.allclose(first, second, 1e-12, 0, equal_nan=True) and np.any(np.abs(first) > 1e-9)
    )
