"""The manual's links lead somewhere, and what it says of files and commands is there."""

import ast
import re
import shlex
import shutil

import click
import pytest

from bongsu.cli import main
from bongsu.deployment.compiler.bytecode import device_modules
from support import ROOT, bongsu
from support.panel import running_sim

DOCS = ROOT / "docs"
READMES = [ROOT / "README.md", ROOT / "README.ko.md"]
PAGES = [*READMES, ROOT / "CONTRIBUTING.md", *sorted(DOCS.rglob("*.md"))]
NEED_A_BOARD = {"bridge", "config", "deploy", "monitor"}
NEED_A_DONGLE_OR_A_DOWNLOAD = {"--fm", "--dmb", "--micropython"}


def text(page):
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def commands(page):
    """Each `bongsu` line of its shell blocks, as arguments, with the output that it shows."""
    for kind, block in re.findall(r"^```(sh|console)\n(.*?)^```", text(page), re.S | re.M):
        for line, output in re.findall(
            r"^(?:\$ )?bongsu (.*)\n((?:(?!\$ |bongsu ).*\n)*)", block, re.M
        ):
            yield shlex.split(line, comments=True), output if kind == "console" else ""


def runs_here(arguments):
    if arguments[0] == "bench":  # speed is never measured in a test
        return False
    return arguments[0] not in NEED_A_BOARD and not NEED_A_DONGLE_OR_A_DOWNLOAD & {*arguments}


def python_example(page):
    (example,) = re.findall(r"```python\n(.*?)```", text(page), re.S)
    return example


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_paths_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), anchor
    for path in re.findall(r"`((?:firmware|lib|tools|tests_host)/[\w/.]+)`", text(page)):
        assert (ROOT / path).exists(), path


def test_the_readmes_list_every_page():
    listed = "".join(map(text, READMES))
    assert [page for page in PAGES if f"]({name_of(page)})" not in listed] == []


@pytest.mark.parametrize("page", [page for page in PAGES if any(commands(page))], ids=name_of)
def test_the_commands_run_or_at_least_are_understood(page, tmp_path):
    # What the reader brings
    (tmp_path / "docs").symlink_to(DOCS)
    shutil.copy(ROOT / "tests_host" / "samples" / "air-raid.xml", tmp_path / "warning.xml")
    if "station.mpx" in text(page):
        bongsu("encode", "--event", "07", "-o", tmp_path / "station.mpx", check=True)
    for arguments, output in commands(page):
        name, *options = arguments
        command = main.get_command(None, name)
        command.make_parser(click.Context(command)).parse_args(list(options))
        if page.name == "CONTRIBUTING.md":  # its commands need its changes
            continue
        if name == "sim":
            with running_sim(*options):
                pass
        elif runs_here(arguments):
            result = bongsu(*arguments, cwd=tmp_path)
            assert result.returncode == 0, (arguments, result.stderr)
            assert " ".join(output.split()) in " ".join(result.stdout.split())
            if name == "replay":
                assert re.search(r'alerts"?: 1\b', result.stdout), arguments


def test_the_commands_are_found():
    found = [arguments for page in PAGES for arguments, _ in commands(page)]
    assert {each[0] for each in found if runs_here(each)} >= {
        "encode",
        "inspect",
        "regions",
        "replay",
    }
    assert ["deploy", "--board", "wrover"] in found


def test_a_korean_page_has_its_twins_commands():
    twins = [
        page for page in PAGES if page.name.endswith(".ko.md") and page.parent.name == "maker"
    ]
    assert twins
    for page in twins:
        assert list(commands(page)) == list(commands(page.with_name(page.name.replace(".ko", ""))))


def test_the_example_of_reading_a_capture_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bongsu("encode", "-o", "quake.eti", check=True)
    exec(python_example(DOCS / "engineer" / "captures.md"), names := {})
    assert len(names["unit"]) == 32 and names["groups"]


def test_the_example_of_a_capture_format_reads_its_line():
    page = text(ROOT / "CONTRIBUTING.md")
    exec(re.findall(r"```python\n(.*?)```", page, re.S)[-1], reader := {})
    log = re.search(r"logs each RDS group as\s`(.*?)`", page)[1].encode()
    units = reader["recognise"](log, True).read(iter([log]), pytest.fail)
    assert list(units) == [(0, bytes.fromhex("E123 2000 241A 070E 00"))]


def test_every_command_is_listed_and_has_an_example():
    for name in main.list_commands(None):
        assert f"`{name}" in text(DOCS / "commands.md")
        assert f"bongsu {name}" in main.get_command(None, name).epilog


def test_the_example_of_a_test_runs():
    example = python_example(DOCS / "developer" / "README.md")
    assert "assert" in example
    exec(example, {})


def test_the_manual_has_the_screens_words_for_each_fault():
    source = ast.parse((ROOT / "firmware" / "ui" / "fault_view.py").read_text("utf-8"))
    words = next(ast.literal_eval(node) for node in ast.walk(source) if isinstance(node, ast.Dict))
    for page, language in (
        ("maker/faults.md", 1),
        ("resident/README.md", 1),
        ("resident/README.ko.md", 0),
    ):
        text = (DOCS / page).read_text("utf-8")
        assert [each[language] for each in words.values() if each[language] not in text] == []


def test_every_fault_is_in_the_manual():
    manual = (DOCS / "maker/faults.md").read_text("utf-8")
    names = {
        call.args[0].value
        for name in device_modules()
        for call in ast.walk(ast.parse((ROOT / name).read_text("utf-8")))
        if isinstance(call, ast.Call)
        and getattr(call.func, "attr", "") in ("report", "judge")
        and isinstance(call.args[0], ast.Constant)
    }
    assert len(names) > 10
    assert [name for name in names if f"`{name}`" not in manual] == []
