"""The exercises to start from. The first of each kind is its scene's default."""

from proposal_lab.frame import Values


def _expectation(p: str, h: str, q: str, support: str = "", estimator: str = "is") -> Values:
    return {"p": p, "support": support, "h": h, "q": q, "estimator": estimator}


GALLERY = {
    "rare": _expectation("normal(0, 1)", "x > 3", "normal(2, 1)"),
    "moment": _expectation("exponential(rate=1)", "x^2", "exponential(rate=2)"),
    "pole": _expectation("uniform(0, 1)", "1/sqrt(x)", "uniform(0, 1)"),
    "inner_pole": _expectation("student_t(12)", "sqrt(abs(x/(1 - x)))", "cauchy(0, 1)"),
    "cut_short": _expectation("normal(0, 1)", "x^2", "uniform(-2, 2)"),
    "no_mean": _expectation("cauchy(0, 1)", "x", "student_t(0.5)"),
    "option": _expectation("lognormal(0, 0.2)", "max(x - 1.5, 0)", "lognormal(0.3, 0.2)"),
    "posterior": _expectation("x^700*(1 - x)^300", "x", "beta(70, 30)", "0, 1", "snis"),
    "two_wells": _expectation("exp(-(x^2 - 4)^2/4)", "x > 0", "normal(2, 0.7)", "", "snis"),
    "formula": _expectation("cauchy(0, 1)", "x > 2", "1/x^a, x > 2 where a = 2.5"),
    "counts": _expectation(
        "prod(dpois(y, λ))*dlnorm(λ, 1, 1) where y = 5, 2, 4, 7, 3, 4, 6, 3",
        "λ",
        "lognormal(1, 1)",
        "λ > 0",
        "snis",
    ),
    "die": _expectation(
        "[0.3, 0.25, 0.2, 0.125, 0.075, 0.05]",
        "x",
        "a^x, x = 1, ..., 6 where a = 1",
        "x = 1, ..., 6",
    ),
}

INTEGRALS: dict[str, Values] = {
    "area": {"h": "cos(pi*x/2)", "support": "[0, 1]", "q": "1 - a*x^2, 0 < x < 1 where a = 0.4"},
    "peak": {"h": "exp(-2|x - 5|)", "support": "[0, 10]", "q": "normal(5, 4)"},
}
