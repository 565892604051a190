"""The manual's links lead somewhere, and what it says of files and commands is there."""

import ast
import re

import pytest

from bongsu.cli import main
from bongsu.deployment.compiler.bytecode import device_modules
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    headings = re.findall(r"^#+ (.*)", text(page), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        path = page.parent / target if target else page
        assert path.exists(), target
        assert not anchor or anchor in anchors(path), anchor
    for path in re.findall(r"`((?:firmware|lib|tools|tests_host)/[\w/.]+)`", text(page)):
        assert (ROOT / path).exists(), path


def test_the_readme_lists_every_page():
    assert all(page.relative_to(ROOT).as_posix() in text(PAGES[0]) for page in PAGES[1:])


def test_every_command_is_listed_and_has_an_example():
    for name in main.list_commands(None):
        assert f"`{name}" in text(ROOT / "docs" / "engineer/README.md")
        assert f"bongsu {name}" in main.get_command(None, name).epilog


def test_the_example_of_a_test_runs():
    (example,) = re.findall(
        r"```python\n(.*?)```", text(ROOT / "docs" / "developer/README.md"), re.S
    )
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
        text = (ROOT / "docs" / page).read_text("utf-8")
        assert [each[language] for each in words.values() if each[language] not in text] == []


def test_every_fault_is_in_the_manual():
    manual = (ROOT / "docs" / "maker/faults.md").read_text("utf-8")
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
