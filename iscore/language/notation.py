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
        **{"θ": "theta", "φ": " dnorm ", "↦": "->"},
    }
)
_CHINESE_NAMES = {
    **{"对数正态": "lognormal", "正态": "normal", "高斯": "normal", "指数": "exponential"},
    **{"均匀": "uniform", "柯西": "cauchy", "拉普拉斯": "laplace", "帕累托": "pareto"},
    **{"伽马": "gamma", "伽玛": "gamma", "贝塔": "beta", "截断": "truncated", "分布": ""},
}
_HEADING = r"(?:[a-z](?:_\w|[*~\u0302\u0303])?|pi|phi|dnorm)"  # π and φ are respelt by now
_BRACED = r"\{((?:[^{}]|\{[^{}]*\})*)\}"
_INDICATOR = r"(?<![\w.^])[1I]\s*_\s*"
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in [
        *_CHINESE_NAMES.items(),
        (r"""^\s*["'“‘](.*)["'”’]\s*$""", r"\1"),
        (r"\\[lr]?vert(?![a-z])", "|"),
        (r"\\(?:left|right|big)\b|\\[,;! ]", " "),
        (r"\\(?:math[a-z]+|operatorname|text)\s*\{(\w+)\}", r" \1"),
        (r"\\(?:cdot|times)(?![a-z])", "*"),
        (r"\\ge(?:q|qslant)?(?![a-z])", ">="),
        (r"\\gt(?![a-z])", ">"),
        (r"\\lt(?![a-z])", "<"),
        (rf"\\sqrt\s*\[3\]\s*{_BRACED}", r" cbrt(\1)"),
        (rf"\\sqrt\s*\[(\w+)\]\s*{_BRACED}", r"((\2)^(1/\1))"),
        (r"\\sqrt\s*\[", "\\\\["),  # any other root is refused, not read as a product
        (r"\\([dt]?frac)\s*(\d)(\d)", r" \1{\2}{\3}"),
        (r"\\le(?:q|qslant)?(?![a-z])", "<="),
        (r"\\sim\b", "~"),
        (r"\\Phi\b", " pnorm"),
        (r"\bPhi\b", "pnorm"),
        (r"\\(?=[{}])", ""),
        (r"\\propto\b", "="),
        (r"\\(?=[A-Za-z])", " "),
        # A heading such as "h(x) =", "X ~", "f <- function(x)" or "lambda x:".
        (rf"(?i)^\s*(?:{_HEADING}\s*\(\s*x\s*\)|[a-wyz])\s*(?::?=(?!=)|<-)|^\s*[a-z]\s*~", ""),
        (r"(?i)^\s*(?:lambda\s+x\s*:|(?:function|\\|def\s+\w+)\s*\(\s*x\s*\):?|x\s*->)", ""),
        (r"\breturn\b|\.astype\((?:float|int)\)|\bfloat(?=\()", ""),
        (r"(?<=\))\.pdf\(x\)", ""),
        (r"(?i)(?<=\w)\s*\(\s*x\s*[;|]\s*(?=[^()<>|]*,)", "("),  # N(x; 0, 1)
        (r"(?i)\b(?:sigma\s*(?:\^|\*\*)?\s*(?:2|\(2\)))\s*=(?!=)", "var="),
        (r"\bt_?(?:(\d+)|\{([\d.]+)\})(?![\w.(])", r"t(\1\2)"),
        (r"\blog_(?:(2|10)|\{(2|10)\})", r"log\1\2 "),
        (r"(?<=\d)_(?=\d{3})", ""),
        (r"\b(?:np|numpy)\.random\.(?:standard_(?=t|normal|cauchy)|(?=uniform|lognormal))", ""),
        (r"\b(?:np|numpy)\.random\.", "scipy_"),
        (r"(?i)\b(?:np|numpy|math|(?:scipy\.)?special)\.(?=[a-z])", ""),
        (r"(?i)\b(?:scipy\.stats|stats|st)\.(?=[a-z])", "scipy_"),
        (r"(?i)\b(?:scipy_)?norm\.pdf\b", "dnorm"),
        (r"(?i)\b(?:scipy_)?norm\.cdf\b", "pnorm"),
        (r"(?i)\bas\.(?:numeric|integer)\b", "indicator"),
        (r"(?i)\bstudent(?:'s|’s)?[- ]t\b", "student_t"),
        (r"(?i)\blog-normal\b", "lognormal"),
        # 1_{[a, b]}(x) and 1_{x > 2}(x): the (x) is an argument, not a factor.
        (
            rf"{_INDICATOR}\{{?\s*([\[(][^{{}}()\[\]]*,[^{{}}()\[\]]*[\])])\s*\}}?(?:\s*\([xX]\))?",
            r"(x in \1)",
        ),
        (rf"{_INDICATOR}{_BRACED}(?:\s*\([xX]\))?", r" indicator(\1)"),
        (rf"{_INDICATOR}(?=\()", " indicator"),
        (r"(?<![\w.^])1(?=\s*\{|\[)", " indicator"),
        (r"\*\*", "^"),
        (r"(?<=\))\s*[_^](?:\{\+\}|\(\+\)|\+(?=\s*(?:$|[*/)])))", " positive_part "),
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
    text = _SUPERSCRIPTS.sub(lambda match: f"^({re.sub('(?<=ˣ)(?=[²³⁴])', '^', match[0])})", text)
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
