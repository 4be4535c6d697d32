"""The bytes that a browser with an empty cache receives, beside the last release."""

from collections.abc import Iterator

from playwright.sync_api import Browser

from benchmarks.delay import Relay
from benchmarks.harness import Figure, Server, chromium, wait_painted
from benchmarks.released import RELEASE, released

PATHS = "/?v=1", "/gaussian_tail?v=1", "/sandbox?v=1"


def megabytes(browser: Browser, server: Server, path: str) -> float:
    """Everything on the wire, websockets too, until a moment after the first picture."""
    with Relay(server.port) as relay, browser.new_context() as context:
        # Hidden pages fetch nothing ahead. Those frames belong to moves.
        context.add_init_script("Object.defineProperty(document, 'hidden', {value: true})")
        page = context.new_page()
        page.goto(relay.url + path)
        wait_painted(page)
        page.wait_for_timeout(1500)
        return relay.received / 1e6


def figures() -> Iterator[Figure]:
    with released() as folder, chromium() as browser:
        with Server(folder=folder) as server:
            before = [megabytes(browser, server, path) for path in PATHS]
        with Server() as server:
            for path, then in zip(PATHS, before, strict=True):
                name = f"MB for a first visit to {path}, against {RELEASE}'s {then:.2f}"
                yield Figure(name, megabytes(browser, server, path), 2.8)
