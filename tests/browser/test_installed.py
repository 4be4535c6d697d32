import subprocess
import sys

from benchmarks import harness


def look(lab):
    return lab.page.locator("h1").evaluate(
        "h1 => [getComputedStyle(h1).color, getComputedStyle(h1).fontSize]"
    )


def test_a_wheel_installed_elsewhere_serves_the_same_app_and_theme(visit, tmp_path):
    pip, target = [sys.executable, "-m", "pip", "--quiet"], tmp_path / "installed"
    options = ["--no-deps", "--no-index", "--no-build-isolation"]
    subprocess.run([*pip, "wheel", *options, "-w", tmp_path, harness.ROOT], check=True)
    wheel = next(tmp_path.glob("*.whl"))
    subprocess.run([*pip, "install", *options, "--target", target, wheel], check=True)
    # A mark that only the installed copy has, to show which copy answers.
    text = target / "proposal_lab" / "text" / "en" / "common.toml"
    text.write_text(text.read_text("utf-8").replace('"Draw again"', '"Installed"'), "utf-8")

    command = (str(target / "bin" / "proposal-lab"), "--port")
    with harness.Server(command, folder=tmp_path, environment={"PYTHONPATH": str(target)}) as copy:
        there, here = visit(f"{copy.url}/snis_bias"), visit("/snis_bias")
        assert there.named("again").inner_text() == "Installed"
        assert there.numbers == here.numbers
        assert look(there) == look(here) == ["rgb(28, 36, 48)", "24px"]
