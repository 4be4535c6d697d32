"""The chi family: how far from its centre a normal draw lands in many dimensions."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from iscore.arrays import Array, Interval
from iscore.distributions import Family


@dataclass(frozen=True)
class Chi(Family):
    """The length of a vector of df independent normal(0, scale) coordinates."""

    df: float
    scale: float = 1.0
    name = "chi"

    @property
    def pieces(self) -> tuple[Interval, ...]:
        return ((0.0, math.inf),)

    @np.errstate(all="ignore")
    def _half_square(self, x: Array) -> Array:
        return np.square(np.maximum(x, 0) / self.scale) / 2

    @np.errstate(all="ignore")
    def log_density(self, x: Array) -> Array:
        constant = (self.df / 2 - 1) * math.log(2) + math.lgamma(self.df / 2)
        power = (self.df - 1) * np.log(x) - self.df * math.log(self.scale)
        return np.where(x > 0, power - self._half_square(x) - constant, -np.inf)

    def cdf(self, x: Array) -> Array:
        return special.gammainc(self.df / 2, self._half_square(x))

    def survival(self, x: Array) -> Array:
        return special.gammaincc(self.df / 2, self._half_square(x))

    def quantile(self, u: Array) -> Array:
        return self.scale * np.sqrt(2 * special.gammaincinv(self.df / 2, u))

    def upper_quantile(self, u: Array) -> Array:
        return self.scale * np.sqrt(2 * special.gammainccinv(self.df / 2, u))

    @np.errstate(all="ignore")
    def draw(self, rng: np.random.Generator, n: int) -> Array:
        # One try of Marsaglia and Tsang's method for a gamma of shape df/2 + 1, and the slow
        # inverse CDF for the few that it rejects: exact, and the same random numbers for any df.
        normal, coin, spare, shrink = np.maximum(rng.random((n, 4)).T, 2.0**-54)
        z, mode = special.ndtri(normal), self.df / 2 + 2 / 3
        cube = (1 + z / math.sqrt(9 * mode)) ** 3
        rejected = ~(np.log(coin) < z * z / 2 + mode * (1 - cube + np.log(cube)))
        gamma = mode * cube
        gamma[rejected] = special.gammaincinv(self.df / 2 + 1, spare[rejected])
        return np.maximum(self.scale * np.sqrt(2 * gamma) * shrink ** (1 / self.df), 1e-300)
