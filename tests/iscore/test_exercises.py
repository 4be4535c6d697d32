"""Exercises from course pages and forums, typed as they were written."""

import json
import math
from pathlib import Path

import pytest

import iscore

REFERENCE = Path(__file__).parents[1] / "reference"
EXERCISES = json.loads((REFERENCE / "exercises.json").read_text("utf-8"))
MISREADS = json.loads((REFERENCE / "misreads.json").read_text("utf-8"))


def problem_of(row):
    if "integral" in row:
        return iscore.integral(row["integral"], over=row["over"])
    return iscore.Problem(row["target"], row["integrand"], row.get("support"))


@pytest.mark.parametrize("row", EXERCISES, ids=lambda row: row["name"])
def test_theory_matches_the_reference_and_a_run_agrees(row):
    problem = problem_of(row)
    theory = iscore.analyze(problem, row["proposal"])
    found = {key: getattr(theory, key) for key in ("value", "variance", "snis_variance")}
    found["log_normalizer"] = problem.log_normalizer
    for key in found.keys() & row.keys():
        assert found[key] == pytest.approx(float(row[key]), rel=1e-6), key
    assert iscore.analyze(problem, str(theory.proposal)).variance == theory.variance
    if theory.variance < math.inf:
        n = 100_000
        run = iscore.simulate(problem, row["proposal"], n, seed=1)
        assert abs(run.estimate - row["value"]) < 4 * math.sqrt(row["variance"] / n)


@pytest.mark.parametrize("row", MISREADS, ids=lambda row: row["typed"])
def test_a_spelling_gives_the_value_of_its_clean_form_or_offers_it(row):
    def value(text):
        fields = {key: row.get(key) for key in ("target", "integrand")} | {row["field"]: text}
        return iscore.Problem(**fields).value

    try:
        found = [value(row["typed"])]
    except iscore.InputError as error:
        assert row["must"] == "read or refuse"
        assert len(error.readings) > 1
        found = [value(reading) for reading in error.readings]
    assert pytest.approx(value(row["clean"]), rel=1e-9) in found
