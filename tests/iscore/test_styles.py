"""Random expressions, printed as five kinds of writer would, must read back as themselves."""

import random

import numpy as np
import pytest

import iscore

X = np.array([-2.3, -0.6, 0.2, 0.7, 1.4, 3.1])
OPERATIONS = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power},
    **{"neg": np.negative, "exp": np.exp, "sin": np.sin, "cos": np.cos, "abs": np.abs},
    **{"sqrt": np.sqrt, "log": np.log, "min": np.minimum, "plus": lambda a: np.maximum(a, 0)},
    **{"<": lambda a, b: 1.0 * (a < b), ">=": lambda a, b: 1.0 * (a >= b)},
}
# In a template, {0} is an operand as it stands. With :n it gets brackets unless it binds at
# level n, and with ! before it the template binds at that level.
PLAIN = {
    **{"+": "1!{0:1} + {1:2}", "-": "1!{0:1} - {1:2}", "*": "2!{0:2}*{1:3}", "/": "2!{0:2}/{1:3}"},
    **{"^": "3!{0:4}^{1}", "neg": "1!-{0:2}", "min": "min({0}, {1})", "plus": "max({0}, 0)"},
    **{"<": "({0}<{1})", ">=": "({0} >= {1})", "pi": "pi", "x": "x", "()": "({0})"},
    **{name: name + "({0})" for name in ("exp", "sin", "cos", "abs", "sqrt", "log")},
}
STYLES = {
    "plain": PLAIN,
    "R": PLAIN
    | {"min": "pmin({0},{1})", "plus": "pmax({0}, 0)", "<": "as.numeric({0}<{1})", "x": "theta"}
    | {">=": "ifelse({0} >= {1}, 1, 0)", "*": "2!{0:2} * {1:3}", "/": "2!{0:2} / {1:3}"},
    "NumPy": PLAIN
    | {name: f"np.{name}({{0}})" for name in ("exp", "sin", "cos", "abs", "sqrt", "log")}
    | {"^": "3!{0:4}**{1}", "min": "np.minimum({0}, {1})", "plus": "np.maximum({0}, 0)"}
    | {"pi": "np.pi", ">=": "np.where({0} >= {1}, 1, 0)", "x": "z"},
    "LaTeX": PLAIN
    | {name: rf"\{name}\left({{0}}\right)" for name in ("sin", "cos", "log")}
    | {"/": r"3!\frac{{{0}}}{{{1}}}", "*": r"2!{0:2} \cdot {1:3}", "^": "3!{0:4}^{{{1}}}"}
    | {"exp": "3!e^{{{0}}}", "sqrt": r"3!\sqrt{{{0}}}", "abs": r"\left|{0}\right|", "pi": r"\pi"}
    | {"<": r"3!\mathbb{{1}}\{{{0} < {1}\}}", ">=": r"3!\mathbf{{1}}_{{{0} \geq {1}}}"}
    | {"plus": "3!({0})^+", "min": r"({0:4} \wedge {1:4})", "x": r"\lambda"}
    | {"()": r"\left({0}\right)"},
    "Unicode": PLAIN
    | {"-": "1!{0:1} − {1:2}", "neg": "1!−{0:2}", "*": "2!{0:2}×{1:3}", "/": "2!{0:2} ÷ {1:3}"}
    | {"sqrt": "3!√({0})", "abs": "|{0:4}|", "pi": "π", "x": "θ", "plus": "3!({0})⁺"}
    | {"<": "3!𝟙({0}＜{1})", ">=": "3!𝟙{{{0} ≥ {1}}}", "log": "ln（{0}）", "^": "3!{0:4}{1}"},
}


def tree(rng, depth):
    if not depth:
        return rng.choice(["x", "x", "x", "pi", 2, 3, 0.5, 1.25])
    name = rng.choice([*OPERATIONS, *"+-*/"])
    first, second = tree(rng, depth - 1), tree(rng, rng.randrange(depth))
    if name in ("sqrt", "log"):
        return name, ("+", ("abs", first), 0.5)
    if name == "^":
        return name, first, rng.choice([2, 3])
    if name == "/":
        return name, first, ("+", ("^", second, 2), 2)
    if name == "exp":
        return name, ("sin", first)
    if name in ("<", ">="):  # against a number that no value here equals
        return name, first, rng.choice([0.31, ("neg", 0.31)])
    return (name, first, second) if name in (*"+-*", "min") else (name, first)


def value(node):
    if isinstance(node, tuple):
        return OPERATIONS[node[0]](*map(value, node[1:]))
    return {"x": X, "pi": np.pi}.get(node, node) * np.ones_like(X)


class Printed:
    def __init__(self, node, style):
        self.style, self.level, self.text = style, 4, style.get(node, str(node))
        if isinstance(node, tuple):
            level, _, template = style[node[0]].rpartition("!")
            parts = [Printed(each, style) for each in node[1:]]
            if template == "{0:4}{1}":
                parts[1] = "⁰¹²³"[node[2]]
            self.level, self.text = int(level or 4), template.format(*parts)

    def __format__(self, least):
        return self.text if self.level >= int(least or 0) else self.style["()"].format(self.text)


@pytest.mark.parametrize("style", STYLES)
def test_a_random_expression_reads_back(style):
    rng = random.Random(8)
    for _ in range(400):
        node = tree(rng, rng.randrange(1, 5))
        text = Printed(node, STYLES[style]).text
        if len(text) <= 500:
            formula = iscore.Formula(text)
            np.testing.assert_allclose(formula(X), value(node), 1e-9, 1e-12, err_msg=text)
            np.testing.assert_allclose(iscore.Formula(formula.plain)(X), formula(X), err_msg=text)
