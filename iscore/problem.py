"""A target p and an integrand h, and everything about them that no proposal can change."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from iscore.arrays import EPSILON, Array, Interval, SignedLog, finite_exp, signed_add
from iscore.distributions import Distribution, Terms, truncate
from iscore.errors import blaming, refusal
from iscore.foreign import BlackBox
from iscore.formula import Formula
from iscore.integration.domain import Domain
from iscore.integration.quadrature import Integral, integrate, quantiles
from iscore.integration.scanning import Function, changes, scan_grid, surround
from iscore.language.cancellation import nudging
from iscore.language.syntax import parse
from iscore.reading import as_distribution, as_support, names_a_distribution, read_distribution

Estimator = Literal["is", "snis"]

WHOLE_LINE = (-math.inf, math.inf)
NO_MASS = -700  # a log density below this is zero to any float


def check_estimator(estimator: str) -> None:
    if estimator not in ("is", "snis"):
        raise refusal("bad_choice", name="estimator", known="is, snis", value=estimator)


def describe_region(low: float, high: float) -> str:
    if math.isinf(low):
        return "−∞ < x < ∞" if math.isinf(high) else f"x < {high:.6g}"
    return f"x > {low:.6g}" if math.isinf(high) else f"{low:.6g} < x < {high:.6g}"


def centred(integrand: SignedLog, mean: Integral) -> SignedLog:
    """h - mean, exactly 0 where the two agree to rounding."""
    resolution = 1e-13 + 8 * EPSILON * abs(mean.log) if mean.sign else 0.0
    return signed_add(integrand, (np.array(-mean.sign), np.array(mean.log)), resolution)


def divided(integral: Integral, log_divisor: float) -> Integral:
    return replace(
        integral,
        log=integral.log - log_divisor,
        log_size=integral.log_size - log_divisor,
        log_masses=integral.log_masses - log_divisor,
    )


class Problem:
    """Estimate μ = E_p[h].

    `target` is a distribution, or an unnormalised density as a formula or callable. `support`
    bounds a formula's domain, and truncates a distribution.
    """

    variable = "x"
    is_integral = False

    def __init__(self, target: Any, integrand: Any, support: Any = None) -> None:
        with blaming("support"):
            ends = WHOLE_LINE if support is None else as_support(support)
        with blaming("target"):
            self.target = _read_target(target, ends)
            self.log_normalizer = 0.0
            if isinstance(self.target, Distribution):
                self.domain = _domain_of(self.target)
            else:
                self.domain = self._normalise(self.target, ends)
        self.support = self.domain.pieces[0][0], self.domain.pieces[-1][1]
        with blaming("integrand"):
            grid = scan_grid(self.support, self.domain.landmarks)
            self.integrand = _read_function(integrand, self.support, grid)
            points = self.integrand.special_points(grid, self.domain.centre)
            self.domain = replace(
                self.domain,
                special_points=(*self.domain.special_points, *points),
                max_panels=_panel_budget(self.target, self.integrand),
            )
            self.domain = _noting_cancellation(self.domain, self.target, self.integrand)
            grid = np.union1d(surround(grid, points), _between(points))
            grid = grid[self.log_density(grid) > NO_MASS]
            _require_defined(self.integrand.signed_log, grid, self.support, "undefined_integrand")
        self._covered: dict[tuple[Interval, ...], Any] = {}

    def _normalise(self, density: Formula | BlackBox, ends: Interval) -> Domain:
        grid = scan_grid(ends)
        centre = float(np.clip(0, *ends))
        points = density.special_points(grid, centre)
        grid = np.union1d(surround(grid, points), _between(points))
        _require_defined(density.signed_log, grid, ends, "undefined_target")
        sign, log = density.signed_log(grid)
        with nudging():
            beyond_rounding = density.signed_log(grid)[1] < log + 0.1
        if (negative := grid[(sign < 0) & beyond_rounding]).size:
            raise refusal(
                "negative_density", x=f"{negative[np.abs(np.abs(negative) - 1).argmin()]:.3g}"
            )
        domain = Domain((ends,), tuple(points), (), centre, 1.0, _panel_budget(density))
        domain = _noting_cancellation(domain, density)
        (total,) = integrate(lambda x: [self.log_density(x, ends)], [[1]], domain)
        if total.divergent_at:
            raise refusal(
                "infinite_target", where=f"{total.divergent_at[-1].point:g}".replace("inf", "∞")
            )
        if total.undecided or not total.sign:
            raise refusal("undecided_target" if total.undecided else "zero_target")
        x, log_dx = total.rule()
        log_masses = np.fmax(self.log_density(x, ends) + log_dx, -np.inf)
        marks = quantiles(x, log_masses, [1e-4, 0.1, 0.5, 0.9, 1 - 1e-4])
        self.log_normalizer = total.log
        return _placed((ends,), tuple(points), marks.tolist(), marks[1:4])

    def log_density(self, x: Array, support: Interval | None = None) -> Array:
        """log p, normalised."""
        if isinstance(self.target, Distribution):
            return self.target.log_density(x)
        low, high = support or self.support
        logs = self.target.signed_log(x)[1] - self.log_normalizer
        return np.where((x >= low) & (x <= high), logs, -np.inf)

    @property
    def plain_proposal(self) -> Distribution | None:
        """What plain Monte Carlo draws from; None for a formula."""
        return self.target if isinstance(self.target, Distribution) else None

    def factors(self, x: Array) -> tuple[SignedLog, Array]:
        return self.integrand.signed_log(x), self.log_density(x)

    def mass_and_mean(self, pieces: tuple[Interval, ...]) -> tuple[Integral, Integral]:
        """∫p and ∫h·p over part of the line."""
        if pieces not in self._covered:
            if len(self._covered) > 64:
                self._covered = {}
            integrals = integrate(self.factors, [[0, 1], [1, 1]], self.domain.over(pieces))
            self._covered[pieces] = tuple(integrals)
            return integrals[0], integrals[1]
        mass, mean = self._covered[pieces]
        return mass, mean

    @cached_property
    def mean(self) -> Integral:
        mass, mean = self.mass_and_mean(self.domain.pieces)
        if not mass.finite or abs(mass.log) > 1e-5:  # p does not integrate to 1: mass was missed
            return replace(mean, undecided=True)
        return divided(mean, mass.log)  # the same nodes above and below, so their rounding cancels

    @property
    def value(self) -> float | None:
        """μ; ±inf if it diverges, nan if it does not exist, None if undecidable."""
        return self.mean.value

    @cached_property
    def plain_spread(self) -> Integral:
        """∫(h - μ)²·p, the variance of plain Monte Carlo."""
        if not self.mean.finite:
            return replace(self.mean, divergent_signs={1.0})
        floor = 2 * self.mean.log_size - 50
        return integrate(self._centred_factors, [[2, 1]], self.domain, floor)[0]

    def _centred_factors(self, x: Array) -> tuple[SignedLog, Array]:
        return centred(self.integrand.signed_log(x), self.mean), self.log_density(x)

    def log_optimal_shape(self, x: Array, estimator: Estimator = "is") -> Array:
        """log(|h|·p) for IS and log(|h - μ|·p) for SNIS: q* before it is normalised."""
        check_estimator(estimator)
        (_, log_h), log_p = self.factors(x) if estimator == "is" else self._centred_factors(x)
        with np.errstate(invalid="ignore"):
            return np.fmax(log_h + log_p, -np.inf)

    @cached_property
    def _shape_integrals(self) -> list[Integral]:
        def factors(x: Array) -> list[Array]:
            (sign, log_h), log_p = self.factors(x)
            deviation = centred((sign, log_h), self.mean)[1]
            return [
                np.where(sign < 0, -np.inf, log_h),
                np.where(sign < 0, log_h, -np.inf),
                log_h,
                deviation,
                log_p,
            ]

        powers = np.column_stack([np.eye(4), np.ones(4)])
        return integrate(factors, powers, self.domain, self.mean.log_size - 40)

    def optimal_normalizer(self, estimator: Estimator = "is") -> Integral:
        check_estimator(estimator)
        return (
            self._shape_integrals[2 if estimator == "is" else 3] if self.mean.finite else self.mean
        )

    def log_optimal_density(self, x: Array, estimator: Estimator = "is") -> Array | None:
        """log q*; None where there is no such density."""
        total = self.optimal_normalizer(estimator)
        if not total.finite or not total.sign:
            return None
        return self.log_optimal_shape(x, estimator) - total.log

    def optimal_quantiles(self, levels: Sequence[float]) -> Array | None:
        """Rough quantiles of IS's q*; None where there is no such density."""
        total = self.optimal_normalizer()
        if not total.finite or not total.sign:
            return None
        x, log_dx = total.rule()
        return quantiles(x, self.log_optimal_shape(x) + log_dx, levels)

    def least_variance(self, estimator: Estimator = "is") -> float | None:
        """The variance at q*, which no proposal beats."""
        total = self.optimal_normalizer(estimator)
        if not total.finite:
            return math.inf if total.divergent_at else None
        if estimator == "snis":
            return finite_exp(2 * total.log)
        above, below = self._shape_integrals[:2]
        return finite_exp(math.log(4) + above.log + below.log)  # (E|h|)² - μ², without cancelling


