"""A loopback relay that adds round-trip delay, to the websocket as well as to plain requests."""

import asyncio
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from benchmarks.harness import free_port


async def _carry(
    reader: asyncio.StreamReader, writer: asyncio.StreamWriter, seconds: float
) -> None:
    loop = asyncio.get_running_loop()
    with suppress(OSError):
        while chunk := await reader.read(2**16):
            loop.call_later(seconds, writer.write, chunk)
    loop.call_later(seconds, writer.close)


@contextmanager
def delayed(port: int, round_trip: float) -> Iterator[str]:
    """The address at which the server on `port` answers `round_trip` seconds later."""
    loop, own_port = asyncio.new_event_loop(), free_port()

    async def relay(from_client: asyncio.StreamReader, to_client: asyncio.StreamWriter) -> None:
        from_server, to_server = await asyncio.open_connection("127.0.0.1", port)
        pairs = (from_client, to_server), (from_server, to_client)
        await asyncio.gather(*(_carry(*pair, round_trip / 2) for pair in pairs))

    threading.Thread(target=loop.run_forever, daemon=True).start()
    starting = asyncio.start_server(relay, "127.0.0.1", own_port)
    listener = asyncio.run_coroutine_threadsafe(starting, loop).result()
    try:
        yield f"http://127.0.0.1:{own_port}"
    finally:
        loop.call_soon_threadsafe(listener.close)
