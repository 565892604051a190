"""Stands between rtl_tcp and welle-cli, and puts our frequency into welle-cli's commands.

welle-cli takes only a channel's name, and its table is European.
"""

import select
import socket
import struct
import threading
from collections.abc import Callable, Mapping
from contextlib import ExitStack, suppress

HOST = "127.0.0.1"
SET_FREQUENCY, SET_GAIN = 1, 4  # in Hz, and in tenths of a dB

_COMMAND = struct.Struct(">BI")
_GREETING_BYTES = 12
_CHUNK_BYTES = 1 << 18
_POLL_S = 0.1


def free_port() -> int:
    with socket.create_server((HOST, 0)) as probe:
        return probe.getsockname()[1]


class Relay:
    """Serves one client at `port`, from a thread. `values` replace those of their commands.

    Whatever goes wrong at either end, `on_samples` is no longer called.
    """

    def __init__(
        self, server_port: int, values: Mapping[int, int], on_samples: Callable[[], None]
    ) -> None:
        self._server_port, self._values, self._on_samples = server_port, values, on_samples
        self._listener = socket.create_server((HOST, 0))
        self.port = self._listener.getsockname()[1]
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._closing.set()
        self._thread.join()

    def _serve(self) -> None:
        with suppress(OSError), ExitStack() as stack:
            with self._listener:
                self._wait([self._listener])
                client = stack.enter_context(self._listener.accept()[0])
            self._pump(client, stack.enter_context(self._connect()))

    def _connect(self) -> socket.socket:
        """rtl_tcp listens only once it has opened the dongle."""
        while not self._closing.wait(_POLL_S):
            with suppress(ConnectionRefusedError):
                return socket.create_connection((HOST, self._server_port), 1)
        raise ConnectionAbortedError

    def _pump(self, client: socket.socket, server: socket.socket) -> None:
        client.setblocking(False)
        commands, passed = b"", 0
        while True:
            for end in self._wait([client, server]):
                if not (data := end.recv(_CHUNK_BYTES)):
                    return
                if end is client:
                    commands = self._pass_commands(commands + data, server)
                    continue
                passed += len(data)
                while data:
                    self._wait([], [client])
                    data = data[client.send(data) :]
                if passed > _GREETING_BYTES:
                    self._on_samples()

    def _pass_commands(self, data: bytes, server: socket.socket) -> bytes:
        """Returns what there is of the next command."""
        whole = len(data) - len(data) % _COMMAND.size
        for command, value in _COMMAND.iter_unpack(data[:whole]):
            server.sendall(_COMMAND.pack(command, self._values.get(command, value)))
        return data[whole:]

    def _wait(self, readers: list, writers: list | None = None) -> list[socket.socket]:
        while not self._closing.is_set():
            readable, writable, _ = select.select(readers, writers or [], [], _POLL_S)
            if readable or writable:
                return readable
        raise ConnectionAbortedError
