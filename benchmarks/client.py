"""A visitor without a browser: it speaks Streamlit's websocket protocol as the page does."""

import asyncio
import json
import random
import time
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from itertools import count
from typing import Any
from urllib.parse import urlencode

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

from proposal_lab.server.service import MOST_AHEAD

Json = dict[str, Any]
PATIENCE = 120  # seconds


class Session:
    def __init__(self, socket: ClientConnection, page: str, query: Mapping[str, str]) -> None:
        self.socket, self.page, self.query = socket, page, query
        self.received = 0  # bytes

    async def rerun(self, widget: WidgetState | None = None, fragment: str = "") -> None:
        message = BackMsg()
        state = message.rerun_script
        state.page_name = "" if self.page == "home" else self.page
        state.query_string, state.fragment_id = urlencode(self.query), fragment
        state.widget_states.widgets.extend([widget] if widget else [])
        await self.socket.send(message.SerializeToString())

    async def next_message(self) -> ForwardMsg:
        data = await self.socket.recv(decode=False)
        self.received += len(data)
        message = ForwardMsg.FromString(data)
        if message.delta.new_element.HasField("exception"):
            raise RuntimeError(f"the page {self.page} raised an exception")
        return message


@asynccontextmanager
async def session(url: str, page: str, query: Mapping[str, str]) -> AsyncIterator[Session]:
    address = f"{url.replace('http', 'ws', 1)}/_stcore/stream"
    async with connect(address, max_size=None, proxy=None, compression=None) as socket:
        opened = Session(socket, page, query)
        await opened.rerun()
        yield opened


class Visitor:
    def __init__(self, connection: Session) -> None:
        self.connection = connection
        self.frames_ahead = 0
        self._ids = count(1)
        self._replies: dict[int, asyncio.Future[Json]] = {0: asyncio.Future()}

    async def listen(self) -> None:
        while True:
            delta = (await self.connection.next_message()).delta
            if delta.new_element.HasField("bidi_component"):
                component = delta.new_element.bidi_component
                self._widget, self._fragment = component.id, delta.fragment_id
                reply = json.loads(component.bytes)
                # Of the requests that wait in line, Streamlit answers only the newest.
                for number in [number for number in self._replies if number <= reply["id"]]:
                    if not (waiting := self._replies.pop(number)).done():
                        waiting.set_result(reply if number == reply["id"] else {})

    async def open(self) -> None:
        reply = await asyncio.wait_for(self._replies[0], PATIENCE)
        self.state: dict[str, str] = reply["state"]
        scene = next(s for s in reply["outline"]["scenes"] if s["name"] == self.state["scene"])
        self.slider: Json = [*scene["sliders"], *reply["frame"]["sliders"]][0]

    async def ask(self, **body: Any) -> Json:
        number = next(self._ids)
        request = {"id": number, "state": self.state, "outline": self.state["lang"], **body}
        reply = self._replies[number] = asyncio.Future()
        widget = WidgetState(id=self._widget, json_value=json.dumps({"request": request}))
        await self.connection.rerun(widget, self._fragment)
        return await asyncio.wait_for(reply, PATIENCE)

    async def move(self, rng: random.Random) -> tuple[float, Json]:
        """To a value between two ticks, which no cache holds. Gives the wait and the reply."""
        ticks = self.slider["ticks"]
        index = rng.randrange(len(ticks) - 1)
        value = rng.uniform(float(ticks[index]), float(ticks[index + 1]))
        self.state = self.state | {self.slider["name"]: f"{value:.8g}"}
        started = time.perf_counter()
        reply = await self.ask()
        return time.perf_counter() - started, reply

    async def fetch_ahead(self, rng: random.Random) -> None:
        """As web/feed.js does: the main slider's frames, nearest first, pausing as told."""
        name, missing = self.slider["name"], list(self.slider["ticks"])
        while missing:
            missing.sort(key=lambda tick: abs(float(tick) - float(self.state[name])))
            reply = await self.ask(ahead=[{name: tick} for tick in missing[:MOST_AHEAD]])
            arrived = len(reply.get("ahead", []))
            self.frames_ahead += arrived
            del missing[:arrived]
            await asyncio.sleep(reply.get("pause", 0) * rng.uniform(0.75, 1.25))


@asynccontextmanager
async def visiting(url: str, page: str, query: Mapping[str, str]) -> AsyncIterator[Visitor]:
    async with session(url, page, query) as connection, asyncio.TaskGroup() as tasks:
        visitor = Visitor(connection)
        listening = tasks.create_task(visitor.listen())
        await visitor.open()
        yield visitor
        listening.cancel()
