"""The named families. Written out because scipy.stats costs about 50 µs a call in checks."""

from iscore.distributions import Family
from iscore.families.bounded import Beta, Triangular, Uniform
from iscore.families.counts import (
    Bernoulli,
    Binomial,
    Categorical,
    Geometric,
    NegativeBinomial,
    Poisson,
)
from iscore.families.half_line import (
    Chi,
    ChiSquared,
    Exponential,
    Gamma,
    HalfNormal,
    InverseGamma,
    LogNormal,
    Pareto,
    Rayleigh,
    Weibull,
)
from iscore.families.whole_line import Cauchy, Gumbel, Laplace, Logistic, Normal, StudentT

__all__ = [
    "FAMILIES", "Bernoulli", "Beta", "Binomial", "Categorical", "Cauchy", "Chi", "ChiSquared",
    "Exponential", "Gamma", "Geometric", "Gumbel", "HalfNormal", "InverseGamma", "Laplace",
    "LogNormal", "Logistic", "NegativeBinomial", "Normal", "Pareto", "Poisson", "Rayleigh",
    "StudentT", "Triangular", "Uniform", "Weibull",
]  # fmt: skip

FAMILIES: dict[str, type[Family]] = {
    family.name: family
    for family in (
        *(Normal, StudentT, Cauchy, Laplace, Logistic, Gumbel),
        *(Exponential, Pareto, Weibull, Rayleigh, Gamma, ChiSquared, Chi, HalfNormal),
        *(InverseGamma, LogNormal, Uniform, Beta, Triangular),
        *(Bernoulli, Binomial, Poisson, Geometric, NegativeBinomial),
    )
}
