"""Serves the page on loopback, and runs the rig in real time.

The page sends requests, and gets what has changed, as JSON over one WebSocket. Any site can
make a browser call a loopback address, so each request has to show that it is from our page.
"""

import asyncio
import json
import os
import re
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from aiohttp import WSMsgType, web
from aiohttp.typedefs import Handler

from bongsu.common.errors import UserError
from bongsu.simulation.panel import places
from bongsu.simulation.panel.front import STEP_MS, Front
from bongsu.simulation.panel.recording import MOST_BYTES, Recording
from bongsu.simulation.panel.requests import Refusal
from bongsu.simulation.panel.rig import Rig

_STATIC = Path(__file__).parent / "static"
# Not from `mimetypes`: Windows may call a script plain text, and then no browser runs it.
_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; require-trusted-types-for 'script'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost)(:[0-9]{1,5})?")
_MOST_PAGES = 16
_LONGEST_REQUEST_BYTES = 1 << 16
_UPLOAD_PATIENCE_S = 10
_MOST_LATE_S = 0.5  # after a longer stall, simulated time does not race to catch up


def open_listener(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        cause = os.strerror(error.errno or 0).lower()
        raise UserError(f"port {port}: {cause}; give another with --port, or 0 for any") from error


def invite(listener: socket.socket, open_browser: bool) -> str:
    """The line that tells where the page is."""
    address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
    if open_browser:  # with some browsers, the call lasts until they are closed
        threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
    return f"The radio is at {address} (Ctrl-C stops it)"


async def serve(rig: Front, listener: socket.socket, on_ready: Callable[[], None]) -> None:
    """Runs until the rig has finished, this is cancelled, or the simulator stops."""
    panel = _Panel(rig)
    app = web.Application(middlewares=[_guard])
    app.on_response_prepare.append(_add_headers)
    app.router.add_get("/socket", panel.talk)
    app.router.add_get("/regions", _suggest)
    if isinstance(rig, Rig):
        app.router.add_post("/capture", partial(panel.upload, rig))
    app.router.add_get("/{name:[a-z.]*}", _static)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=0.1)
    await runner.setup()
    try:
        await web.SockSite(runner, listener).start()
        on_ready()
        await panel.keep_time()
    finally:
        await runner.cleanup()


class _Panel:
    def __init__(self, rig: Front) -> None:
        self._rig = rig
        self._state = rig.state()
        self._pages: set[asyncio.Event] = set()  # each is set when there may be news
        self._uploading = asyncio.Lock()

    async def keep_time(self) -> None:
        clock = asyncio.get_running_loop().time
        due_s = clock()
        while not self._rig.finished:
            self._rig.step()
            if self._pages:
                self._state = self._rig.state()
            for news in self._pages:
                news.set()
            due_s = max(due_s + STEP_MS / 1000, clock() - _MOST_LATE_S)
            await asyncio.sleep(due_s - clock())

    async def talk(self, request: web.Request) -> web.WebSocketResponse:
        if len(self._pages) >= _MOST_PAGES:
            raise web.HTTPServiceUnavailable(text="Too many pages are open.")
        page = web.WebSocketResponse(
            heartbeat=20, max_msg_size=_LONGEST_REQUEST_BYTES, compress=False
        )
        await page.prepare(request)
        news = asyncio.Event()
        self._pages.add(news)
        self._state = self._rig.state()
        teller = asyncio.create_task(self._tell(page, news))
        held: set[str] = set()
        try:
            with suppress(ConnectionError):
                async for message in page:
                    if message.type in (WSMsgType.TEXT, WSMsgType.BINARY):
                        await page.send_json(self._answer(message.data, held))
        finally:
            self._pages.discard(news)
            teller.cancel()
            for name in held:
                self._rig.perform({"do": "button", "name": name, "down": False})
        return page

    async def upload(self, rig: Rig, request: web.Request) -> web.Response:
        """The body is the capture. Its name is only ever shown."""
        name = request.query.get("name", "capture")[:80]
        try:
            if self._uploading.locked():
                raise Refusal("다른 캡처를 읽고 있습니다.", "Another capture is being read.")
            async with self._uploading:
                with tempfile.TemporaryDirectory(prefix="bongsu-") as folder:
                    path = Path(folder, "capture")
                    await _receive(request, path)
                    rig.play(await asyncio.to_thread(Recording, path, name))
        except Refusal as refusal:
            return web.json_response({"error": refusal.words}, status=400)
        return web.json_response({})

    def _answer(self, data: str | bytes, held: set[str]) -> dict:
        """Every request gets one answer, in order. `held` has the buttons that this page holds."""
        try:
            request = _parse(data)
            self._rig.perform(request)
        except Refusal as refusal:
            return {"answer": {"error": refusal.words}}
        if request["do"] == "button":
            (held.add if request["down"] else held.discard)(request["name"])
        return {"answer": {}}

    async def _tell(self, page: web.WebSocketResponse, news: asyncio.Event) -> None:
        backlogs = self._rig.backlogs
        known: dict = {}
        read = {**dict.fromkeys(backlogs, 0), "tones": backlogs["tones"].count}
        with suppress(ConnectionError):
            await page.send_json({"hello": self._rig.hello()})
            while True:
                state = self._state
                changed = {key: state[key] for key in state if known.get(key, ...) != state[key]}
                parts = {name: backlog.since(read[name]) for name, backlog in backlogs.items()}
                known, read = state, {name: backlog.count for name, backlog in backlogs.items()}
                news.clear()
                if changed or any(parts.values()):
                    await page.send_json({"state": changed, **parts})
                await news.wait()


def _parse(data: str | bytes) -> dict:
    with suppress(ValueError, RecursionError):
        if isinstance(request := json.loads(data), dict):
            return request
    raise Refusal("요청은 JSON 객체여야 합니다.", "A request must be a JSON object.")


async def _receive(request: web.Request, path: Path) -> None:
    with path.open("wb") as file:
        try:
            while chunk := await asyncio.wait_for(request.content.readany(), _UPLOAD_PATIENCE_S):
                if file.tell() + len(chunk) > MOST_BYTES:
                    raise Refusal(
                        f"캡처는 {MOST_BYTES >> 20} MiB를 넘을 수 없습니다.",
                        f"A capture may be at most {MOST_BYTES >> 20} MiB.",
                    )
                file.write(chunk)
        except (asyncio.TimeoutError, ConnectionError) as error:
            raise Refusal("파일을 끝까지 받지 못했습니다.", "The upload broke off.") from error


async def _suggest(request: web.Request) -> web.Response:
    return web.json_response(places.suggest(request.query.get("name", "")))


async def _static(request: web.Request) -> web.Response:
    path = _STATIC / (request.match_info["name"] or "index.html")
    if path.suffix not in _TYPES or path not in _STATIC.iterdir():
        raise web.HTTPNotFound
    return web.Response(body=path.read_bytes(), content_type=_TYPES[path.suffix], charset="utf-8")


@web.middleware
async def _guard(request: web.Request, handler: Handler) -> web.StreamResponse:
    """Host stops a foreign name that resolves to loopback, and Origin a foreign page."""
    host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
    only_reads = request.method in ("GET", "HEAD") and request.path != "/socket"
    if not _OWN_HOST.fullmatch(host) or not (
        origin == f"http://{host}" or (only_reads and origin is None)
    ):
        raise web.HTTPForbidden(text="Only the panel's own page may use this server.")
    return await handler(request)


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(_HEADERS)
