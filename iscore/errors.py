"""The engine's one exception. Its sentences are in errors.toml, so they can be translated."""

import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from importlib.resources import files

MESSAGES: dict[str, str] = tomllib.loads(
    files("iscore").joinpath("errors.toml").read_text(encoding="utf-8")
)


class InputError(ValueError):
    """Input that cannot be used. `code` and `details` rebuild the message in another language.

    Where the text could mean several things, `readings` has a whole text for each.
    """

    def __init__(self, message: str, code: str = "", details: dict[str, str] | None = None) -> None:
        super().__init__(message)
        self.code = code
        self.details = details or {}
        self.field: str | None = None
        self.readings: tuple[str, ...] = ()


def refusal(code: str, **details: object) -> InputError:
    shown = {k: f"{v:.10g}" if isinstance(v, float) else str(v) for k, v in details.items()}
    return InputError(MESSAGES[code].format(**shown), code, shown)


def question(code: str, readings: Iterable[str], **details: object) -> InputError:
    texts = tuple(dict.fromkeys(reading.strip() for reading in readings))
    quoted = (f"“{text if len(text) < 200 else text[:199] + '…'}”" for text in texts)
    error = refusal(code, readings=" / ".join(quoted), **details)
    error.readings = texts
    return error


@contextmanager
def blaming(field: str) -> Iterator[None]:
    """Record which input an error came from; the innermost claim stands."""
    try:
        yield
    except InputError as error:
        error.field = error.field or field
        raise
