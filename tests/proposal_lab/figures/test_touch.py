"""Handles on q, the draws that can be picked, and the close-up of a tail."""

from base64 import b64decode

import numpy as np
import pytest
from scipy import stats

from proposal_lab.lessons import LESSONS

CORE = "home", "cauchy_tail", "gaussian_tail", "light_vs_heavy_tails", "snis_bias"
SCENES = [
    pytest.param(page, scene, id=f"{page}-{scene.name}")
    for page in (*CORE, "optimal_proposal", "fitting_a_proposal")
    for scene in LESSONS[page].scenes
    if scene.name not in ("classic", "rates")  # these draw no densities
]


def moves_one_way(handle):
    steps = np.diff(handle.track[:, 1:], axis=0)
    return ((steps > 0).all(axis=0) | (steps < 0).all(axis=0)).any()


@pytest.mark.parametrize(("page", "scene"), SCENES)
def test_every_slider_of_q_has_a_handle_that_moves_with_it(drawn, page, scene):
    handles = drawn(page, scene=scene.name, n=10)["densities"].handles
    assert [h.slider for h in handles] == [s.name for s in scene.sliders if s.shapes_q]
    assert all(map(moves_one_way, handles))


@pytest.mark.parametrize(
    ("q", "truth", "count"),
    [
        ("normal(1, 2)", stats.norm(1, 2), 2),
        ("student_t(3, 1, 2)", stats.t(3, 1, 2), 3),
        ("cauchy(1, 2)", stats.cauchy(1, 2), 2),
        ("laplace(1, 2)", stats.laplace(1, 2), 2),
        ("exponential(2, 1)", stats.expon(1, 0.5), 2),
        ("uniform(1, 3)", stats.uniform(1, 2), 2),
        ("pareto(2, 1)", stats.pareto(2), 2),
        ("gamma(3, 2)", stats.gamma(3, scale=0.5), 2),
        ("beta(2, 3)", stats.beta(2, 3), 2),
        ("lognormal(0, 0.5)", stats.lognorm(0.5), 2),
        ("truncated(normal(0, 1), -1, 2)", stats.truncnorm(-1, 2), 4),
    ],
)
def test_a_typed_familys_handles_sit_apart_on_its_curve(drawn, q, truth, count):
    handles = drawn("sandbox", p="normal(0, 1)", h="1", q=q, n=10)["densities"].handles
    x, y = np.array([(each.x, each.y) for each in handles]).T
    assert len(set(x)) == len(x) == count
    np.testing.assert_allclose(y, truth.pdf(x))


def test_a_mixtures_handles_sit_on_their_own_parts(drawn):
    q = "0.3*normal(-5, 1) + 0.7*normal(5, 2)"
    handles = drawn("sandbox", p="normal(0, 1)", h="1", q=q, n=10)["densities"].handles
    assert [each.x for each in handles] == pytest.approx([-5, -4, 5, 7, -5.67], abs=0.02)


def test_the_table_of_draws_has_every_dot_with_its_true_numbers(drawn):
    charts = drawn("optimal_proposal", scene="sign", offset=0, sd=0.8)
    table = charts["densities"].draws
    dots = [trace for trace in charts["contributions"].traces if trace.sizes is not None]
    assert sorted(np.concatenate([trace.arrival for trace in dots])) == list(table["n"])
    assert table["n"][-1] > 100
    x = table["x"]
    p, q = stats.norm.pdf(x), stats.norm.pdf(x, 0, 0.8)
    np.testing.assert_allclose([10 ** table[name] for name in "pqw"], [p, q, p / q])
    np.testing.assert_allclose(table["sign"] * 10 ** table["hw"], x * p / q)


@pytest.mark.parametrize("threshold", [3, 4.5, 25])
def test_a_rare_events_tail_is_magnified_by_the_factor_in_its_name(drawn, threshold):
    chart = drawn("gaussian_tail", threshold=threshold, n=10)["densities"]
    (trace,) = (each for each in chart.traces if each.id == "magnified")
    raised = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789", ",")
    factor = float(trace.name.details["factor"].translate(raised).replace("×10", "e"))
    np.testing.assert_allclose(trace.y, factor * stats.norm.pdf(trace.x))
    assert 0.2 < factor * stats.norm.pdf(threshold) / chart.y.range[1] < 0.7
    assert chart.tail[0] < threshold < chart.tail[1] < threshold + 3


def test_a_target_in_plain_sight_gets_no_close_up(drawn):
    assert drawn("home", n=10)["densities"].tail is None


@pytest.mark.parametrize(("page", "scene"), SCENES)
def test_the_weights_are_in_the_two_rows_above_the_fold(drawn, page, scene):
    names = list(drawn(page, scene=scene.name, n=10))
    assert {"histogram", "weights"} & {*names[:4]} or scene.name == "plain"  # where every w is 1


def test_a_curve_is_sent_without_its_level_points_and_keeps_its_shape(drawn, shown):
    whole = drawn("snis_bias")["densities"].traces[-2]
    (sent,) = (each for each in shown("snis_bias")["figures"][0]["traces"] if each["id"] == "q")
    x, y = (np.frombuffer(b64decode(sent[name][1:]), "<f4") for name in "xy")
    assert len(x) < len(whole.x) / 3
    np.testing.assert_allclose(np.interp(whole.x, x, y), whole.y, atol=0.02)
