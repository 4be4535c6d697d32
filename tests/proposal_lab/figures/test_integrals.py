"""Charts, numbers and sentences for a plain integral, which has no target."""

import re

import numpy as np
import pytest


@pytest.fixture
def integral(shown):
    return lambda h, over, q: shown("sandbox", scene="integral", h=h, support=over, q=q, n=200)


def names(frame):
    """Of the traces with any points: an empty one is sent as its type's letter alone."""
    traces = (trace for figure in frame["figures"] for trace in figure["traces"])
    return {trace.get("name") for trace in traces if len(trace["x"]) > 1}


def test_a_finite_range_is_compared_with_uniform_sampling(integral):
    # Uniform sampling has variance 256/45, and q = r/2 has 8/9.
    frame = integral("r*r", "0 < r < 2", "r/2, 0 < r < 2")
    assert "6.4 draws of uniform sampling" in frame["verdict"]
    assert "wasted" not in frame["verdict"]
    assert "uniform" in names(frame)
    assert not {"target p", "plain MC"} & names(frame)
    assert "ess" not in frame["numbers"]
    assert "p" not in frame["figures"][0]["draws"]


def test_an_endless_range_has_no_rival_and_its_waste_is_named(integral):
    # A Rayleigh draws below 1 with chance 1 - exp(-1/2).
    frame = integral("x^2*exp(-x^2/2)", "x > 1", "rayleigh(1)")
    assert "39.3% of q’s draws fall outside" in frame["verdict"]
    assert not re.search("uniform|plain", frame["verdict"])
    assert not {"gain", "ess"} & set(frame["numbers"])
    assert "uniform" not in names(frame)


def test_the_rival_is_drawn_at_its_own_height_with_upright_sides(drawn):
    chart = drawn("sandbox", scene="integral", h="x", support="0, 4", q="normal(2, 2)")["densities"]
    (rival,) = (trace for trace in chart.traces if trace.id == "p")
    heights = np.interp([-0.001, 0.001, 3.999, 4.001], rival.x, rival.y)
    assert heights == pytest.approx([0, 0.25, 0.25, 0])
