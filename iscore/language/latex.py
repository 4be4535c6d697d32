"""How a text was read, as LaTeX. It is built from the tree, never from the text."""

import math

from iscore.language.functions import function_name
from iscore.language.syntax import Node

_RELATIONS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}
_NAMES = {"pi": r"\pi", "inf": r"\infty", "infty": r"\infty", "infinity": r"\infty"}
_LOGIC = {"and": r"\land", "or": r"\lor"}
_CONDITIONS = {"chain", "and", "or", "not"}
_COMMA = r",\ \allowbreak "


def latex_number(value: float, digits: int = 6) -> str:
    if math.isinf(value):
        return r"\infty" if value > 0 else r"-\infty"
    mantissa, _, power = f"{value:.{digits}g}".partition("e")
    if not power:
        return mantissa
    return ("" if mantissa == "1" else rf"{mantissa}\times ") + f"10^{{{int(power)}}}"


def _bracketed(inner: str) -> str:
    return rf"\left({inner}\right)"


def _operand(node: Node, *loose: str) -> str:
    return _bracketed(formula(node)) if node.kind in loose else formula(node)


def _condition(node: Node) -> str:
    if node.kind == "chain":
        signs = [*(_RELATIONS.get(sign, sign) for sign in node.name.split()), ""]
        return " ".join(
            f"{formula(n)} {sign}" for n, sign in zip(node.children, signs, strict=True)
        )
    parts = [
        _bracketed(_condition(child))
        if child.kind in _LOGIC or node.kind == "not"
        else _condition(child)
        for child in node.children
    ]
    if node.kind == "not":
        return rf"\lnot {parts[0]}"
    return (
        f" {_LOGIC[node.kind]} ".join(parts) if node.kind in _LOGIC else rf"{formula(node)} \ne 0"
    )


def _product(node: Node) -> str:
    def joined(factors: list[Node]) -> str:
        if len(factors) == 1:
            return formula(factors[0])
        return r" \cdot ".join(_operand(factor, "sum", "negative") for factor in factors) or "1"

    above = [child for child in node.children if child.kind != "divisor"]
    below = [child.children[0] for child in node.children if child.kind == "divisor"]
    return rf"\dfrac{{{joined(above)}}}{{{joined(below)}}}" if below else joined(above)


def _call(node: Node) -> str:
    name, parts = function_name(node.name), [formula(child) for child in node.children]
    if name == "abs":
        return rf"\left|{parts[0]}\right|"
    if name == "sqrt":
        return rf"\sqrt{{{parts[0]}}}"
    if name == "indicator":
        return rf"\mathbf{{1}}\{{{_condition(node.children[0])}\}}"
    if name == "where":
        test = _condition(node.children[0])
        return rf"\begin{{cases}}{parts[1]} & {test}\\ {parts[2]} & \lnot({test})\end{{cases}}"
    if name in ("dnorm", "pnorm"):
        x, mean, sd = (*parts, *["0", "1"][len(parts) - 1 :])
        symbol = r"\mathcal{N}" if name == "dnorm" else r"\Phi"
        named = rf"\mathrm{{mean}}{{=}}{{{mean}}}{_COMMA}\mathrm{{sd}}{{=}}{{{sd}}}"
        return rf"{symbol}({x};\ {named})"
    if name == "log":
        return (rf"\log_{{{parts[1]}}}" if parts[1:] else r"\ln") + _bracketed(parts[0])
    label = r"\Gamma" if name == "gamma" else rf"\operatorname{{{name.replace('_', '')}}}"
    return label + _bracketed(", ".join(parts))


def formula(node: Node) -> str:
    if node.kind == "number":
        return latex_number(node.value, 12)
    if node.kind == "name":
        return _NAMES.get(node.name, node.name)
    if node.kind in _CONDITIONS:
        return rf"\mathbf{{1}}\{{{_condition(node)}\}}"
    if node.kind == "negative":
        return "-" + _operand(node.children[0], "sum", "negative")
    if node.kind == "sum":
        first, *rest = node.children
        signed = (("" if term.kind == "negative" else "+") + _operand(term, "sum") for term in rest)
        return " ".join([formula(first), *signed])
    if node.kind == "power":
        base, exponent = node.children
        shown = _operand(base, "sum", "negative", "product", "power")
        if base.kind == "number" and "^" in shown:
            shown = _bracketed(shown)
        return f"{{{shown}}}^{{{formula(exponent).replace('dfrac', 'frac')}}}"
    if node.kind == "named":
        return formula(node.children[0])
    return _product(node) if node.kind == "product" else _call(node)
