"""Starts `bongsu sim` as a user would."""

import re
import subprocess
from contextlib import contextmanager

from bongsu.formats.encoders import fm
from bongsu.formats.encoders.draft import Draft, start_units
from support import BONGSU


@contextmanager
def running_sim(*options, **process_options):
    """Yields the process and the page's address. It must stop cleanly, with no complaint."""
    command = [*BONGSU, "sim", "--port", "0", "--no-open", *options]
    process = subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        encoding="utf-8",
        **process_options,
    )
    try:
        address = re.search(r"http://127\.0\.0\.1:\d+", process.stdout.readline())
        assert address, process.stderr.read()
        yield process, address[0]
    finally:
        process.terminate()
        complaints = process.communicate(timeout=60)[1]
    assert (process.returncode, complaints) == (0, "")


def rds_log(event, seconds):
    groups = start_units(Draft("fm", event, text="캡처"), seconds)
    return "".join(fm.log_line(group) + "\n" for group in groups).encode()
