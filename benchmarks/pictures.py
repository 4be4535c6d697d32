"""Makes the README's pictures from the running app: `python -m benchmarks.pictures`."""

from io import BytesIO

import numpy as np
from PIL import Image, ImageOps
from playwright.sync_api import Page

from benchmarks.harness import ROOT, Server, chromium, wait_painted

DOCS = ROOT / "docs"
STILLS = 18
REACH = 0.29  # of the way from q's handle to the chart's left edge, which ends on the best q
SCALE = 0.8


def _drag(page: Page) -> list[Image.Image]:
    handle = page.locator("[data-handle=mean]").bounding_box()
    plot = page.locator("[data-chart=densities] .pl-plot").bounding_box()
    assert handle and plot
    x, y = handle["x"] + handle["width"] / 2, handle["y"] + handle["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    stills = []
    for share in np.linspace(0, REACH, STILLS):
        page.mouse.move(x - float(share) * (x - plot["x"]), y)
        wait_painted(page)
        still = Image.open(BytesIO(page.locator(".pl-stage").screenshot())).convert("RGB")
        still = ImageOps.expand(still, 14, "white")
        size = round(SCALE * still.width), round(SCALE * still.height)
        stills.append(still.resize(size, Image.Resampling.LANCZOS))
    return stills


def main() -> None:
    with Server() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768}, locale="en-GB")
        page.goto(f"{server.url}/?v=1")
        wait_painted(page)
        page.wait_for_timeout(1000)  # for the fonts
        page.screenshot(path=DOCS / "screenshot.png")
        page.set_viewport_size({"width": 1366, "height": 600})
        page.goto(f"{server.url}/?step=8&mean=9&sd=1")
        wait_painted(page)
        page.wait_for_timeout(1000)
        stills = _drag(page)
    # One palette for all, so that a still holds only the pixels that changed.
    colours = stills[STILLS // 2].quantize(64, Image.Quantize.FASTOCTREE)
    first, *rest = (each.quantize(palette=colours, dither=Image.Dither.NONE) for each in stills)
    pauses = [900, *[130] * (STILLS - 2), 2200]
    first.save(DOCS / "dragging.gif", save_all=True, append_images=rest, duration=pauses, loop=0)


if __name__ == "__main__":
    main()
