"""A field's text in its parts: a formula, perhaps a range, and the constants that it defines."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from iscore.errors import InputError, question, refusal
from iscore.language import integral_sign
from iscore.language.list_syntax import is_run
from iscore.language.notation import BRACKETS, END, Token, closing_of, outermost, text_of, tokenize
from iscore.language.tree import COMPARISONS

_WORDS = ("where", "with", "for", "on", "over", "when")
_OF_DATA = ("sum", "prod", "product", "mean", "length", "len", "∑", "∏")


class Clause(NamedTuple):
    start: int
    stop: int
    joint: str = ""  # what led to it


class Statement:
    """`formula`, `range` and each of `definitions` are the typed text of that part.

    A pasted ∫ is taken apart, and `text` is then its formula and range. With `is_range`, the
    text is a range, such as a support, and has no formula.
    """

    def __init__(self, text: str, is_range: bool = False) -> None:
        self.text, self.tokens, self.is_integral = text, tokenize(text), False
        self._split(is_range)
        if self.body and any(token.text == "∫" for token in self.tokens[slice(*self.body[:2])]):
            integrand, limits = integral_sign.unpacked(self.tokens[slice(*self.body[:2])])
            self.text = self.in_place(self.body)(f"{integrand}, {limits}" if limits else integrand)
            self.tokens, self.is_integral = tokenize(self.text), True
            self._split(is_range)

    def _split(self, is_range: bool) -> None:
        self.body: Clause | None = None
        self.limits: Clause | None = None
        self.values: dict[str, Clause] = {}
        open_part, name = "", ""
        for clause in _clauses(self.tokens):
            tokens = self.tokens[clause.start : clause.stop]
            is_first = not self.body and not (is_range and self.limits)
            arrow = self._definition_length(clause, is_first, is_range)
            if arrow:
                open_part, name = "value", tokens[0].key
                if name in self.values:
                    raise refusal("two_values", name=tokens[0].raw)
                self.values[name] = Clause(clause.start + arrow, clause.stop)
            elif open_part == "value" and _continues_value(clause, tokens, is_first):
                self.values[name] = self.values[name]._replace(stop=clause.stop)
            elif is_first and not is_range:
                open_part, self.body = "body", clause
            elif self.limits:
                if open_part != "limits":
                    raise refusal("bad_support")
                self.limits = self.limits._replace(stop=clause.stop)
            elif is_range or _is_range(clause, tokens):
                open_part, self.limits = "limits", clause
            elif self.body and open_part == "body":
                self.body = self.body._replace(stop=clause.stop)
            else:
                raise refusal("unexpected", token=clause.joint)

    def _definition_length(self, clause: Clause, is_first: bool, is_range: bool) -> int:
        """Of "a =" or "a <-", if the clause starts a definition."""
        first, second, third, fourth = (
            *self.tokens[clause.start : clause.stop],
            END,
            END,
            END,
            END,
        )[:4]
        later = self.tokens[clause.stop :]
        if first.kind != "name":
            return 0
        if (
            is_first
            and clause.joint not in _WORDS
            and not any(each.key == first.key for each in later)
        ):
            return 0
        if second.text == "=":
            return 0 if self._counts(clause.start, is_range and is_first) else 2
        is_code = fourth.text in ("c", "[") or (later and later[0].text == ";")
        return 3 if (second.text, third.text, third.gap) == ("<", "-", "") and is_code else 0

    def _counts(self, start: int, is_range: bool) -> bool:
        """Whether "k = …" lists the variable's values, as k = 0, 1, 2, ... does."""
        rest = self.tokens[start + 2 :]
        ends = (i for i, token in outermost(rest) if token.text in ("=", *_WORDS))
        listed = rest[: next(ends, len(rest))]
        if any(token.text in ("...", ":", "to") for _, token in outermost(listed)):
            return True
        numbers = sum(
            1 + (token.kind == "data") for token in listed if token.kind in ("number", "data")
        )
        is_spaced = any(a.text == "," and b.gap for a, b in pairwise(listed))
        is_list = (
            (numbers > 2 or is_spaced or (listed[:1] and listed[0].kind == "data"))
            and numbers > 1
            and is_run(listed)
        )
        has_data = any(token.text in _OF_DATA for token in self.tokens)
        return bool(is_list) and (is_range or (not has_data and self.tokens[start].text in "xknij"))

    def _typed(self, clause: Clause | None) -> str:
        tokens = self.tokens[clause.start : clause.stop] if clause else []
        return text_of([tokens[0]._replace(lead=""), *tokens[1:]]) if tokens else ""

    @property
    def formula(self) -> str:
        return self._typed(self.body)

    @property
    def range(self) -> str:
        return self._typed(self.limits)

    @property
    def definitions(self) -> dict[str, str]:
        return {name: self._typed(clause) for name, clause in self.values.items()}

    def in_place(self, clause: Clause) -> Callable[[str], str]:
        """Gives the whole text, with other text in place of the clause."""

        def whole(other: str) -> str:
            if not clause.start:
                return other.lstrip(" \"'“‘") + text_of(self.tokens[clause.stop :])
            before, after = self._typed(Clause(0, clause.start)), self.tokens[clause.stop :]
            return f"{before} {other.lstrip()}{text_of(after)}"

        return whole

    def range_as_factor(self) -> InputError:
        assert self.body and self.limits
        is_condition = any(t.text in COMPARISONS for t in self.tokens[slice(*self.limits[:2])])
        rest = "".join(f", {name} = {value}" for name, value in self.definitions.items())
        factored = f"({self.formula.rpartition(') =')[2].strip()})*1{{{self.range}}}{rest}"
        return question("range_in_integrand", [factored] * is_condition)

    def with_values(self, values: Mapping[str, float]) -> str:
        """The text, with these numbers for the constants that it defines."""
        if not values.keys() & self.values.keys():
            return self.text
        tokens = list(self.tokens)
        for name, clause in reversed(self.values.items()):
            if name in values:
                typed = repr(float(values[name])).removesuffix(".0")
                tokens[clause.start : clause.stop] = [tokens[clause.start]._replace(raw=typed)]
        return text_of([tokens[0]._replace(lead=""), *tokens[1:]])


