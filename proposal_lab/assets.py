"""The scripts and styles that the browser loads, all from this server."""

import gzip
import hashlib
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

WEB = Path(__file__).parent / "web"
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css"}


def package_folder(name: str) -> Path:
    spec = find_spec(name)
    assert spec and spec.origin
    return Path(spec.origin).parent


FOLDERS = {"web": WEB, "plotly": package_folder("plotly") / "package_data"}


def _files(name: str) -> list[Path]:
    return sorted(path for path in FOLDERS[name].iterdir() if path.suffix in _MEDIA_TYPES)


@cache
def versioned(name: str) -> str:
    """A folder's address changes with its content, so a browser never keeps a stale copy."""
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in _files(name)))
    return f"{name}-{digest.hexdigest()[:8]}"


@cache
def _zipped(path: Path) -> bytes:
    return gzip.compress(path.read_bytes(), 6)


class Precompressed:
    """Middleware. Streamlit would compress Plotly afresh for each page load, and let no browser
    keep it."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app
        self.files = {
            f"{versioned(name)}/{path.name}": path for name in FOLDERS for path in _files(name)
        }

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        path = self.files.get(scope.get("path", "").partition("/component/proposal_lab.live.")[2])
        if not path or "gzip" not in Headers(scope=scope).get("accept-encoding", ""):
            return await self.app(scope, receive, send)
        headers = {
            "content-encoding": "gzip",
            "vary": "accept-encoding",
            "cache-control": "public, max-age=31536000, immutable",
        }
        await Response(_zipped(path), 200, headers, _MEDIA_TYPES[path.suffix])(scope, receive, send)
