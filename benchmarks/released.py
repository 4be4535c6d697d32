"""The last release, unpacked from this clone's history, for measuring beside today's code."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

RELEASE = "1028d41"


@contextmanager
def released() -> Iterator[Path]:
    """A folder that holds it. `python -m` started there imports its code, and not ours."""
    root = Path(__file__).parent.parent
    archive = subprocess.run(["git", "archive", RELEASE], cwd=root, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"This benchmark needs a full git clone, to compare with {RELEASE}.")
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        yield Path(folder)
