"""Runs the `bongsu` command inside the test's process, and reads what `replay` prints."""

import json

from click.testing import CliRunner

from bongsu.cli import main
from support.radios import HOME

QUAKE = ["--event", "EQW", "--region", HOME, "--issued", "2026-07-14T12:30"]


def run(*arguments, **options):
    return CliRunner().invoke(main, list(map(str, arguments)), **options)


def encode(name, *options):
    result = run("encode", *options, "-o", name)
    assert result.exit_code == 0, result.output
    return name


def replay(*arguments):
    result = run("replay", "--json", *arguments)
    assert (result.exit_code, result.stderr) == (0, "")
    return read_lines(result.stdout)


def read_lines(output):
    records = [json.loads(line) for line in output.splitlines()]
    times = [record["t_ms"] for record in records]
    assert times == sorted(times) and times[0] == 0
    assert (records[0]["type"], records[-1]["type"]) == ("outputs", "summary")
    assert records[-1]["alerts"] == len(pick(records, "alert", "event"))
    return records


def pick(records, kind, *names):
    return [tuple(each[name] for name in names) for each in records if each["type"] == kind]
