"""Importance sampling in one dimension: exact analysis, simulation, and choosing a proposal."""

from iscore.distributions import Distribution, Family, Mixture, Truncated
from iscore.errors import InputError
from iscore.families import Beta as beta
from iscore.families import Cauchy as cauchy
from iscore.families import Exponential as exponential
from iscore.families import Gamma as gamma
from iscore.families import Laplace as laplace
from iscore.families import LogNormal as lognormal
from iscore.families import Normal as normal
from iscore.families import Pareto as pareto
from iscore.families import StudentT as student_t
from iscore.families import Uniform as uniform
from iscore.fitting import Fit, divergence, fit
from iscore.formula import Formula
from iscore.problem import Problem
from iscore.reading import as_distribution, truncated
from iscore.replication import Replications, replicate
from iscore.sampling import Draws, draw_batches
from iscore.simulation import Run, Running, running_mean, simulate, summarize
from iscore.suggestion import Suggestion, defend, suggest
from iscore.theory import Theory, analyze, log_variances
from iscore.weights import effective_sample_size, pareto_k, pareto_k_threshold

__all__ = [
    "Distribution", "Draws", "Family", "Fit", "Formula", "InputError", "Mixture", "Problem",
    "Replications", "Run", "Running", "Suggestion", "Theory", "Truncated", "analyze",
    "as_distribution", "beta", "cauchy", "defend", "divergence", "draw_batches",
    "effective_sample_size", "exponential", "fit", "gamma", "laplace", "log_variances",
    "lognormal", "normal", "pareto", "pareto_k", "pareto_k_threshold", "replicate",
    "running_mean", "simulate", "student_t", "suggest", "summarize", "truncated", "uniform",
]  # fmt: skip
