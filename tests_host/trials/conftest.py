import pytest

from trials import LONG


@pytest.fixture
def figures(record_property):
    """Keep figures for the summary. Over a test's cases, counts add up; `most_` and `least_`
    figures keep their extreme."""

    def keep(**values):
        for name, value in values.items():
            record_property(name, value)

    return keep


def pytest_collection_modifyitems(items):
    if LONG:  # the month takes longest, so it starts first
        items.sort(key=lambda item: item.path.name != "test_month.py")


def pytest_terminal_summary(terminalreporter):
    if not LONG:
        return
    totals = {}
    for report in terminalreporter.getreports("passed") + terminalreporter.getreports("failed"):
        test = report.nodeid.split("[")[0].split("/")[-1]
        for name, value in report.user_properties:
            totals.setdefault(test, {}).setdefault(name, []).append(value)
    terminalreporter.section("figures")
    for test, named in sorted(totals.items()):
        terminalreporter.line(test)
        for name, values in named.items():
            combine = {"most": max, "least": min}.get(name.split("_")[0], sum)
            terminalreporter.line(f"    {name.replace('_', ' '):44} {combine(values):>14,}")
