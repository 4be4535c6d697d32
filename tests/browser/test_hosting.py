import math
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager
from urllib.parse import urlencode

import psutil
import pytest
from playwright.sync_api import expect

from benchmarks import harness

# Lets a test cut every connection of the page, as a lost network would.
NOTE_SOCKETS = """
  window.sockets = [];
  window.WebSocket = class extends WebSocket {
    constructor(...given) { super(...given); sockets.push(this); }
  };
"""


def test_a_move_made_while_the_server_is_down_is_answered_after_its_restart(visit, command):
    with harness.Server(command) as server:
        lab = visit(f"{server.url}/gaussian_tail?n=300000&seed=9").type("rate-box", "3")
        server.stop()
        lab.named("threshold").press("ArrowRight")
        expect(lab.page.locator(".pl-activity")).to_contain_text("Waiting")
        server.start()
        shown = lab.painted().shown
        assert (shown["rate"], shown["n"], shown["seed"]) == ("3", "300000", "9")
        assert float(shown["threshold"]) > 4.5
        expect(lab.page.get_by_role("dialog")).to_have_count(0)
        assert lab.type("rate-box", "5").shown["rate"] == "5"
        assert visit(lab.link).numbers == lab.numbers


def test_a_connection_dropped_under_a_request_leaves_no_slider_stuck(visit):
    lab = visit("/cauchy_tail?n=1000000&seed=21")
    lab.page.add_init_script(NOTE_SOCKETS)
    lab.page.reload()
    lab.painted().named("alpha").press("End")
    lab.page.evaluate("sockets.forEach(socket => socket.close())")
    assert lab.painted().shown["alpha"] == lab.named("alpha").get_attribute("aria-valuetext")
    lab.page.wait_for_function("sockets.filter(socket => socket.readyState === 1).length === 2")
    assert lab.type("alpha-box", "1.1").shown["alpha"] == "1.1"


def test_raised_limits_allow_a_long_run_and_show_its_progress(visit):
    with harness.Server(harness.launcher("--raise-limits")) as server:
        lab = visit(f"{server.url}/gaussian_tail")
        lab.named("n-box").fill("3e7")
        lab.named("n-box").press("Enter")
        expect(lab.page.locator(".pl-activity")).to_contain_text("draws")
        assert lab.painted().shown["n"] == "30000000"


@contextmanager
def nginx(folder, replicas):
    """The shipped configuration, with only its three ports changed."""
    program = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("nginx is not installed")
    port, site = harness.free_port(), (harness.ROOT / "deploy" / "nginx.conf").read_text()
    for shipped, used in (8080, port), (8501, replicas[0].port), (8502, replicas[1].port):
        assert f"127.0.0.1:{shipped};" in site
        site = site.replace(f"127.0.0.1:{shipped};", f"127.0.0.1:{used};")
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    (folder / "nginx.conf").write_text(
        "daemon off; master_process off; pid nginx.pid; events {}"
        f"http {{ access_log off; {scratch}\n{site} }}"
    )
    with subprocess.Popen([program, "-p", folder, "-c", "nginx.conf", "-e", "errors"]) as process:
        try:
            while process.poll() is None:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}/lab"
        finally:
            process.kill()


def open_connections(replica):
    connections = psutil.Process(replica.process.pid).net_connections()
    return sum(each.status == psutil.CONN_ESTABLISHED for each in connections)


def test_a_visitor_behind_nginx_sticks_to_one_replica_and_outlives_it(visit, tmp_path):
    command = harness.launcher("--base-path", "lab")
    with (
        harness.Server(command, base="/lab") as first,
        harness.Server(command, base="/lab") as second,
        nginx(tmp_path, [first, second]) as root,
    ):
        lab = visit(f"{root}/gaussian_tail?n=300000").type("rate-box", "3")
        assert lab.link.startswith(f"{root}/gaussian_tail?")
        numbers = lab.numbers
        spare, used = sorted([first, second], key=open_connections)
        assert open_connections(spare) == 0
        assert open_connections(used) >= 2
        used.stop()
        assert lab.type("rate-box", "3.5").shown["rate"] == "3.5"
        assert lab.type("rate-box", "3").numbers == numbers
        lab.page.locator(".pl-to-sandbox").click()
        expect(lab.named("suggest")).to_be_visible()
        assert lab.painted().numbers == numbers

        data = [3 + math.sin(i) for i in range(1000)]
        target = f"prod(dnorm(y, μ, 1)) where y = {', '.join(map(repr, data))}"
        lab = visit(f"{root}/sandbox?{urlencode({'p': target, 'h': 'μ', 'q': 'cauchy(3, 0.03)'})}")
        assert float(lab.numbers["exact"]) == pytest.approx(sum(data) / 1000, abs=5e-4)
        assert len(lab.link) > 20_000
