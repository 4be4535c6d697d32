"""The named families. Written out because scipy.stats costs about 50 µs a call in checks."""

import math
from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from iscore.arrays import Array, Interval
from iscore.distributions import Family
from iscore.errors import refusal

_LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)


def _log1p_square(z: Array) -> Array:
    logs = np.log1p(z * z)
    return np.where(np.isinf(logs), 2 * np.log(np.abs(z)), logs) if np.isinf(logs).any() else logs


class _Symmetric(Family):
    """A location and scale (its last two parameters) on a shape that is symmetric about 0."""

    @cached_property
    def _placement(self) -> tuple[float, float]:
        *_, location, scale = self.parameters.values()
        return location, scale

    @abstractmethod
    def _log_shape(self, z: Array) -> Array: ...

    @abstractmethod
    def _cdf(self, z: Array) -> Array: ...

    @abstractmethod
    def _quantile(self, u: Array) -> Array: ...

    @np.errstate(all="ignore")
    def log_density(self, x: Array) -> Array:
        location, scale = self._placement
        return self._log_shape((np.asarray(x) - location) / scale) - math.log(scale)

    def cdf(self, x: Array) -> Array:
        return self._cdf((x - self._placement[0]) / self._placement[1])

    def survival(self, x: Array) -> Array:
        return self._cdf((self._placement[0] - x) / self._placement[1])

    def quantile(self, u: Array) -> Array:
        return self._placement[0] + self._placement[1] * self._quantile(u)

    def upper_quantile(self, u: Array) -> Array:
        return self._placement[0] - self._placement[1] * self._quantile(u)


@dataclass(frozen=True)
class Normal(_Symmetric):
    mean: float = 0.0
    sd: float = 1.0
    name = "normal"

    def _log_shape(self, z: Array) -> Array:
        return -0.5 * z * z - _LOG_ROOT_TWO_PI

    def _cdf(self, z: Array) -> Array:
        return special.ndtr(z)

    def _quantile(self, u: Array) -> Array:
        return special.ndtri(u)

    def draw(self, rng: np.random.Generator, n: int) -> Array:
        return self.mean + self.sd * rng.standard_normal(n)


@dataclass(frozen=True)
class StudentT(_Symmetric):
    df: float
    loc: float = 0.0
    scale: float = 1.0
    name = "student_t"

    def _log_shape(self, z: Array) -> Array:
        constant = special.betaln(0.5, self.df / 2) + 0.5 * math.log(self.df)
        return -(self.df + 1) / 2 * _log1p_square(z / math.sqrt(self.df)) - constant

    def _cdf(self, z: Array) -> Array:
        return special.stdtr(self.df, z)

    def _quantile(self, u: Array) -> Array:
        return special.stdtrit(self.df, u)

    @np.errstate(all="ignore")
    def draw(self, rng: np.random.Generator, n: int) -> Array:
        # Bailey's polar form: exact, smooth in df, and far cheaper than the inverse CDF.
        radius, angle = rng.random((n, 2)).T
        z = np.sqrt(self.df * np.expm1(-2 / self.df * np.log(1 - radius))) * np.cos(np.pi * angle)
        return np.clip(self.loc + self.scale * z, -1e300, 1e300)


@dataclass(frozen=True)
class Cauchy(_Symmetric):
    loc: float = 0.0
    scale: float = 1.0
    name = "cauchy"

    def _log_shape(self, z: Array) -> Array:
        return -_log1p_square(z) - math.log(math.pi)

    def _cdf(self, z: Array) -> Array:
        return np.arctan2(1, -z) / np.pi

    @np.errstate(all="ignore")
    def _quantile(self, u: Array) -> Array:
        return -1 / np.tan(np.pi * u)


@dataclass(frozen=True)
class Laplace(_Symmetric):
    loc: float = 0.0
    scale: float = 1.0
    name = "laplace"

    @property
    def special_points(self) -> tuple[float, ...]:
        return (self.loc,)

    def _log_shape(self, z: Array) -> Array:
        return -np.abs(z) - math.log(2)

    def _cdf(self, z: Array) -> Array:
        tail = np.exp(-np.abs(z)) / 2
        return np.where(z < 0, tail, 1 - tail)

    @np.errstate(all="ignore")
    def _quantile(self, u: Array) -> Array:
        return np.copysign(np.log(2 * np.minimum(u, 1 - u)), u - 0.5)


class _FromStart(Family):
    """A family on (start, ∞) with a simple cumulative hazard H = -log(survival)."""

    start: float

    @property
    def pieces(self) -> tuple[Interval, ...]:
        return ((self.start, math.inf),)

    @abstractmethod
    def _hazard(self, x: Array) -> Array: ...

    @abstractmethod
    def _at_hazard(self, hazard: Array) -> Array: ...

    def cdf(self, x: Array) -> Array:
        return -np.expm1(-self._hazard(np.maximum(x, self.start)))

    def survival(self, x: Array) -> Array:
        return np.exp(-self._hazard(np.maximum(x, self.start)))

    def quantile(self, u: Array) -> Array:
        return self._at_hazard(-np.log1p(-u))

    def upper_quantile(self, u: Array) -> Array:
        return self._at_hazard(-np.log(u))

    @np.errstate(all="ignore")
    def draw(self, rng: np.random.Generator, n: int) -> Array:
        x = self._at_hazard(rng.standard_exponential(n))
        return np.clip(x, math.nextafter(self.start, math.inf), 1e300, out=x)


