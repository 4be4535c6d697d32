"""Imports run one way, and what a release made public stays where it was."""

import ast
import importlib
from pathlib import Path

import pytest

import iscore

ROOT = Path(__file__).parents[1]
RELEASED = {
    "distributions": "Distribution Family Mixture Truncated",
    "errors": "InputError",
    "families": "Beta Cauchy Exponential Gamma Laplace LogNormal Normal Pareto StudentT Uniform",
    "fitting": "Fit divergence fit",
    "formula": "Formula",
    "problem": "Problem",
    "reading": "as_distribution truncated",
    "replication": "Replications replicate",
    "sampling": "Draws draw_batches",
    "simulation": "Run Running running_mean simulate summarize",
    "suggestion": "Suggestion defend suggest",
    "theory": "Theory analyze log_variances",
    "weights": "effective_sample_size pareto_k pareto_k_threshold",
}


def engine_imports(folder):
    trees = (ast.parse(path.read_text("utf-8")) for path in (ROOT / folder).rglob("*.py"))
    nodes = [node for tree in trees for node in ast.walk(tree)]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    modules |= {each.name for node in nodes if isinstance(node, ast.Import) for each in node.names}
    return {".".join(name.split(".")[:2]) for name in modules if name.startswith("iscore")}


@pytest.mark.parametrize(
    ("folder", "allowed"),
    [
        ("iscore/integration", {"iscore.integration", "iscore.arrays"}),
        ("iscore/language", {"iscore.language", "iscore.arrays", "iscore.errors"}),
        ("proposal_lab", {"iscore"}),
    ],
)
def test_a_folder_imports_only_what_it_may_know_of(folder, allowed):
    assert engine_imports(folder) == allowed


@pytest.mark.parametrize(("module", "names"), RELEASED.items())
def test_a_released_name_keeps_its_module(module, names):
    public = [getattr(iscore, name) for name in iscore.__all__]
    for name in names.split():
        assert getattr(importlib.import_module(f"iscore.{module}"), name) in public
