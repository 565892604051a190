"""Publishes a radio's state from a thread of its own, so that a broker never holds anything up.

Nothing is queued for a broker that is away: an old "online" or an old alarm would be a lie when
it arrived. Each new connection gets the present state instead.
"""

import json
import ssl
import sys
import threading
import time
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from bongsu.common.errors import UserError
from bongsu.live.monitoring.home_assistant import EXPIRE_S, OFFLINE, Topics
from bongsu.live.monitoring.mirror import Mirror

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_KEEPALIVE_S = 15
_REFRESH_S = EXPIRE_S / 3
_LONGEST_RETRY_S = 8
_FAREWELL_S = 2


@dataclass(frozen=True)
class Broker:
    host: str
    port: int
    tls: bool
    user: str | None = field(repr=False)
    password: str | None = field(repr=False)


def parse_broker(url: str) -> Broker:
    """The error quotes nothing, since any part of a bad URL may be the password."""
    with suppress(ValueError):
        parts = urlsplit(url.strip())
        rest = parts.path.strip("/") or parts.query or parts.fragment
        if parts.scheme in _PORTS and parts.hostname and parts.port != 0 and not rest:
            user, password = (each and unquote(each) for each in (parts.username, parts.password))
            host, port = parts.hostname.encode("idna").decode(), parts.port or _PORTS[parts.scheme]
            return Broker(host, port, parts.scheme == "mqtts", user, password)
    raise UserError(
        "--mqtt: write mqtt://[USER:PASSWORD@]HOST[:PORT] or mqtts://..., "
        "with %2F, %3F and %23 for / ? # in a password"
    )


class Publisher:
    def __init__(self, broker: Broker, name: str) -> None:
        self._address = f"{broker.host}:{broker.port}"
        self._topics = Topics(name)
        self._lock = threading.Lock()
        self._retained = self._topics.retained(Mirror())
        self._refresh_at_s = 0.0
        self._connected: bool | None = None
        self._news: deque[dict] = deque(maxlen=16)
        # With a fixed id, the broker settles a dead run's will before this one speaks.
        self._client = client = Client(CallbackAPIVersion.VERSION2, f"bongsu-{name}")
        client.on_connect = self._on_connect
        client.on_connect_fail = self._on_connect_fail
        client.on_disconnect = self._on_disconnect
        client.will_set(self._topics.availability, OFFLINE, qos=1, retain=True)
        client.reconnect_delay_set(1, _LONGEST_RETRY_S)
        if broker.user:
            client.username_pw_set(broker.user, broker.password)
        if broker.tls:
            client.tls_set_context(ssl.create_default_context())
        client.connect_async(broker.host, broker.port, _KEEPALIVE_S)
        client.loop_start()

    def publish(self, mirror: Mirror, lines: list[dict]) -> None:
        retained = self._topics.retained(mirror)
        with self._lock:
            if retained != self._retained or time.monotonic() >= self._refresh_at_s:
                self._retained, self._refresh_at_s = retained, time.monotonic() + _REFRESH_S
                self._retain(retained)
        for line in lines:
            self._client.publish(self._topics.event, json.dumps(line, ensure_ascii=False))

    def take_news(self) -> list[dict]:
        """A line for each time that the broker came or went."""
        return [self._news.popleft() for _ in range(len(self._news))]

    def close(self) -> None:
        self.publish(Mirror(), [])
        last = self._client.publish(self._topics.availability, OFFLINE, qos=1, retain=True)
        with suppress(RuntimeError):  # not connected, so the will has said it
            last.wait_for_publish(_FAREWELL_S)
        self._client.disconnect()

    def _retain(self, messages: list[tuple[str, str]]) -> None:
        if self._connected:
            for topic, payload in messages:
                self._client.publish(topic, payload, retain=True)

    def _on_connect(self, _client: Client, _data: Any, _flags: Any, reason: Any, _: Any) -> None:
        with self._lock:
            self._note(not reason.is_failure, f"refused: {reason}" if reason.is_failure else "")
            self._retain(self._retained + self._topics.discovery())

    def _on_connect_fail(self, *_: Any) -> None:
        # paho passes no cause, but calls this while it is handling the exception.
        self._note(False, f"cannot connect: {sys.exc_info()[1]}")

    def _on_disconnect(self, *_: Any) -> None:
        self._note(False, "the connection is lost")

    def _note(self, connected: bool, problem: str) -> None:
        if connected != self._connected:
            self._connected = connected
            detail = f"{self._address}: {problem + '; trying again' if problem else 'connected'}"
            self._news.append({"type": "broker", "connected": connected, "detail": detail})
