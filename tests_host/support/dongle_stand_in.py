"""Stands in for rtl_fm and rtl_tcp, with the air in a folder; see dongle.Dongle."""

import getopt
import json
import os
import random
import select
import signal
import socket
import struct
import sys
import time
from pathlib import Path

# As librtlsdr 0.6 words them
REFUSALS = {
    "missing": "No supported devices found.",
    "busy": "usb_claim_interface error -6\nFailed to open rtlsdr device #0.",
    "forbidden": "usb_open error -3\nFailed to open rtlsdr device #0.",
}
STEP_S = 0.032

folder, name = Path(sys.argv[1]), sys.argv[2]
flags = dict(getopt.getopt(sys.argv[3:], "a:p:f:g:s:d:P:M:l:A:F:")[0])
tuned = {"hertz": int(flags["-f"])}


def note(**fields):
    with (folder / "log").open("a") as log:
        print(json.dumps(fields), file=log)


def state():
    return (folder / "state").read_text()


def samples(bytes_per_s):
    """In real time: the air on the tuned frequency over and over, or else noise."""
    size, position, due_s = round(bytes_per_s * STEP_S), 0, time.monotonic()
    noise = random.Random(0).randbytes(size)
    while state() != "missing":
        path = folder / f"{tuned['hertz']}.air"
        if path.exists():
            with path.open("rb") as air:
                air.seek(position)
                data = air.read(size)
            position = position + size if len(data) == size else 0
            if not position:
                note(lap=tuned["hertz"])
        yield data if path.exists() else noise
        due_s += STEP_S
        if state() != "hurried":
            time.sleep(max(0, due_s - time.monotonic()))
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # unplugged: the real ones hang, too
    time.sleep(600)


def rtl_fm():
    for data in samples(2 * int(flags["-s"])):
        sys.stdout.buffer.write(data)
        sys.stdout.flush()


def rtl_tcp():
    client = socket.create_server((flags["-a"], int(flags["-p"]))).accept()[0]
    client.sendall(b"RTL0" + struct.pack(">II", 5, 29))  # an R820T
    for data in samples(2 * 2_048_000):
        while select.select([client], [], [], 0)[0]:
            command, value = struct.unpack(">BI", client.recv(5, socket.MSG_WAITALL))
            note(command=command, value=value)
            if command == 1:
                tuned["hertz"] = value
        client.sendall(data)


note(program=name, pid=os.getpid(), flags=flags)
if state() in REFUSALS:
    sys.exit(REFUSALS[state()])
{"rtl_fm": rtl_fm, "rtl_tcp": rtl_tcp}[name]()
