"""`bongsu sim` as a server: whom it answers, and what it does with bad input."""

import asyncio
import io
import os
import signal
import socket

import aiohttp
import pytest

from support import bongsu
from support.panel import running_sim


@pytest.fixture(scope="module")
def address():
    with running_sim() as (_, address):
        yield address


def as_client(address, conversation):
    async def run():
        async with aiohttp.ClientSession(address, headers={"Origin": address}) as client:
            return await asyncio.wait_for(conversation(client), 60)

    return asyncio.run(run())


def fetch(address, method, path, **options):
    async def conversation(client):
        async with client.request(method, path, **options) as response:
            return response.status, response.headers, await response.text()

    return as_client(address, conversation)


async def receive(page, wanted):
    async for message in page:
        if wanted(message.json()):
            return message.json()
    raise AssertionError("the socket closed")


def test_the_page_may_load_nothing_from_elsewhere_and_not_be_framed(address):
    status, headers, _ = fetch(address, "GET", "/")
    policy = headers["Content-Security-Policy"]
    assert status == 200 and "default-src 'none'" in policy and "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


@pytest.mark.parametrize("path", ["/server.py", "/..%2Fserver.py", "/missing.js"])
def test_only_the_pages_files_are_served(address, path):
    assert fetch(address, "GET", path)[0] == 404


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1"},  # another port
        {"Origin": "null"},
        {"Host": "other.example", "Origin": "http://other.example"},
        {"Host": "localhost.example", "Origin": "http://localhost.example"},
    ],
)
def test_other_origins_are_refused(address, headers):
    assert fetch(address, "GET", "/", headers=headers)[0] == 403
    assert fetch(address, "POST", "/capture", headers=headers, data=b"x")[0] == 403
    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        as_client(address, lambda client: client.ws_connect("/socket", headers=headers))


def test_a_socket_without_an_origin_is_refused(address):
    async def conversation():
        async with aiohttp.ClientSession(address) as client:
            await client.ws_connect("/socket")

    with pytest.raises(aiohttp.WSServerHandshakeError, match="403"):
        asyncio.run(conversation())


def test_bad_requests_get_an_error_and_the_socket_stays_open(address):
    async def conversation(client):
        errors = []
        async with client.ws_connect("/socket") as page:
            for data in b"\xff\xfe{", b"[]", b"[" * 50_000, b'{"do": []}', b'{"do": "stop"}':
                await page.send_bytes(data)
                message = await receive(page, lambda message: "answer" in message)
                errors.append(message["answer"].get("error", [None])[-1])
        return errors

    assert as_client(address, conversation) == [
        *["A request must be a JSON object."] * 3,
        "The field do is missing or of the wrong type.",
        None,
    ]


@pytest.mark.parametrize(
    ("size", "cause"),
    [
        (0, "mine.bin: it is empty"),
        (99, "mine.bin: unknown format"),
        ((32 << 20) + 1, "at most 32 MiB"),
    ],
)
def test_bad_captures_are_refused(address, size, cause):
    status, _, text = fetch(
        address, "POST", "/capture?name=mine.bin", data=io.BytesIO(b"?" * size)
    )
    assert status == 400 and cause in text


def test_a_page_that_closes_lets_go_of_its_button(address):
    async def conversation(client):
        async with client.ws_connect("/socket") as page:
            await receive(page, lambda message: message.get("state", {}).get("status_led"))
            for power in True, False:
                async with client.ws_connect("/socket") as other:
                    await other.send_json({"do": "button", "name": "power", "down": True})
                    await receive(other, lambda message: "answer" in message)
                news = await receive(page, lambda message: "power" in message["state"])
                assert news["state"]["power"] == power

    as_client(address, conversation)


def test_a_port_in_use_is_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = bongsu("sim", "--no-open", "--port", taken.getsockname()[1])
    assert result.returncode == 2 and result.stderr.count("\n") == 1 and "--port" in result.stderr


@pytest.mark.skipif(os.name != "posix", reason="needs process groups")
def test_ctrl_c_stops_it_and_leaves_no_files(tmp_path):
    def as_a_terminal_does():
        os.setsid()
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    environment = {**os.environ, "TMPDIR": str(tmp_path)}
    with running_sim(env=environment, preexec_fn=as_a_terminal_does) as (process, _):
        assert list(tmp_path.iterdir())
        os.killpg(process.pid, signal.SIGINT)
        process.wait(60)
    assert not list(tmp_path.iterdir())
