"""The manual's links lead somewhere, and what it says of files and commands is there."""

import re

import pytest

from bongsu.cli import main
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
    assert all(f"docs/{page.name}" in text(PAGES[0]) for page in PAGES[1:])


def test_every_command_is_listed_and_has_an_example():
    for name in main.list_commands(None):
        assert f"`{name}" in text(ROOT / "docs" / "commands.md")
        assert f"bongsu {name}" in main.get_command(None, name).epilog


def test_the_example_of_a_test_runs():
    (example,) = re.findall(r"```python\n(.*?)```", text(ROOT / "docs" / "testing.md"), re.S)
    assert "assert" in example
    exec(example, {})