def _read_target(target: Any, ends: Interval) -> Distribution | Formula | BlackBox:
    if isinstance(target, str):
        tree = parse(target)
        if not names_a_distribution(tree):
            return Formula(target, tree)
        distribution = read_distribution(target, tree)
    elif isinstance(target, Distribution | Terms) or hasattr(target, "support"):
        distribution = as_distribution(target)
    else:
        return _read_function(target, ends, scan_grid(ends))
    low, high = distribution.support
    return distribution if ends[0] <= low and high <= ends[1] else truncate(distribution, *ends)


def _read_function(source: Any, support: Interval, grid: Array) -> Formula | BlackBox:
    if isinstance(source, Formula):
        return source
    if isinstance(source, str | int | float):
        return Formula(str(source))
    if callable(source):
        return BlackBox(source, support, grid)
    raise refusal("not_a_function", kind=type(source).__name__)


def _panel_budget(*functions: object) -> int:
    """Long formulas get fewer panels, so that no input takes long."""
    cost = sum(each.cost for each in functions if isinstance(each, Formula))
    return max(Domain.max_panels * 30 // max(cost, 30), 500)


def _noting_cancellation(domain: Domain, *functions: object) -> Domain:
    rungs = np.concatenate([ladder.x for ladder in domain.ladders])
    cancels = any(isinstance(each, Formula) and each.cancels(rungs) for each in functions)
    return replace(domain, nudging=nudging) if cancels else domain


def _domain_of(target: Distribution) -> Domain:
    marks = target.landmarks
    middle = (
        [marks[int(share * (len(marks) - 1))] for share in (0.25, 0.5, 0.75)]
        if marks
        else [0.0] * 3
    )
    return _placed(target.pieces, target.special_points, list(marks), np.array(middle))


def _placed(
    pieces: tuple[Interval, ...], points: tuple[float, ...], marks: list[float], middle: Array
) -> Domain:
    low, centre, high = middle.tolist()
    scale = max((high - low) / 2, 2**20 * math.ulp(centre), 1e-100)
    return Domain(pieces, points, tuple(marks), centre, scale)


def _between(points: list[float]) -> Array:
    ordered = np.unique(points)
    return (ordered[:-1, None] + np.diff(ordered)[:, None] * np.array([0.3, 0.5, 0.7])).ravel()


def _require_defined(function: Function, grid: Array, support: Interval, code: str) -> None:
    """A lone undefined point, as in sin(x)/x, is harmless; a stretch of them is not."""
    undefined = np.isnan(function(grid)[1])
    stretch = undefined[:-1] & undefined[1:] & (np.diff(grid) > 1e-7 * np.abs(grid[1:]))
    if not stretch.any():
        return
    inside = grid[:-1][stretch][np.abs(grid[:-1][stretch]).argmin()]

    def indicator(x: Array) -> SignedLog:
        return np.where(np.isnan(function(x)[1]), -1.0, 1.0), np.zeros_like(x)

    cuts = [*support, *changes(indicator, grid, inside)]
    middle = (inside + grid[np.searchsorted(grid, inside) + 1]) / 2
    low = max(cut for cut in cuts if cut < middle)
    raise refusal(code, region=describe_region(low, min(cut for cut in cuts if cut > middle)))
