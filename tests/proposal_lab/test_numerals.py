import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from proposal_lab.numerals import exact, from_log, magnitude, number, percent, region, with_error

LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-", ",")


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (174469.2, "174,500"), (3.397673e-6, "3.398×10⁻⁶"), (-0.5, "−0.5"), (-0.0, "0"),
        (9.99999e6, "1×10⁷"), (1000, "1,000"), (math.inf, "∞"), (math.nan, "—"), (None, "?"),
    ],
)  # fmt: skip
def test_numbers_are_written_as_a_learner_would(value, text):
    assert number(value) == text


@settings(derandomize=True, max_examples=300)
@given(st.floats(-1e307, 1e307))
def test_a_number_reads_back_to_four_digits(value):
    back = float(number(value).translate(LOWERED).replace("×10", "e"))
    assert back == pytest.approx(value, rel=5.1e-4, abs=1e-320)


@settings(derandomize=True, max_examples=300)
@given(st.floats(-1e307, 1e307))
def test_a_number_shows_no_more_than_four_digits(value):
    assert len(re.sub(r"\D", "", number(value).partition("×")[0]).strip("0")) <= 4


def test_a_rough_count_has_one_digit_or_only_its_power_of_ten():
    logs = math.log(82.4), math.log(341), math.log(3e47), 21549 * math.log(10)
    assert list(map(magnitude, logs)) == ["82", "300", "10⁴⁷", "10²²⁰⁰⁰"]


def test_an_exact_value_looks_round_only_if_it_is():
    values = 0.99995460007, 1 + 1e-12, -0.250004, 0.147584
    assert list(map(exact, values)) == ["1.000", "1", "−0.2500", "0.1476"]


def test_a_log_beyond_floats_is_huge_and_not_infinite():
    assert from_log(math.log(2.5) + 1000 * math.log(10)) == "2.5×10¹⁰⁰⁰"
    assert from_log(-1000 * math.log(10)) == "1×10⁻¹⁰⁰⁰"
    assert (from_log(math.inf), from_log(-math.inf)) == ("∞", "0")


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.14768, 0.00111, "0.1477 ± 0.0011"),
        (3.4141e-6, 6.3e-8, "(3.414 ± 0.063)×10⁻⁶"),
        (-3.52, 6.8, "−3.5 ± 6.8"),
        (3.844231, 1e-16, "3.844 ± 0"),
        (0.147584, 0.00021, "0.1476 ± 0.0002"),
        (0.700057, 0.000021, "0.70006 ± 0.00002"),
        (123456.7, 789, "(1.235 ± 0.008)×10⁵"),
        (299792.45812, 7e-4, "299,792.4581 ± 7×10⁻⁴"),
        (0.0, math.nan, "0"),
    ],
)
def test_an_estimate_is_rounded_to_its_error(value, error, text):
    assert with_error(value, error) == text


def test_only_everything_is_a_hundred_percent():
    assert [percent(share) for share in (1, 0.99999, 0.983)] == ["100%", ">99.9%", "98.3%"]


def test_regions_name_their_finite_ends():
    assert [region(-math.inf, -2), region(1, 2.5)] == ["x < −2", "1 < x < 2.5"]
    assert region(math.pi, 1000.25) == "3.142 < x < 1,000.25"
