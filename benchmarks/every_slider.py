"""Repaints a second for every slider, handle and constant, with no time to fetch frames ahead."""

import statistics
from collections.abc import Iterator
from itertools import count
from urllib.parse import urlencode

from playwright.sync_api import Browser, Page

from benchmarks.dragging import drag, no_server_rate, opened, sweep
from benchmarks.harness import Figure, Server, chromium, wait_painted
from benchmarks.scenes import Experiment, experiments

SECONDS = 1.5
REFERENCE = "gaussian_tail/exponential"
REFERENCE_EVERY = 8  # scenes
_seeds = count(1000)

_HANDLE_AT = """(handle) => {
  const box = handle.getBoundingClientRect();
  return [box.x + box.width / 2, box.y + box.height / 2];
}"""


def _address(server: Server, experiment: Experiment) -> str:
    """With a seed of its own, so that neither the page nor the server holds any of its frames."""
    path = "" if experiment.page == "home" else experiment.page
    return f"{server.url}/{path}?{urlencode(experiment.query | {'seed': str(next(_seeds))})}"


def _start_again(page: Page, address: str) -> None:
    page.mouse.move(0, 0)
    page.evaluate(
        "(to) => (history.pushState(null, '', to), dispatchEvent(new PopStateEvent('popstate')))",
        address,
    )
    wait_painted(page)


def _drag_handle(page: Page, name: str, address: str) -> tuple[float, int]:
    """From where it is a quarter of the way along its slider to where it is at three quarters."""
    slider = page.locator(f".pl-hand input[type=range][name={name}]")
    handle, ends = page.locator(f"[data-handle={name}]").first, []
    for share in 0.25, 0.75:
        slider.fill(str(round(share * int(slider.get_attribute("max") or 0))))
        wait_painted(page)
        ends.append(handle.evaluate(_HANDLE_AT))
    _start_again(page, address)
    return sweep(page, handle.evaluate(_HANDLE_AT), *ends, seconds=SECONDS)


def _rates(
    browser: Browser, server: Server, experiment: Experiment, only_main: bool = False
) -> tuple[dict[str, tuple[float, int]], float]:
    """Each control's rate and blank frames, and the rate with no server work."""
    with opened(browser, _address(server, experiment), height=900) as page:
        wait_painted(page)
        rates = {experiment.sliders[0].name: drag(page, seconds=SECONDS)}
        if only_main:
            return rates, 0
        for slider in experiment.sliders[1:]:
            _start_again(page, _address(server, experiment))
            rates[slider.name] = drag(page, f".pl-hand [name={slider.name}]", SECONDS)
        _start_again(page, _address(server, experiment))
        handles = page.locator("[data-handle]:visible")
        for name in handles.evaluate_all("all => all.map(each => each.dataset.handle)"):
            rates[f"{name} handle"] = _drag_handle(page, name, _address(server, experiment))
            _start_again(page, _address(server, experiment))
        return rates, no_server_rate(page)


def figures() -> Iterator[Figure]:
    everything = list(experiments())
    reference = next(each for each in everything if str(each) == REFERENCE)
    references, at_once, rates, blanks = [], [], dict[str, float](), 0
    with chromium() as browser, Server() as server:
        server.wait_idle()
        for index, experiment in enumerate(everything):
            if index % REFERENCE_EVERY == 0:
                references.append(_rates(browser, server, reference, True)[0]["rate"][0])
            found, ceiling = _rates(browser, server, experiment)
            at_once.append(found[experiment.sliders[0].name][0] / ceiling)
            rates |= {f"{experiment} {name}": rate for name, (rate, _) in found.items()}
            blanks += sum(blank for _, blank in found.values())
            listed = ", ".join(f"{name} {rate:.0f}" for name, (rate, _) in found.items())
            yield Figure(f"  {experiment}: {listed}; no server {ceiling:.0f}", at_once[-1])
    name = "a drag just after opening, over the same with no server"
    yield Figure(f"{name}, median scene", statistics.median(at_once), 0.5, True)
    yield Figure("  worst scene", min(at_once))
    usual, worst = statistics.median(references), min(rates, key=rates.__getitem__)
    name = f"slowest of {len(rates)} controls ({worst}): {rates[worst]:.0f} repaints/s"
    yield Figure(f"{name} over the rate slider's {usual:.0f}", rates[worst] / usual, 0.6, True)
    yield Figure("  median control", statistics.median(rates.values()) / usual)
    yield Figure("  controls under 0.6", sum(rate < 0.6 * usual for rate in rates.values()), 0)
    yield Figure("blank frames in all drags", blanks, 0)
