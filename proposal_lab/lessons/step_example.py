"""The step example at finite n. Both estimators depend only on how many draws land on the right,
so the binomial law gives their exact moments, and simulates a whole run with one number."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammaln

from iscore import Array, Estimator

RUNS = 4000


@dataclass(frozen=True)
class Moments:
    bias: float
    variance: float
    mse: float


@dataclass(frozen=True)
class Law:
    """The possible values of each estimator, and their chances."""

    chances: Array
    values: dict[Estimator, Array]

    def exact(self, estimator: Estimator) -> Moments:
        errors = self.values[estimator] - 0.5
        bias = float(self.chances @ errors)
        variance = float(self.chances @ (errors - bias) ** 2)
        return Moments(bias if abs(bias) > 1e-10 else 0.0, variance, variance + bias**2)

    def simulated(self, uniforms: Array) -> dict[Estimator, Array]:
        index = np.minimum(np.searchsorted(self.chances.cumsum(), uniforms), len(self.chances) - 1)
        return {estimator: values[index] for estimator, values in self.values.items()}


def law(split: float, n: int) -> Law:
    """`split` is q's share of the left half."""
    right = 1 - split
    reach = 12 * math.sqrt(n * split * right) + 30  # the counts beyond have no chance in a float
    hits = np.arange(
        max(math.floor(n * right - reach), 0), min(math.ceil(n * right + reach), n) + 1
    )
    logs = hits * math.log(right / split) - gammaln(hits + 1) - gammaln(n - hits + 1)
    chances = np.exp(logs - logs.max())
    on_right, on_left = hits * 0.5 / right, (n - hits) * 0.5 / split
    return Law(
        chances / chances.sum(), {"is": on_right / n, "snis": on_right / (on_right + on_left)}
    )


def uniforms(seed: int, n: int) -> Array:
    return np.sort(np.random.default_rng([seed, n]).random(RUNS))


def estimated(estimates: Array) -> tuple[Moments, Moments]:
    """Moments of simulated estimates, and their standard errors."""
    errors = estimates - 0.5
    terms = np.array([errors, (errors - errors.mean()) ** 2, errors**2])
    standard_errors = terms.std(axis=1, ddof=1) / math.sqrt(len(errors))
    return Moments(*terms.mean(axis=1).tolist()), Moments(*standard_errors.tolist())
