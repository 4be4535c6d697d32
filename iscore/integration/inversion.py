"""The distribution function of a density known only by its values, and its inverse.

The quadrature's panels are cut into cells, until on each a cubic gives x from the mass. Between
the last panel and a pole, or beyond it in a tail, the density follows a power.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from iscore.arrays import Array
from iscore.integration.domain import Domain
from iscore.integration.quadrature import Integral

LogDensity = Callable[[Array], Array]

_GAUSS, _GAUSS_WEIGHTS = (each / 2 for each in np.polynomial.legendre.leggauss(4))
_FIRST_CUTS = 8
_MASS_ERROR = 1e-11  # in one cell, of the whole mass
_SHAPE_ERROR = 1e-3  # of a cell's own mass, so that far draws too follow the density
_NEVER_DRAWN = 1e-18  # a uniform has 53 bits
_MAX_CELLS = 2**16
_STRIPS = 1024  # of equal mass, in which a draw needs no search
_STRIP_ERROR = 5e-7  # of a strip's width
_FIT = np.array([0.03, 0.31, 0.69, 0.97])
_CHECKS = np.array([1e-6, 0.15, 0.5, 0.85, 1 - 1e-6])


def _hermite(share: Array, slopes: Array) -> Array:
    """The share of a cell's width that holds this share of its mass."""
    return share * (
        share * (3 - 2 * share) + (1 - share) * (slopes[0] * (1 - share) - slopes[1] * share)
    )


