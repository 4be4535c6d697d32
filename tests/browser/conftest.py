import os

import pytest

from benchmarks import harness


@pytest.fixture(scope="session")
def browser():
    if not harness.chromium_path():
        reason = f"no Chromium on PATH or in {harness.CHROMIUM_SETTING}"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    with harness.chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server(browser):
    with harness.Server() as running:
        yield running


@pytest.fixture
def visit(browser, request):
    """Opens an address in a browser of its own. A script error or a foreign request fails."""
    contexts, faults = [], []

    def check_host(sent):
        if not sent.url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            faults.append(f"request to another host: {sent.url}")

    def open_page(address, *, size=(1366, 768), **options):
        if address.startswith("/"):
            address = request.getfixturevalue("server").url + address
        viewport = {"width": size[0], "height": size[1]}
        contexts.append(browser.new_context(viewport=viewport, **{"locale": "en-GB", **options}))
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", check_host)
        page.goto(address)
        harness.wait_painted(page)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not faults
