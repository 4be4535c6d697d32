"""Every row of tests/reference."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import iscore

REFERENCE = Path(__file__).parents[1] / "reference"
RESULTS = ("value", "limit", "snis_limit", "variance", "snis_variance")


def load(name):
    return json.loads((REFERENCE / name).read_text("utf-8"))


TYPED = load("typed_input.json")
PARETO_ROWS = list(csv.DictReader((REFERENCE / "pareto_k.csv").read_text().splitlines()))

# What the message for each refused row must say.
CAUSES = {
    "": "nothing was entered",
    "exp(-x": "unclosed bracket",
    "y^2": "“y” is unknown; the variable is x",
    "epx(x)": "unknown function. Did you mean exp",
    "0,5*x": r"decimal comma. Write 0\.5",
    "log(x)": "undefined for x < 0, where the target has mass",
    "x.real": "Attributes .* are not part of a formula",
    "9^9^9^9": "too large",
    "normal(0, -1)": "sd must be positive",
    "uniform(3, 1)": "low must be below high",
    "0.5*normal(0, 1) + 0.6*cauchy(0, 1)": r"weights sum to 1\.1",
    "sin(x)": "density cannot be negative",
    "1/(1 + abs(x))": "integral is infinite",
}


@pytest.mark.parametrize(
    "row",
    load("problems.json") + load("further_problems.json"),
    ids=lambda row: row.get("name") or f"{row['target']} | {row['integrand']} | {row['proposal']}",
)
def test_analyze_matches_the_reference(row):
    problem = iscore.Problem(row["target"], row["integrand"], row.get("support"))
    theory = iscore.analyze(problem, row["proposal"])
    for key in row.keys() & RESULTS:
        expected = float(row[key])
        near_zero = 1e-10 * float(row["value"]) ** 2 if expected == 0 else 0
        assert getattr(theory, key) == pytest.approx(expected, 1e-6, near_zero, nan_ok=True), key


@pytest.mark.parametrize("row", PARETO_ROWS, ids=lambda row: f"{row['n']}, {row['proposal_sd']}")
def test_pareto_k_matches_loo(row):
    n, q = int(row["n"]), stats.norm(0.1, float(row["proposal_sd"]))
    x = q.ppf((np.arange(n) + 0.5) / n)
    k = iscore.pareto_k(stats.norm.logpdf(x) - q.logpdf(x))
    assert k == pytest.approx(float(row["pareto_k"]), abs=1e-6)


@pytest.mark.parametrize("row", TYPED["same"], ids=lambda row: row["typed"])
def test_typed_text_equals_its_clean_form(row):
    if row["field"] == "proposal":
        assert iscore.as_distribution(row["typed"]) == iscore.as_distribution(row["clean"])
    else:
        x = np.linspace(-4, 4, 33)
        typed, clean = (iscore.Formula(row[key])(x) for key in ("typed", "clean"))
        np.testing.assert_allclose(typed, clean, rtol=1e-14)


@pytest.mark.parametrize("row", TYPED["refused"], ids=lambda row: row["cause"])
def test_a_refusal_names_the_cause_and_the_field(row):
    fields = {"target": "normal(0, 1)", "integrand": "x", "proposal": "normal(0, 2)"}
    fields[row["field"]] = row["typed"]
    with pytest.raises(iscore.InputError, match=CAUSES[row["typed"]]) as caught:
        iscore.analyze(iscore.Problem(fields["target"], fields["integrand"]), fields["proposal"])
    assert caught.value.field == row["field"]