@lru_cache(maxsize=256)
def statement_of(text: str, is_range: bool = False) -> Statement:
    return Statement(text, is_range)


def _clauses(tokens: list[Token]) -> list[Clause]:
    outside = list(outermost(tokens))
    has_else = any(token.text == "else" for _, token in outside)
    found, start, joint = list[Clause](), 0, ""
    for index, token in outside:
        after, then = (*tokens[index + 1 : index + 3], END, END)[:2]
        starts_definition = after.kind == "name" and then.text == "="
        if token.text == "where" and after.text == "(":  # NumPy's function, if it has arguments
            inside = tokens[index + 2 : closing_of(tokens, index + 1)]
            if any(each.text == "," for _, each in outermost(inside)):
                continue
        is_word = token.text in _WORDS or (token.text == "if" and not has_else)
        is_and = token.text == "and" and (
            (joint == "," and start == index)
            or (
                starts_definition
                and any(each.text == "=" for each in tokens[start:index])
                and bool(found)
            )
        )
        if token.text in (",", ";") or is_word or is_and:
            found.append(Clause(start, index, joint))
            start, joint = index + 1, token.text
    found.append(Clause(start, len(tokens), joint))
    if len(found) > 1 and start == len(tokens) and joint not in (",", ";"):
        raise refusal("unfinished", token=tokens[-1].raw)
    return [clause for clause in found if clause.start < clause.stop]


def _continues_value(clause: Clause, tokens: list[Token], needs_body: bool) -> bool:
    if clause.joint in (",", ";") and is_run(tokens):
        return True
    is_cell = clause.joint == ";" and len(tokens) == 1  # such as NA, to be refused as a cell
    return (clause.joint == "," or is_cell) and not needs_body and not _is_range(clause, tokens)


def _is_range(clause: Clause, tokens: list[Token]) -> bool:
    texts = {token.text for _, token in outermost(tokens)}
    if clause.joint in (*_WORDS, "if") or texts & {*COMPARISONS, "in", "to", "="}:
        return True
    is_bracketed = tokens[0].text in BRACKETS and closing_of(tokens, 0) == len(tokens) - 1
    return is_bracketed and any(token.text == "," for token in tokens)
