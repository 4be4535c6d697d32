"""Typed text to tokens: folds the spellings of Python, R, LaTeX and a Chinese keyboard into one."""

import re
import unicodedata
from typing import NamedTuple

from iscore.errors import refusal

MAX_LENGTH = 500

_SUPERSCRIPTS = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ˣ]+")
_FRACTIONS = re.compile("[¼-¾⅐-⅞]")
_SYMBOLS = str.maketrans(
    {
        **dict.fromkeys("−–—‐‑", "-"),
        **dict.fromkeys("×·⋅∙∗", "*"),
        **dict.fromkeys("÷⁄∕", "/"),
        **dict.fromkeys("≥⩾≧", ">="),
        **dict.fromkeys("≤⩽≦", "<="),
        **dict.fromkeys("$`\u200b\u200c\u200d\u2060\ufeff", ""),
        **dict(zip("。、【】《》〈〉∼ˆ∣", ".,[]<><>~^|", strict=True)),
        **{"≠": "!=", "∝": "=", "∧": " and ", "∨": " or ", "且": " and ", "或": " or "},
        **{"π": " pi ", "∞": " inf ", "√": " sqrt ", "∈": " in ", "Φ": " pnorm ", "Γ": " gamma "},
        **{"μ": "mu", "σ": "sigma", "λ": "rate", "α": "alpha", "β": "beta", "ν": "df"},
    }
)
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        (r"\\(?:left|right|big)\b|\\[,;! ]", " "),
        (r"\\(?:math[a-z]+|operatorname|text)\s*\{(\w+)\}", r" \1"),
        (r"\\(?:cdot|times)(?![a-z])", "*"),
        (r"\\geq?(?![a-z])", ">="),
        (r"\\leq?(?![a-z])", "<="),
        (r"\\sim\b", "~"),
        (r"\\Phi\b", " pnorm"),
        (r"\bPhi\b", "pnorm"),
        (r"\\(?=[{}])", ""),
        (r"\\(?=[A-Za-z])", " "),
        # A heading such as "h(x) =", "X ~", "f <- function(x)" or "lambda x:".
        (r"(?i)^\s*(?:[a-z]\s*\(\s*x\s*\)|[a-wyz])\s*(?::?=(?!=)|<-)|^\s*[a-z]\s*~", ""),
        (r"(?i)^\s*(?:lambda\s+x\s*:|function\s*\(\s*x\s*\))", ""),
        (r"(?i)\b(?:np|numpy|math|(?:scipy\.)?special)\.(?=[a-z])", ""),
        (r"(?i)\b(?:scipy\.stats|stats|st)\.(?=[a-z])", "scipy_"),
        (r"(?i)\b(?:scipy_)?norm\.pdf\b", "dnorm"),
        (r"(?i)\b(?:scipy_)?norm\.cdf\b", "pnorm"),
        (r"(?i)\bas\.(?:numeric|integer)\b", "indicator"),
        (r"(?i)\bstudent(?:'s|’s)?[- ]t\b", "student_t"),
        (r"(?i)\blog-normal\b", "lognormal"),
        (r"(?<![\w.^])(?:1_?(?=\s*\{)|1(?=\[)|I_(?=\{))", " indicator"),
        (r"\*\*", "^"),
        (r"\.(?=[*/^])", ""),
        (r"&&?", " and "),
        (r"[;\s]+$", ""),
    ]
]
_TOKEN = re.compile(
    r"(?P<space>\s*)(?:(?P<number>(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?)|(?P<name>[a-z_][a-z_0-9]*)"
    r"|(?P<symbol>[<>=!]=|[-+*/^()\[\]{}<>=,|!~])|(?P<attribute>\.[a-z_]\w*)|(?P<other>\S))",
    re.ASCII,
)


class Token(NamedTuple):
    kind: str
    text: str
    after_space: bool


def _standard_spelling(text: str) -> str:
    # These come before NFKC, which would turn x² into x2.
    text = _SUPERSCRIPTS.sub(lambda match: f"^({match[0]})", text)
    if mixed := re.search(rf"\d{_FRACTIONS.pattern}", text):
        raise refusal("unexpected", token=mixed[0])
    text = _FRACTIONS.sub(lambda match: f"({match[0]})", text)
    text = text.replace("……", "^").replace("——", "-")
    text = unicodedata.normalize("NFKC", text).translate(_SYMBOLS)
    for pattern, replacement in _REWRITES:
        text = pattern.sub(replacement, text)
    return text.lower()


def tokenize(text: str) -> list[Token]:
    if len(text) > MAX_LENGTH:
        raise refusal("too_long", length=len(text), limit=MAX_LENGTH)
    tokens = []
    for match in _TOKEN.finditer(_standard_spelling(text)):
        kind = str(match.lastgroup)
        if kind == "attribute":
            raise refusal("attribute", name=match[kind])
        if kind == "other":
            character = match[kind]
            raise refusal(
                "bad_character",
                character=character if character.isprintable() else ascii(character),
            )
        tokens.append(Token(kind, match[kind], bool(match["space"])))
    if not tokens:
        raise refusal("empty")
    return tokens
