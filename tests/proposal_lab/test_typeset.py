import pytest

import iscore
from proposal_lab import typeset
from proposal_lab.messages import Translator


def bare(latex):
    for noise in (r"\left", r"\right", r"\allowbreak", r"\text", "\\ ", " "):
        latex = latex.replace(noise, "")
    return latex


@pytest.mark.parametrize(
    ("typed", "latex"),
    [
        ("-x^2", "-{x}^{2}"),
        ("(-x)^2", "{(-x)}^{2}"),
        ("2^x^2", "{2}^{{x}^{2}}"),
        ("(2^x)^2", "{({2}^{x})}^{2}"),
        ("1 - (x - 2)", "1-(x-2)"),
        ("(x + 1)*(x - 1)", r"(x+1)\cdot(x-1)"),
        ("1/(1 + x)", r"\dfrac{1}{1+x}"),
        ("x/2/3", r"\dfrac{x}{2\cdot3}"),
        ("2 < x <= 6", r"\mathbf{1}\{2<x\le6\}"),
        ("x < 0 or x > 1", r"\mathbf{1}\{x<0\lorx>1\}"),
        ("np.sqrt(abs(x))", r"\sqrt{|x|}"),
        ("log(x, 2)", r"\log_{2}(x)"),
        ("1e-7*x", r"10^{-7}\cdotx"),
    ],
)
def test_a_formula_is_typeset_as_it_was_read(typed, latex):
    assert bare(iscore.Formula(typed).latex) == latex


@pytest.mark.parametrize(
    ("typed", "named"),
    [
        ("normal(0, var=4)", "{sd}{=}{2}"),
        ("normal(0, var=2)", r"{sd}{\approx}{1.414}"),
        ("exponential(mean=4)", "{rate}{=}{0.25}"),
    ],
)
def test_the_classic_slips_are_shown_with_the_parameter_named(typed, named):
    assert named in bare(typeset.distribution(iscore.as_distribution(typed), Translator("en")))