class Inversion:
    """Arrays hold one entry a cell, in order. `powers` is 0 but in a cell that follows one."""

    @np.errstate(all="ignore")
    def __init__(self, log_density: LogDensity, total: Integral, domain: Domain) -> None:
        self._log_density, self._at = log_density, domain.at
        terms, panels = np.split(total.panels, [total.terms])
        exact = np.exp(total.log_masses[: total.terms] - total.log)
        ones = np.ones(len(terms))
        cells = np.hstack([self._cells(panels), np.array([*terms.T, exact, ones, ones, 0 * ones])])
        cells = np.hstack([cells, self._ends(cells, domain)])
        cells = cells[:, cells[2] > 0]
        cells = cells[:, np.argsort(cells[0])]
        self.low, self.high, self.powers, self.slopes = cells[0], cells[1], cells[5], cells[3:5]
        self.masses, self.centre = cells[2] / cells[2].sum(), domain.centre
        self.below = np.append(0, self.masses.cumsum())
        self.above = np.append(self.masses[::-1].cumsum()[::-1], 0)

    def _density(self, x: Array) -> Array:
        return np.nan_to_num(np.exp(self._log_density(self._at(x).ravel())), posinf=0).reshape(
            x.shape
        )

    def _mass(self, low: Array, high: Array) -> Array:
        x = low[:, None] + (high - low)[:, None] * (0.5 + _GAUSS)
        return self._density(x) @ _GAUSS_WEIGHTS * (high - low)

    def _cells(self, panels: Array) -> Array:
        low, high, ways = *panels.T, _FIRST_CUTS
        done: list[Array] = [np.empty((6, 0))]
        while len(low):
            cuts = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, ways + 1)
            cuts[:, -1] = high
            low, high, ways = cuts[:, :-1].ravel(), cuts[:, 1:].ravel(), 4
            mass, width = self._mass(low, high), high - low
            heights = self._density(np.array([low + 1e-6 * width, high - 1e-6 * width]))
            slopes = np.fmin(mass / width / heights, 3)  # steeper, and the cubic could turn back
            early, late = (low + width * _hermite(np.array(share), slopes) for share in (0.3, 0.7))
            error = np.maximum(
                *(np.abs(self._mass(*ends) - 0.3 * mass) for ends in ((low, early), (late, high)))
            )
            rough = error > np.clip(_SHAPE_ERROR * mass, _NEVER_DRAWN, _MASS_ERROR)
            rough &= width > 2**12 * np.spacing(np.abs(low))
            rough &= sum(each.shape[1] for each in done) + len(low) + 3 * rough.sum() < _MAX_CELLS
            done.append(np.array([low, high, mass, *slopes, 0 * mass])[:, ~rough])
            low, high = low[rough], high[rough]
        return np.hstack(done)

    def _ends(self, cells: Array, domain: Domain) -> Array:
        """A positive power is of the distance from a cell's low end; negative, its high end."""
        found = [np.empty((6, 0))]
        for start, stop in domain.segments if not domain.is_discrete else domain.pieces:
            inside = (cells[0] >= start) & (cells[1] <= stop)
            if not inside.any():
                continue
            for end, edge, side in (
                (start, cells[0, inside].min(), 1),
                (stop, cells[1, inside].max(), -1),
            ):
                origin = end if np.isfinite(end) else domain.centre
                nearer = origin + (edge - origin) * (0.5 if np.isfinite(end) else 2)
                logs = self._log_density(self._at(np.array([edge, nearer])))
                power = (logs[0] - logs[1]) / np.log(2) + (1 if np.isfinite(end) else -1)
                mass = np.exp(logs[0]) * abs(edge - origin) / power
                if edge != end and power > 0 and mass > _NEVER_DRAWN:
                    found.append(np.array([[*sorted((end, edge)), mass, 1, 1, side * power]]).T)
        ends = np.hstack(found)
        missing = 1 - cells[2].sum()
        if missing > 1e-5 and ends.size:  # a logarithm beside the power leaves more out there
            ends[2] *= missing / ends[2].sum()
        return ends

    @np.errstate(all="ignore")
    def quantile(self, u: Array, upper: bool = False) -> Array:
        levels = np.ravel(u)
        if upper:
            cell = len(self.masses) - np.searchsorted(self.above[::-1], levels).clip(
                1, len(self.masses)
            )
            rest = ((levels - self.above[cell + 1]) / self.masses[cell]).clip(0, 1)
            share = 1 - rest
        else:
            cell = np.searchsorted(self.below, levels).clip(1, len(self.masses)) - 1
            share = ((levels - self.below[cell]) / self.masses[cell]).clip(0, 1)
            rest = 1 - share
        low, high = self.low[cell], self.high[cell]
        x = low + (high - low) * _hermite(share, self.slopes[:, cell])
        if (far := np.flatnonzero(self.powers[cell])).size:
            power, end, edge = self._far(cell[far])
            nearness = np.where(power > 0, share[far], rest[far]) ** (1 / np.abs(power))
            step = np.maximum(
                np.abs(edge - end) * nearness, np.maximum(np.spacing(np.abs(end)), 1e-300)
            )
            in_tail = (self.centre + (edge - self.centre) / nearness).clip(-1e300, 1e300)
            x[far] = np.where(np.isinf(end), in_tail, end + np.sign(power) * step)
        return x.reshape(np.shape(u))

    def _far(self, cell: Array) -> tuple[Array, Array, Array]:
        """The power, the end that it runs to, and the edge that it starts from."""
        power, low, high = self.powers[cell], self.low[cell], self.high[cell]
        return power, np.where(power > 0, low, high), np.where(power > 0, high, low)

    @np.errstate(all="ignore")
    def tail(self, x: Array, upper: bool = False) -> Array:
        """The mass below x, or above it."""
        points = np.ravel(x).astype(float)
        cell = np.searchsorted(self.high, points).clip(max=len(self.masses) - 1)
        low, high = self.low[cell], self.high[cell]
        points = points.clip(low, high)
        part = self._mass(points, high) if upper else self._mass(low, points)
        if (far := np.flatnonzero(self.powers[cell])).size:
            power, end, edge = self._far(cell[far])
            in_tail = (edge - self.centre) / (points[far] - self.centre)
            outer = np.where(np.isinf(end), in_tail, (points[far] - end) / (edge - end)) ** np.abs(
                power
            )
            part[far] = self.masses[cell[far]] * np.where((power > 0) == upper, 1 - outer, outer)
        whole = self.above[cell + 1] if upper else self.below[cell]
        return (whole + np.fmin(part, self.masses[cell])).clip(0, 1).reshape(np.shape(x))

    @cached_property
    @np.errstate(all="ignore")
    def _strips(self) -> Array:
        """A cubic's coefficients for each, highest first; NaN where no cubic is good enough."""
        x = self.quantile((np.arange(_STRIPS)[:, None] + np.append(_FIT, _CHECKS)) / _STRIPS)
        start, rise = x[:, 0], x - x[:, :1]
        cubics = rise[:, :4] @ np.linalg.inv(np.vander(_FIT)).T
        error = np.abs(cubics @ np.vander(_CHECKS, 4).T - rise[:, 4:]).max(axis=1)
        cubics[:, 3] += np.where(error < _STRIP_ERROR * rise[:, 3], start, np.nan)
        cubics[[0, -1], 3] = np.nan
        return cubics.T.copy()

    def quick_quantile(self, u: Array) -> Array:
        place = u * _STRIPS
        strip = place.astype(np.intp)
        place -= strip
        x = self._strips[0].take(strip, mode="clip")
        for coefficients in self._strips[1:]:
            x *= place
            x += coefficients.take(strip, mode="clip")
        slow = np.flatnonzero(np.isnan(x))
        x[slow] = self.quantile(u[slow])
        return x
