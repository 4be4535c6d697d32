"""The `proposal-lab` command."""

import argparse
import os
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from proposal_lab import limits


def site() -> Path:
    """The folder that holds app.py: inside the package when installed, else the checkout."""
    package = Path(__file__).parent
    return package / "site" if (package / "site" / "app.py").exists() else package.parent


def _dotted(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="proposal-lab", description="Start Proposal Lab.")
    parser.add_argument("--port", type=int, default=8501)
    parser.add_argument("--raise-limits", action="store_true")
    options = parser.parse_args(arguments)
    if options.raise_limits:
        os.environ[limits.RAISED_BY] = "1"
    config = dict(
        _dotted(tomllib.loads((site() / ".streamlit" / "config.toml").read_text("utf-8")))
    )
    import streamlit as st

    st.App(str(site() / "app.py")).run(
        config=config | {"server.port": options.port, "server.address": "127.0.0.1"}
    )


if __name__ == "__main__":
    main()
