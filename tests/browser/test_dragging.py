import math

import pytest
from playwright.sync_api import expect
from scipy import stats

from benchmarks.harness import wait_settled
from proposal_lab import numerals

THREE_PLOTS = "densities", "contributions", "running"
# Notes each painted frame's rate with the variance printed beside it.
WATCH = """() => {
  window.seen = [];
  addEventListener("lab:painted", ({target}) => seen.push([
    new URLSearchParams(target.dataset.shown).get("rate"),
    target.querySelector("[data-readout=variance] .pl-value").textContent,
  ]));
}"""


def along(slider, share):
    box = slider.bounding_box()
    return box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2


def exponential_variance(rate, start=4.5):
    log_tail = stats.norm.logsf(math.sqrt(2) * (start - rate / 2))
    second = math.exp(rate**2 / 4 - rate * start + log_tail) / (2 * math.sqrt(math.pi) * rate)
    return second - stats.norm.sf(start) ** 2


def test_plots_move_during_a_drag_and_each_number_belongs_to_its_frame(visit):
    lab = visit("/gaussian_tail?n=100000&seed=11")
    page, slider = lab.page, lab.named("rate")
    axes = page.locator("[data-chart=running] .pl-axes").inner_html()
    page.evaluate(WATCH)
    page.evaluate("probe.startCounting()")
    page.mouse.move(*along(slider, 0.3))
    page.mouse.down()
    for share in (0.4, 0.5, 0.6):
        before = {name: lab.outlines(name) for name in THREE_PLOTS}
        page.mouse.move(*along(slider, share), steps=6)
        lab.painted()
        assert all(lab.outlines(name) != before[name] for name in THREE_PLOTS)
    page.mouse.up()
    assert page.evaluate("probe.stopCounting()")[1] == 0
    assert page.locator("[data-chart=running] .pl-axes").inner_html() == axes
    seen = dict(page.evaluate("seen"))
    assert len(seen) >= 3
    assert seen == {rate: numerals.number(exponential_variance(float(rate))) for rate in seen}


def test_the_last_position_wins_after_a_wild_drag(visit):
    lab = visit("/gaussian_tail?n=1000000&seed=12")
    slider, mouse = lab.named("rate"), lab.page.mouse
    mouse.move(*along(slider, 0.5))
    mouse.down()
    for share in (1, 0.1, 0.9, 0):
        mouse.move(*along(slider, share), steps=4)
    mouse.up()
    assert lab.painted().shown["rate"] == lab.query["rate"] == "0.2"
    assert lab.named("rate-box").input_value() == "0.2"


def test_a_settled_page_needs_no_server_for_its_main_slider(visit):
    lab = visit("/cauchy_tail")
    wait_settled(lab.page)
    lab.page.evaluate("() => { WebSocket.prototype.send = () => {}; }")
    lab.named("alpha").press("End")
    assert float(lab.painted().shown["alpha"]) > 2
    expect(lab.page.locator(".pl-verdict")).to_contain_text("infinite")


def test_sliders_answer_the_keyboard_and_keep_the_focus(visit):
    lab = visit("/")
    lab.named("mean").focus()
    for _ in range(3):
        lab.page.keyboard.press("ArrowLeft")
    assert lab.painted().shown["mean"] == "7.2"
    expect(lab.named("mean")).to_be_focused()
    expect(lab.named("mean")).to_have_attribute("aria-valuetext", "7.2")


def test_a_finger_drags_a_slider_with_its_plot_in_view(visit, phone):
    lab = visit("/gaussian_tail", **phone)
    touch, slider = lab.page.context.new_cdp_session(lab.page), lab.named("rate")
    before = lab.outlines("densities")
    for kind, share in (("Start", 0.28), ("Move", 0.4), ("Move", 0.55), ("Move", 0.7)):
        point = dict(zip("xy", along(slider, share), strict=True))
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [point]})
    expect(lab.named("rate-box")).not_to_have_value("1")
    assert lab.painted().outlines("densities") != before
    for chart in THREE_PLOTS:
        plot = lab.page.locator(f"[data-chart={chart}] .pl-plot")
        plot.evaluate("plot => plot.scrollIntoView({block: 'center'})")
        expect(plot).to_be_in_viewport(ratio=0.95)
        expect(slider).to_be_in_viewport(ratio=1)


def zoom(lab, chart):
    box = lab.page.locator(f"[data-chart={chart}] .nsewdrag").bounding_box()
    lab.page.mouse.move(box["x"] + 0.45 * box["width"], box["y"] + 0.3 * box["height"])
    lab.page.mouse.down()
    lab.page.mouse.move(box["x"] + 0.8 * box["width"], box["y"] + 0.9 * box["height"], steps=5)
    lab.page.mouse.up()
    expect(lab.page.locator(f"[data-chart={chart}] .pl-unzoom")).to_be_visible()


def test_a_zoom_outlasts_a_slider_move_and_can_be_undone(visit):
    lab = visit("/")
    axes = lab.page.locator("[data-chart=densities] .pl-axes")
    whole = axes.evaluate("plot => plot.layout.xaxis.range")
    zoom(lab, "densities")
    zoomed = axes.evaluate("plot => plot.layout.xaxis.range")
    assert whole[0] < zoomed[0] < zoomed[1] < whole[1]
    assert lab.type("mean-box", "6").shown["mean"] == "6"
    assert axes.evaluate("plot => plot.layout.xaxis.range") == zoomed
    lab.page.locator("[data-chart=densities] .pl-unzoom").click()
    assert axes.evaluate("plot => plot.layout.xaxis.range") == whole


# Where a mark is on the screen, read off the axis's own grid lines and labels.
READ_OFF = """([chart, colour]) => {
  const figure = document.querySelector(`[data-chart=${chart}]`);
  const middle = (node) => { const box = node.getBoundingClientRect();
    return {x: box.x + box.width / 2, y: box.y + box.height / 2}; };
  const path = [...figure.querySelectorAll(`.pl-ink path[fill="${colour}"]`)]
    .find((each) => each.getAttribute("d"));
  return ["x", "y"].map((name) => {
    const lines = [...figure.querySelectorAll(`path.${name}grid`)];
    const [a, b] = [lines[0], lines.at(-1)].map((line) => [middle(line)[name], line.__data__.x]);
    return a[1] + (middle(path)[name] - a[0]) * (b[1] - a[1]) / (b[0] - a[0]);
  });
}"""


@pytest.mark.parametrize("size", [(1366, 768), (390, 844)])
def test_a_mark_sits_at_its_value_on_logarithmic_axes(visit, size):
    lab = visit("/gaussian_tail?rate=2", size=size)
    x, y = lab.page.evaluate(READ_OFF, ["curve", "#d55e00"])
    assert x == pytest.approx(math.log10(2), abs=0.02)
    assert y == pytest.approx(math.log10(exponential_variance(2)), abs=0.1)


def test_a_mark_sits_at_its_value_beside_a_colour_bar_and_after_a_zoom(visit):
    lab = visit("/optimal_proposal?theta1=1.1&theta2=0.1")
    assert lab.page.evaluate(READ_OFF, ["map", "#d55e00"]) == pytest.approx([1.1, 0.1], abs=0.012)
    lab.page.locator("[data-chart=map] .pl-axes").evaluate(
        "plot => Plotly.relayout(plot, {'xaxis.range': [0.9, 1.6], 'yaxis.range': [0, 0.3]})"
    )
    assert lab.page.evaluate(READ_OFF, ["map", "#d55e00"]) == pytest.approx([1.1, 0.1], abs=0.005)
