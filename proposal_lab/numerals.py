"""Numbers as a learner reads them: 174,469 and 3.398×10⁻⁶, never 1.74469e+05."""

import math

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
LOG_TEN = math.log(10)


def power_of_ten(exponent: int) -> str:
    return f"10{str(exponent).translate(_RAISED)}"


def _trimmed(digits: str) -> str:
    return (digits.rstrip("0").rstrip(".") if "." in digits else digits).replace("-", "−")


def number(value: float | None, digits: int = 4) -> str:
    """None is undecided, and nan does not exist."""
    if value is None:
        return "?"
    if not math.isfinite(value):
        return "—" if math.isnan(value) else "∞" if value > 0 else "−∞"
    mantissa, _, power = f"{value + 0.0:.{digits - 1}e}".partition("e")
    exponent = int(power)
    if -3 <= exponent < 7:
        return _trimmed(f"{value + 0.0:,.{max(digits - 1 - exponent, 0)}f}")
    return f"{_trimmed(mantissa)}×{power_of_ten(exponent)}"


def from_log(log: float | None, digits: int = 4) -> str:
    """exp(log), which may be far outside the range of a float."""
    if log is None or math.isinf(log) or abs(log) < 700:
        return number(None if log is None else math.exp(log), digits)
    if abs(log) > 1e9:  # the mantissa is lost in the exponent's rounding
        return f"10^({number(log / LOG_TEN, digits)})"
    exponent = math.floor(log / LOG_TEN + 1e-9)
    return f"{number(math.exp(log - exponent * LOG_TEN), digits)}×{power_of_ten(exponent)}"


def with_error(value: float, error: float) -> str:
    """Rounded to the error's second digit."""
    if not (math.isfinite(value) and math.isfinite(error)):
        return number(value)
    if error <= 1e-12 * abs(value):
        return f"{number(value, 6)} ± 0"
    exponent = math.floor(math.log10(max(abs(value), error)))
    shift = 0 if -3 <= exponent < 5 else exponent
    if shift < -300:
        return f"{number(value)} ± {number(error, 2)}"
    decimals = max(1 - math.floor(math.log10(error)) + shift, 0)
    if decimals > 7:
        digits = exponent - math.floor(math.log10(error)) + 2
        return f"{number(value, digits)} ± {number(error, 2)}"
    pair = f"{value / 10.0**shift:,.{decimals}f} ± {error / 10.0**shift:,.{decimals}f}"
    return (f"({pair})×{power_of_ten(shift)}" if shift else pair).replace("-", "−")


def percent(share: float, digits: int = 3) -> str:
    if 0.9995 <= share < 1 - 1e-12:  # 100% is kept for all of it
        return ">99.9%"
    if 0 < share < 1e-5:
        return "<0.001%"
    return f"{number(100 * share, digits)}%"


def count(value: float) -> str:
    return f"{round(value):,}"


def region(low: float, high: float, x: str = "x") -> str:
    if math.isinf(low):
        return f"−∞ < {x} < ∞" if math.isinf(high) else f"{x} < {number(high, 6)}"
    if math.isinf(high):
        return f"{x} > {number(low, 6)}"
    return f"{number(low, 6)} < {x} < {number(high, 6)}"
