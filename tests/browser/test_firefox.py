"""Playwright drives only its own build of Firefox, so this speaks WebDriver BiDi."""

import json
import os
import shutil
import subprocess
from itertools import count

import pytest
from scipy import stats
from websockets.sync.client import connect

from proposal_lab import numerals

PAINTED = """new Promise((resolve) => setInterval(() => {
  if (document.querySelector('.pl-lab[data-shown][data-busy=false]')) resolve();
}, 50))"""
SEEN = """[
  new URLSearchParams(document.querySelector('.pl-lab').dataset.shown).get('threshold'),
  document.querySelector('[data-readout=exact] .pl-value').textContent,
  [...document.querySelectorAll('[data-chart=densities] .pl-ink path')]
    .map((path) => path.getAttribute('d')).join(''),
]"""


class Firefox:
    def __init__(self, socket):
        self._socket, self._ids = socket, count()
        self.call("session.new", capabilities={})
        self.tab = self.call("browsingContext.getTree")["contexts"][0]["context"]

    def call(self, method, **params):
        self._socket.send(json.dumps({"id": next(self._ids), "method": method, "params": params}))
        reply = json.loads(self._socket.recv(timeout=120))
        assert reply["type"] == "success", reply
        return reply["result"]

    def evaluate(self, script):
        expression = f"Promise.resolve({script}).then((value) => JSON.stringify(value ?? null))"
        target = {"context": self.tab}
        found = self.call(
            "script.evaluate", expression=expression, target=target, awaitPromise=True
        )
        assert found["type"] == "success", found
        return json.loads(found["result"]["value"])

    def mouse(self, *actions):
        source = {"type": "pointer", "id": "mouse", "actions": actions}
        self.call("input.performActions", context=self.tab, actions=[source])


@pytest.fixture
def firefox(tmp_path):
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Firefox is not installed")
    # With no names to look up, it cannot call home.
    (tmp_path / "user.js").write_text('user_pref("network.dns.disabled", true);')
    flags = ["--headless", "--no-remote", "--profile", tmp_path, "--remote-debugging-port", "0"]
    environment = os.environ | {"HOME": str(tmp_path)}
    with subprocess.Popen(
        [program, *flags], stderr=subprocess.PIPE, text=True, env=environment
    ) as process:
        try:
            address = next(line.split()[-1] for line in process.stderr if "BiDi listening" in line)
            with connect(f"{address}/session", proxy=None) as socket:
                yield Firefox(socket)
        finally:
            process.kill()


def test_the_picture_follows_a_drag_in_firefox(firefox, server):
    size = {"width": 1366, "height": 768}
    firefox.call("browsingContext.setViewport", context=firefox.tab, viewport=size)
    address = f"{server.url}/cauchy_tail?seed=31"
    firefox.call("browsingContext.navigate", context=firefox.tab, url=address, wait="complete")
    firefox.evaluate(PAINTED)
    box = firefox.evaluate("document.querySelector('[name=threshold]').getBoundingClientRect()")

    def along(share):
        x, y = box["x"] + share * box["width"], box["y"] + box["height"] / 2
        return {"type": "pointerMove", "x": round(x), "y": round(y), "duration": 100}

    firefox.mouse(along(0.1), {"type": "pointerDown", "button": 0})
    seen = []
    for share in 0.3, 0.5, 0.7:
        firefox.mouse(along(share))
        firefox.evaluate(PAINTED)
        seen.append(firefox.evaluate(SEEN))
    firefox.mouse({"type": "pointerUp", "button": 0})
    thresholds, values, pictures = zip(*seen, strict=True)
    assert len(set(thresholds)) == len(set(pictures)) == 3
    assert list(values) == [numerals.number(stats.cauchy.sf(float(t))) for t in thresholds]
