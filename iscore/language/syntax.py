"""Tokens to a tree, by recursive descent. Nothing typed is ever run as code."""

import math
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from iscore.errors import InputError, refusal
from iscore.language.notation import Token, tokenize

MAX_DEPTH = 30

_CLOSING = {"(": ")", "[": "]", "{": "}"}
_COMPARISONS = {"<", "<=", ">", ">=", "==", "!="}
_KEYWORDS = {"and", "or", "not", "if", "else", "in"}
_VALUES = {"x", "pi", "e", "inf", "infty", "infinity"}
_BRACKETS_OPTIONAL = {
    *("sin", "cos", "tan", "sinh", "cosh", "tanh", "arcsin", "arccos", "arctan"),
    *("exp", "log", "ln", "log2", "log10", "sqrt"),
}
_FUNCTION = "|".join(sorted(_BRACKETS_OPTIONAL - {"log2", "log10"}))
_RUN_TOGETHER = re.compile(rf"(x|pi|{_FUNCTION})(x|pi|(?<=[xi])(?:e|abs|{_FUNCTION}))")


@dataclass(frozen=True)
class Node:
    """`kind` is number, name, call, named, chain or an operator; sums and products are flat."""

    kind: str
    children: tuple["Node", ...] = ()
    name: str = ""
    value: float = 0.0

    def walk(self) -> Iterator["Node"]:
        """Every node, children before parents."""
        for child in self.children:
            yield from child.walk()
        yield self

    @property
    def has_x(self) -> bool:
        return X in self.walk()


X = Node("name", name="x")


def number(value: float) -> Node:
    return Node("number", value=value)


def call(name: str, *arguments: Node) -> Node:
    return Node("call", arguments, name)


def _joined(kind: str, parts: list[Node]) -> Node:
    return parts[0] if len(parts) == 1 else Node(kind, tuple(parts))


def parse(text: str) -> Node:
    parser = _Parser(text)
    tree = parser.whole()
    if parser.next.kind != "end":
        raise parser.surprise()
    return tree


