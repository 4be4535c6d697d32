"""Importance sampling in one dimension. To estimate μ = E_p[h] with draws from a proposal q:

    x = q.draw(rng, n)
    w = p(x) / q(x)
    estimate = mean(h(x) * w)        # self-normalised: sum(h(x) * w) / sum(w)

Read the files in this order:

    problem                  p, h, μ, and the best proposal q*
    sampling, simulation     the lines above, with errors and in constant memory
    theory                   what a proposal will do, exactly
    weights, replication     diagnostics of one run, and many runs
    suggestion, fitting      choosing q
    methods/                 many dimensions, mixing, adapting, rejection and resampling

The rest is what they take in: distributions, and `language/` for typed text. `integration/`
computes the integrals and decides whether they diverge.
"""

from iscore.arrays import Array, Interval
from iscore.distributions import Distribution, Family, Mixture, Truncated
from iscore.errors import InputError, blaming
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
from iscore.fitting import Divergence, Fit, divergence, fit
from iscore.formula import Formula
from iscore.integration.domain import End
from iscore.language.latex import latex_number
from iscore.methods.adaptation import Round, adapt, cross_entropy, cross_entropy_limit
from iscore.methods.chi import Chi as chi
from iscore.methods.dimensions import ProductTheory, analyze_product, simulate_product
from iscore.methods.mixing import (
    MultipleTheory,
    Weighting,
    analyze_multiple,
    defensive,
    simulate_multiple,
)
from iscore.methods.rejection import Rejection, reject
from iscore.methods.resampling import Resample, resample
from iscore.problem import Estimator, Problem
from iscore.reading import as_distribution, truncated
from iscore.replication import Replications, replicate
from iscore.sampling import BATCH, Draws, draw_batches, weigh
from iscore.simulation import Run, Running, running_mean, simulate, summarize
from iscore.suggestion import Suggestion, defend, suggest
from iscore.theory import Theory, analyze, log_variances
from iscore.weights import effective_sample_size, pareto_k, pareto_k_threshold

__all__ = [
    "BATCH", "Array", "Distribution", "Divergence", "Draws", "End", "Estimator", "Family", "Fit",
    "Formula", "InputError", "Interval", "Mixture", "Problem", "Replications", "Run", "Running",
    "Suggestion", "Theory", "Truncated", "analyze", "as_distribution", "beta", "blaming", "cauchy",
    "defend", "divergence", "draw_batches", "effective_sample_size", "exponential", "fit", "gamma",
    "laplace", "latex_number", "log_variances", "lognormal", "normal", "pareto", "pareto_k",
    "pareto_k_threshold", "replicate", "running_mean", "simulate", "student_t", "suggest",
    "summarize", "truncated", "uniform", "weigh",
]  # fmt: skip
__all__ += [
    "MultipleTheory", "ProductTheory", "Rejection", "Resample", "Round", "Weighting", "adapt",
    "analyze_multiple", "analyze_product", "chi", "cross_entropy", "cross_entropy_limit",
    "defensive", "reject", "resample", "simulate_multiple", "simulate_product",
]  # fmt: skip