@dataclass(frozen=True)
class Exponential(_FromStart):
    rate: float = 1.0
    start: float = 0.0
    name = "exponential"
    signed = frozenset({"start"})

    @np.errstate(all="ignore")
    def log_density(self, x: Array) -> Array:
        return _only(x >= self.start, math.log(self.rate) - self._hazard(x))

    def _hazard(self, x: Array) -> Array:
        return self.rate * (x - self.start)

    def _at_hazard(self, hazard: Array) -> Array:
        return self.start + hazard / self.rate


@dataclass(frozen=True)
class Pareto(_FromStart):
    alpha: float
    start: float = 1.0
    name = "pareto"

    @np.errstate(all="ignore")
    def log_density(self, x: Array) -> Array:
        log_ratio = np.log(np.maximum(x, self.start)) - math.log(self.start)
        return _only(
            x >= self.start, math.log(self.alpha / self.start) - (self.alpha + 1) * log_ratio
        )

    def _hazard(self, x: Array) -> Array:
        return self.alpha * np.log(x / self.start)

    def _at_hazard(self, hazard: Array) -> Array:
        return self.start * np.exp(hazard / self.alpha)


def _only(inside: Array, logs: Array) -> Array:
    return logs if np.all(inside) else np.where(inside, logs, -np.inf)


@dataclass(frozen=True)
class Uniform(Family):
    low: float = 0.0
    high: float = 1.0
    name = "uniform"

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.low < self.high:
            raise refusal("low_not_below_high", low=self.low, high=self.high)

    @property
    def pieces(self) -> tuple[Interval, ...]:
        return ((self.low, self.high),)

    def log_density(self, x: Array) -> Array:
        return np.where(
            (x >= self.low) & (x <= self.high), -math.log(self.high - self.low), -np.inf
        )

    def cdf(self, x: Array) -> Array:
        return np.clip((x - self.low) / (self.high - self.low), 0, 1)

    def survival(self, x: Array) -> Array:
        return np.clip((self.high - x) / (self.high - self.low), 0, 1)

    def quantile(self, u: Array) -> Array:
        return self.low + u * (self.high - self.low)

    def upper_quantile(self, u: Array) -> Array:
        return self.high - u * (self.high - self.low)


@dataclass(frozen=True)
class Gamma(Family):
    shape: float
    rate: float = 1.0
    name = "gamma"

    @property
    def pieces(self) -> tuple[Interval, ...]:
        return ((0.0, math.inf),)

    @np.errstate(all="ignore")
    def log_density(self, x: Array) -> Array:
        constant = self.shape * math.log(self.rate) - math.lgamma(self.shape)
        return _only(x > 0, (self.shape - 1) * np.log(x) - self.rate * x + constant)

    def cdf(self, x: Array) -> Array:
        return special.gammainc(self.shape, self.rate * np.maximum(x, 0))

    def survival(self, x: Array) -> Array:
        return special.gammaincc(self.shape, self.rate * np.maximum(x, 0))

    def quantile(self, u: Array) -> Array:
        return special.gammaincinv(self.shape, u) / self.rate

    def upper_quantile(self, u: Array) -> Array:
        return special.gammainccinv(self.shape, u) / self.rate


@dataclass(frozen=True)
class Beta(Family):
    a: float
    b: float
    name = "beta"

    @property
    def pieces(self) -> tuple[Interval, ...]:
        return ((0.0, 1.0),)

    @np.errstate(all="ignore")
    def log_density(self, x: Array) -> Array:
        logs = (self.a - 1) * np.log(x) + (self.b - 1) * np.log1p(-x)
        return _only((x > 0) & (x < 1), logs - special.betaln(self.a, self.b))

    def cdf(self, x: Array) -> Array:
        return special.betainc(self.a, self.b, np.clip(x, 0, 1))

    def survival(self, x: Array) -> Array:
        return special.betaincc(self.a, self.b, np.clip(x, 0, 1))

    def quantile(self, u: Array) -> Array:
        return special.betaincinv(self.a, self.b, u)

    def upper_quantile(self, u: Array) -> Array:
        return special.betainccinv(self.a, self.b, u)


@dataclass(frozen=True)
class LogNormal(Family):
    mu: float = 0.0
    sigma: float = 1.0
    name = "lognormal"

    @property
    def pieces(self) -> tuple[Interval, ...]:
        return ((0.0, math.inf),)

    @np.errstate(all="ignore")
    def _standardised(self, x: Array) -> Array:
        return (np.log(np.maximum(x, 0)) - self.mu) / self.sigma

    @np.errstate(all="ignore")
    def log_density(self, x: Array) -> Array:
        z = self._standardised(x)
        return _only(x > 0, -0.5 * z * z - np.log(x) - math.log(self.sigma) - _LOG_ROOT_TWO_PI)

    def cdf(self, x: Array) -> Array:
        return special.ndtr(self._standardised(x))

    def survival(self, x: Array) -> Array:
        return special.ndtr(-self._standardised(x))

    def quantile(self, u: Array) -> Array:
        return np.exp(self.mu + self.sigma * special.ndtri(u))

    def upper_quantile(self, u: Array) -> Array:
        return np.exp(self.mu - self.sigma * special.ndtri(u))


FAMILIES: dict[str, type[Family]] = {
    family.name: family
    for family in (
        *(Normal, StudentT, Cauchy, Laplace, Exponential),
        *(Uniform, Pareto, Gamma, Beta, LogNormal),
    )
}