def decimal_comma(text: str) -> InputError | None:
    """The likelier cause, when a comma between digits made `text` unreadable."""
    # In a list such as 0,1,1000 no comma stands out from the others.
    match = re.search(r"(?<![\d.,，])(\d+)[,，](\d+)(?![\d.]|[,，]\S)", text)
    return match and refusal("decimal_comma", typed=match[0], fixed=f"{match[1]}.{match[2]}")


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens: list[Token] = []
        for token in tokenize(text):
            if pair := _RUN_TOGETHER.fullmatch(token.text):
                self.tokens += [token._replace(text=pair[1]), Token("name", pair[2], False)]
            else:
                self.tokens.append(token)
        self.tokens += [Token("end", "", False)] * 2
        self.position = 0
        self.depth = 0
        self.inside_bars = False
        self.inside_question = False

    @property
    def next(self) -> Token:
        return self.tokens[self.position]

    def take(self, *texts: str) -> str:
        if self.next.text not in texts:
            return ""
        self.position += 1
        return self.tokens[self.position - 1].text

    def surprise(self) -> InputError:
        token = self.next
        if token.kind == "end":
            return refusal("unfinished", token=self.tokens[self.position - 1].text)
        if token.text in _CLOSING.values() and not self.depth:
            return refusal("unopened_bracket", closing=token.text)
        hint = decimal_comma(self.text) if token.text == "," else None
        return hint or refusal("unexpected", token=token.text)

    def nested(self, rule: Callable[[], Node], inside_bars: bool | None = None) -> Node:
        if self.depth >= MAX_DEPTH:
            raise refusal("too_deep", limit=MAX_DEPTH)
        outer = self.inside_bars
        self.inside_bars = outer if inside_bars is None else inside_bars
        self.depth += 1
        node = rule()
        self.depth -= 1
        self.inside_bars = outer
        return node

    def close(self, opening: str, *closings: str) -> None:
        if not self.take(*closings):
            if self.next.kind == "end" or self.next.text in _CLOSING.values():
                raise refusal("unclosed_bracket", opening=opening, closing=closings[0])
            raise self.surprise()

    def whole(self) -> Node:
        """E[…] or P(…) around everything is the question itself: the integrand is inside."""
        first, second = self.tokens[:2]
        if first.text in ("e", "p", "pr") and second.text in _CLOSING:
            self.position, self.inside_question = 1, True
            inner = self.atom()
            self.inside_question = False
            is_event = inner.kind in ("chain", "and", "or", "not")
            is_mean = first.text == "e" and not re.match(r"\s*e", self.text)
            if self.next.kind == "end" and (is_mean or (is_event and first.text != "e")):
                return inner
            self.position = 0
        return self.expression()

    def expression(self) -> Node:
        value = self.either()
        if not self.take("if"):
            return value
        condition = self.either()
        if not self.take("else"):
            raise self.surprise()
        return call("where", condition, value, self.nested(self.expression))

    def either(self) -> Node:
        parts = [self.both()]
        while self.take("or") or self.take_bar_as_or(parts[-1]):
            parts.append(self.both())
        return _joined("or", parts)

    def take_bar_as_or(self, left: Node) -> bool:
        if self.inside_bars or self.next.text != "|":
            return False
        if self.inside_question and self.depth == 1:
            raise refusal("conditional")
        if left.kind not in ("chain", "and", "or", "not") or not self.take("|"):
            return False
        if not self.next.after_space:
            self.take("|")
        return True

    def both(self) -> Node:
        parts = [self.comparison()]
        while self.take("and"):
            parts.append(self.comparison())
        return _joined("and", parts)

    def comparison(self) -> Node:
        if self.take("not", "!", "~"):
            return Node("not", (self.nested(self.comparison),))
        parts, operators = [self.sum()], []
        if self.take("in"):
            if not (opening := self.take("(", "[")):
                raise self.surprise()
            ends = self.arguments(opening)
            if len(ends) != 2:
                raise refusal("argument_count", name="in", expected=2, count=len(ends))
            return Node("chain", (ends[0], parts[0], ends[1]), "< <")
        while operator := self.take(*_COMPARISONS):
            operators.append(operator)
            parts.append(self.sum())
        return Node("chain", tuple(parts), " ".join(operators)) if operators else parts[0]

    def sum(self) -> Node:
        parts = [self.product()]
        while sign := self.take("+", "-"):
            term = self.product()
            parts.append(Node("negative", (term,)) if sign == "-" else term)
        return _joined("sum", parts)

    def product(self) -> Node:
        parts = [self.signed()]
        while True:
            if operator := self.take("*", "/"):
                factor = self.signed()
                parts.append(Node("divisor", (factor,)) if operator == "/" else factor)
            elif self.starts_factor():
                if parts[-1].kind == "divisor" and not self.leaves_divisor(parts[-1]):
                    raise refusal("ambiguous_division")
                parts.append(self.power())
            else:
                return _joined("product", parts)

    def leaves_divisor(self, divisor: Node) -> bool:
        """Whether a factor that follows a/b with no operator is clearly not under the line."""
        token, bracketed = self.next, self.tokens[self.position - 1].text == ")"
        if token.text == "indicator" or (bracketed and token.after_space):
            return True
        if token.text in ("e", "exp"):  # 1/√(2π)e^(…), 1/2 exp(…)
            return not divisor.has_x and (bracketed or token.after_space)
        weighs = token.text not in _VALUES | _BRACKETS_OPTIONAL | {"gamma", "abs"}  # 1/2 N(0, 1)
        return weighs and token.kind == "name" and token.after_space and not divisor.has_x

    def starts_factor(self) -> bool:
        token = self.next
        if token.text == "|":
            return not self.inside_bars and self.bar_opens()
        return token.text in _CLOSING or (token.kind == "name" and token.text not in _KEYWORDS)

    def bar_opens(self) -> bool:
        """After a value, a bar opens |…| as in 2|x|, or is R's "or" as in x < 0 | x > 1."""
        depth = 0
        for token in self.tokens[self.position + 1 :]:
            depth += (token.text in _CLOSING) - (token.text in _CLOSING.values())
            if token.text in _COMPARISONS or depth < 0:
                return False
            if token.text == "|" and not depth:
                return self.tokens[self.position + 1].text != "|"
        return False

    def signed(self) -> Node:
        if sign := self.take("+", "-"):
            operand = self.nested(self.signed)
            return Node("negative", (operand,)) if sign == "-" else operand
        return self.power()

    def power(self) -> Node:
        base = self.atom()
        if self.take("positive_part"):
            base = call("max", base, number(0.0))
        if not self.take("^"):
            return base
        bare_minus = self.next.text == "-"
        exponent = self.nested(self.signed)
        if bare_minus and base.name == "e" and exponent.has_x and self.divides_by_number():
            raise refusal("ambiguous_reach", operator="^")  # e^-x^2/2
        bare = self.tokens[self.position - 1].kind == "number"
        if bare and not base.has_x and self.next.text == "x" and not self.next.after_space:
            raise refusal("ambiguous_reach", operator="^")
        return Node("power", (base, exponent))

    def divides_by_number(self) -> bool:
        return self.next.text == "/" and self.tokens[self.position + 1].kind == "number"

    def atom(self) -> Node:
        token = self.next
        if opening := self.take(*_CLOSING, "|"):
            inner = self.nested(self.expression, inside_bars=opening == "|")
            self.close(opening, _CLOSING.get(opening, "|"))
            return call("abs", inner) if opening == "|" else inner
        if token.kind not in ("number", "name") or token.text in _KEYWORDS:
            raise self.surprise()
        self.position += 1
        return _literal(token.text) if token.kind == "number" else self.named(token.text)

    def named(self, name: str) -> Node:
        if name == "e" and self.next.text in _CLOSING and not self.next.after_space:
            raise refusal("misspelt_function", name=name, suggestion="exp")
        if name in _VALUES:
            return Node("name", name=name)
        if name in ("frac", "dfrac", "tfrac") and self.next.text == "{":
            return Node("product", (self.atom(), Node("divisor", (self.atom(),))))
        if opening := self.take(*_CLOSING):
            return call(name, *self.arguments(opening))
        if name not in _BRACKETS_OPTIONAL:
            return Node("name", name=name)
        if self.take("^"):  # sin^2(x); sin^-1 would mean arcsin, so only a plain number will do
            exponent = self.atom() if self.next.text != "-" else X
            if exponent.kind != "number":
                raise refusal("ambiguous_reach", operator="^")
            return Node("power", (self.nested(lambda: self.named(name)), exponent))
        parts = [self.nested(self.power)]
        while self.next.text in _VALUES:
            if name == "sqrt":
                raise refusal("ambiguous_reach", operator="√")
            parts.append(self.nested(self.power))
        divided = self.next.text == "/" and parts[-1].name != "abs"
        scaled = self.next.text == "*" and not any(part.has_x for part in parts)  # sin pi*x
        if (divided or scaled) and name != "sqrt":
            raise refusal("ambiguous_reach", operator=name)
        return call(name, _joined("product", parts))

    def arguments(self, opening: str) -> list[Node]:
        found: list[Node] = []
        while self.next.text not in _CLOSING.values() and (not found or self.take(",")):
            if found and self.next.text == ")":
                break
            label = self.next
            if is_named := label.kind == "name" and self.tokens[self.position + 1].text == "=":
                self.position += 2
            value = self.nested(self.expression, inside_bars=False)
            found.append(Node("named", (value,), label.text) if is_named else value)
        half_open = (")", "]") if len(found) == 2 else ()  # U[0, 1)
        self.close(opening, _CLOSING[opening], *half_open)
        return found


def _literal(text: str) -> Node:
    value = float(text)
    if math.isinf(value):
        raise refusal("too_large")
    if value < sys.float_info.min and text.partition("e")[0].strip("0."):
        raise refusal("too_small", typed=text)
    return number(value)
