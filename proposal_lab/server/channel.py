"""A websocket straight to `answer`, which the `proposal-lab` command adds beside Streamlit's.

It saves a script rerun for each request. Without it the same requests go through the fragment.
"""

import asyncio
import json
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any
from urllib.parse import urlsplit
from uuid import uuid4

from starlette.routing import WebSocketRoute
from starlette.websockets import WebSocket, WebSocketDisconnect

from proposal_lab.lesson import Lesson
from proposal_lab.lessons import LESSONS
from proposal_lab.messages import LANGUAGES, Message, Refusal, Translator, say
from proposal_lab.server import wire
from proposal_lab.server.service import answer

PATH = "frames"
LONGEST_REQUEST = 2**18  # characters
_POLICY_VIOLATION = 1008

offered = threading.Event()


def _parsed(text: str) -> dict[str, Any]:
    with suppress(ValueError, RecursionError):
        if len(text) <= LONGEST_REQUEST and isinstance(request := json.loads(text), dict):
            return request
    return {"action": "unreadable"}


class _Conversation:
    """One request at a time, so a visitor cannot pile up work. Of those waiting, the newest."""

    def __init__(self, socket: WebSocket, lesson: Lesson) -> None:
        self.socket, self.lesson, self.visitor = socket, lesson, uuid4().hex
        self.loop = asyncio.get_running_loop()
        self.waiting: asyncio.Queue[str] = asyncio.Queue()
        self.over = False

    async def listen(self) -> None:
        while (message := await self.socket.receive())["type"] == "websocket.receive":
            if not self.waiting.empty():
                self.waiting.get_nowait()
            self.waiting.put_nowait(message.get("text") or "")

    async def reply(self, worker: ThreadPoolExecutor) -> None:
        while True:
            request = _parsed(await self.waiting.get())
            await self._send(await self.loop.run_in_executor(worker, self._answer, request))

    async def _send(self, data: bytes) -> None:
        with suppress(WebSocketDisconnect, RuntimeError):  # `listen` notices, and ends it
            await self.socket.send_bytes(data)

    def _answer(self, request: dict[str, Any]) -> bytes:
        language = request["outline"] if request.get("outline") in LANGUAGES else "en"

        def progress(share: float, message: Message) -> None:
            if self.over:  # stops work that nobody is waiting for
                raise Refusal(say("problem.request"))
            report = wire.encoded({"progress": share, "text": Translator(language)(message)})
            asyncio.run_coroutine_threadsafe(self._send(report), self.loop)

        return answer(self.lesson, request, language, self.visitor, progress)


async def _converse(socket: WebSocket) -> None:
    lesson, origin = LESSONS.get(socket.path_params["page"]), socket.headers.get("origin")
    if not lesson or (origin and urlsplit(origin).netloc != socket.headers.get("host")):
        return await socket.close(_POLICY_VIOLATION)
    await socket.accept()
    conversation, worker = _Conversation(socket, lesson), ThreadPoolExecutor(1)
    replying = asyncio.create_task(conversation.reply(worker))
    try:
        await conversation.listen()
    finally:
        conversation.over = True
        replying.cancel()
        worker.shutdown(wait=False)


def route(base_path: str) -> WebSocketRoute:
    offered.set()
    return WebSocketRoute("/".join(["", *filter(None, [base_path]), PATH, "{page}"]), _converse)
