"""Keeps docs/engineer/conformance.md true, and tests the requirements that no other file does."""

import ast
import re
from functools import cache

import pytest

from alertcodec import feedlink
from alertcodec.dmb.message import Message
from alertcodec.fm.frame import Header, Profile
from bongsu.formats.encoders import cable
from bongsu.formats.encoders.draft import start_units
from support import ROOT
from support import air as air_support
from support import cable as cable_support
from support.radios import ALARM, LISTENING, MUSIC, STANDBY, Radio, alert

PAGE = ROOT / "docs" / "engineer/conformance.md"
CITATION = re.compile(r"\[(\S+) `([\w.]+)`\]\(\.\./\.\./(\S+?)\)")
STATUS = re.compile(r"Met\b|\*\*(Convention|In part|Not met)\*\*.")


def requirements():
    lines = PAGE.read_text("utf-8").splitlines()
    rows = [line[2:-2].split(" | ") for line in lines if line.startswith("| ")]
    return [row for row in rows if len(row) != 2 and row[0] != "Clause"]


@cache
def definitions(path):
    """A file's functions and classes, and its methods as Class.method."""
    kinds = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)
    names = set()
    for node in ast.parse((ROOT / path).read_text("utf-8")).body:
        if isinstance(node, kinds):
            names.add(node.name)
            names |= {f"{node.name}.{part.name}" for part in node.body if isinstance(part, kinds)}
    return names


def test_every_cited_function_and_test_exists():
    cells = [cell for row in requirements() for cell in row[3:] if cell != "None"]
    assert cells
    for text in "<br>".join(cells).split("<br>"):
        citation = CITATION.fullmatch(text)
        assert citation, text
        label, name, path = citation.groups()
        assert path.endswith("/" + label) and name in definitions(path), text


def test_whatever_is_claimed_has_code_and_a_test():
    for clause, _, status, code, test in requirements():
        assert STATUS.match(status), clause
        if not status.startswith("**Not met"):
            assert re.search(r"\(\.\./\.\./(lib|firmware)/", code), clause
            assert re.search(r"`test_\w+`\]\(\.\./\.\./tests_host/", test), clause


def test_fm_2_a_frame_takes_the_radio_from_another_station_only_by_the_feed_link():
    quake = alert("fm")
    with Radio(**LISTENING) as radio:
        radio.start(quake)
        assert radio.state() == MUSIC
        radio.link(feedlink.RDS_GROUP, *start_units(quake))
        radio.run(2000)
        assert radio.state() == ALARM


def test_fm_2_the_screen_shows_time_duration_and_text():
    with Radio() as radio:
        radio.start(alert("fm", text="Go outside", duration_min=180))
        assert radio.pages_show("7/14 12:30", "for 3 h", "Go outside")


@pytest.mark.parametrize(
    "draft",
    [alert("fm", "07", test=True), alert("dmb", "STT"), alert("cable", "EQW", 0)],
    ids=lambda draft: draft.bearer,
)
def test_a_test_lights_its_led_and_says_so(draft):
    with Radio() as radio:
        radio.start(draft)
        assert radio.look()["test_led"] and radio.shows("TEST")
        assert radio.state() == STANDBY and not radio.shows("Earthquake")


def test_fm_4_five_regions_are_the_most():
    regions = tuple(f"{province}00000000" for province in (11, 26, 27, 28, 41, 50))
    assert Header(air_support.frame(regions=regions[:5]), Profile()).regions == regions[:5]
    with pytest.raises(ValueError, match="no frame"):
        Header(air_support.frame(regions=regions), Profile())


@pytest.mark.parametrize(("code", "regions"), [("2611000000", ("2611000000",)), ("ZONE-7", ())])
def test_dmb_3_2_2_a_government_code_is_read_as_digits_or_is_for_everyone(code, regions):
    assert Message(air_support.message(regions=[code], form=1)).regions == regions


def test_cable_4_the_siren_follows_the_event():
    def pitches(bearer, event):
        with Radio() as radio:
            radio.start(alert(bearer, event), wait_ms=5000)
            return set(radio.values("buzzer", "hertz"))

    assert pitches("cable", "EQW") != pitches("cable", "TSW") == pitches("dmb", "TSW")


def test_cable_5_reserved_bits_are_ignored():
    def section(ones):
        """Table 5-1 with one location, one exception, and every reserved field as given."""
        return cable_support.sealed(
            bytes((0xD8, 0x80 | ones & 0x30, 0, 0, 0, ones & 0xC0 | 1, 0, 0, 0, 0, 1))
            + b"000\x03EQW\x00\x1e\x00\x00\x00\x00\x00\x3c"
            + bytes((ones, ones & 0xF0 | 15, 0, 0, ones & 0xFC, 9, ones & 0xFC, 1, 0, 0, 0, 0))
            + bytes((1, 11 << 2, 0, 0))
            + bytes((1, 0x80 | ones, ones & 0xFC, 7, ones & 0xFC, 1, ones & 0xFC, 0))
        )

    for ones in 0xFF, 0x00:
        packets = cable.packets([section(ones)])
        (heard,) = cable_support.Radio().feed(packets).alerts
        assert (heard.priority, heard.regions) == (15, ("1100000000",))
        assert heard.channel == {"major": 9, "minor": 1}
        excepted = cable_support.Radio().watch(major=7, minor=1).feed(packets)
        assert excepted.reasons == ["exception channel"]


def test_cable_7_7_the_radios_own_screen_keeps_the_text_during_forced_tuning():
    with Radio() as radio:
        radio.start(alert("cable", "TSW", 15, text="Go uphill", cable={"details_channel": (9, 1)}))
        assert radio.requests() == [("tune", {"major": 9, "minor": 1})]
        assert radio.pages_show("Go uphill")
