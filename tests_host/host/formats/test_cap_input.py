"""`bongsu encode --cap`, against the same alert given as options."""

import json

import pytest
from click.testing import CliRunner

from bongsu.cli import main
from support.monitor import cap_files

FOREIGN = """<?xml version="1.0" encoding="UTF-8"?>
<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
  <identifier>1</identifier><sender>example.org</sender><sent>2025-07-14T03:30:00-00:00</sent>
  <status>Actual</status><msgType>Alert</msgType><scope>Public</scope>
  <info>
    <language>ko-KR</language><category>Geo</category><event>지진해일 경보</event>
    <urgency>Immediate</urgency><severity>Extreme</severity><certainty>Observed</certainty>
    <expires>2025-07-14T13:05:00+09:00</expires>
    <description>높은 곳으로
      대피</description>
    <area><areaDesc>서귀포시</areaDesc></area>
  </info>
</alert>
"""
ISSUED = ("--issued", "2025-07-14T12:30")
SAME_AS_OPTIONS = {"--event": "TSW", "--region": "50130", "--priority": "3"}
SAME_CODE = "<eventCode><valueName>SAME</valueName><value>FFW</value></eventCode><expires>"
ENGLISH = "<info><language>en-US</language><event>Fire</event></info><info>"


def run(*arguments):
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


def encoded(*arguments):
    result = run("encode", "-o", "-", *arguments)
    assert result.exit_code == 0, result.stderr
    return result.stdout_bytes


def expected(**changes):
    options = {**SAME_AS_OPTIONS, **{f"--{name}": value for name, value in changes.items()}}
    words = [
        word
        for name, values in options.items()
        for each in values.split()
        for word in (name, each)
    ]
    return encoded(*ISSUED, "--text", "높은 곳으로 대피", *words)


@pytest.fixture
def cap(tmp_path):
    def write(old="", new="", encoding="utf-8"):
        assert old in FOREIGN
        path = tmp_path / "foreign.xml"
        path.write_bytes(FOREIGN.replace(old, new).encode(encoding))
        return path

    return write


@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        ("spy", "--event 0A --region 부산 --region 서귀포 --duration 120 --text 해일"),
        ("fic", "--event HRA --priority 0 --text 호우"),
        ("fic", "--test --region 서귀포"),
        ("fic", "--bearer dab"),
        ("sec", "--priority 13 --region 서귀포 --duration 45 --text 지진"),
    ],
)
def test_our_own_files_encode_to_the_bytes_they_came_from(tmp_path, suffix, options):
    first, second = tmp_path / f"first.{suffix}", tmp_path / f"second.{suffix}"
    run("encode", *ISSUED, *options.split(), "-o", first)
    run("replay", first, "--cap", tmp_path)
    [alert] = cap_files(tmp_path, "Alert")
    untimed = ISSUED if "dab" in options else ()  # an announcement has no time of issue
    run("encode", "--cap", alert.path, *untimed, "-o", second)
    assert second.read_bytes() == first.read_bytes()


@pytest.mark.parametrize(
    ("old", "new", "changes"),
    [
        ("", "", {}),
        ("지진해일 경보", "TSUNAMI  warning", {}),
        ("지진해일 경보", "Earthquake", {"event": "EQW"}),
        ("지진해일 경보", "호우주의보", {"event": "HRA"}),
        ("<expires>", SAME_CODE, {"event": "FFW"}),
        ("Extreme", "Minor", {"priority": "1"}),
        ("서귀포시", "부산, 울산", {"region": "26 31"}),
        ("서귀포시", "Haeundae-gu, Busan", {"region": "26350"}),
        ("서귀포시", "전국", {"region": ""}),
        ("</area>", "<geocode><value>2600000000</value></geocode></area>", {"region": "26"}),
        ("</area>", "<geocode><value>026001</value></geocode></area>", {}),
        ("<info>", ENGLISH, {}),
        ("cap:1.2", "cap:1.1", {}),
        (">Alert<", ">Update<", {}),
    ],
)
def test_a_foreign_file(cap, old, new, changes):
    assert encoded("--cap", cap(old, new)) == expected(**changes)


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("UTF-8", "utf-8-sig"), ("UTF-8", "utf-16"), ("UTF-16", "utf-16-be"), ("EUC-KR", "cp949")],
)
def test_encodings(cap, declared, encoding):
    assert encoded("--cap", cap("UTF-8", declared, encoding)) == expected()


def test_fm_rounds_the_duration_up(cap):
    options = "--bearer", "fm", "--text", "해일"
    by_hand = encoded(*options, *ISSUED, "--event", "TSW", "--region", "50130", "--duration", 40)
    assert encoded("--cap", cap(), *options) == by_hand


def test_options_override_even_what_cannot_be_read(cap):
    assert encoded("--cap", cap("서귀포시", "Kansas"), "--region", "부산") == expected(region="26")
    assert encoded("--cap", cap("지진해일", "?"), "--event", "EVI") == expected(event="EVI")


@pytest.mark.parametrize(
    ("status", "suffix", "options"),
    [
        ("Test", "spy", ""),
        ("Exercise", "spy", "--event PTY31"),
        ("Exercise", "fic", "--event EAN --priority 3"),
        ("Test", "fic", "--bearer dab"),
        ("Exercise", "sec", "--priority 15"),
    ],
)
def test_no_option_makes_an_alarm_of_an_exercise(cap, tmp_path, status, suffix, options):
    output = tmp_path / f"alert.{suffix}"
    run("encode", "--cap", cap("Actual", status), *options.split(), "-o", output)
    lines = map(json.loads, run("replay", output, "--json").stdout.splitlines())
    assert [line["action"] for line in lines if line["type"] == "alert"] == ["test"]


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        (">Alert<", ">Cancel<", "a Cancel is no alert"),
        (">Alert<", ">Ack<", "<msgType>"),
        ("Actual", "Draft", "<status>"),
        ("Actual", "System", "<status>"),
        ("<status>Actual</status>", "", "<status>"),
        ("Immediate", "Past", "danger is over"),
        ("<urgency>", "<responseType>AllClear</responseType><urgency>", "danger is over"),
        ("<alert ", '<!DOCTYPE alert [<!ENTITY a "b">]><alert ', "DTD"),
        ("<alert ", "<!DOCTYPE alert><alert ", "DTD"),
        pytest.param("대피", " " * 2**20, "1 MiB", id="oversized"),
        ("</alert>", "", "well-formed"),
        ("cap:1.2", "other", "not CAP"),
        ("UTF-8", "klingon", "cannot be read as klingon"),
        ("지진해일 경보", "Tsunami Information", "--event"),
        ("서귀포시", "Kansas", "--region"),
        ("서귀포시", "", "--region"),
        ("서귀포시", "중구", "ambiguous"),
        ("<area><areaDesc>서귀포시</areaDesc></area>", "", "no <area>"),
        ("<info>", ENGLISH.replace("en-US", "ko"), "several <info>"),
        ("2025-07-14T03:30:00-00:00", "Monday", "no time"),
        ("<sent>2025", "<sent>9999", "--issued"),
    ],
)
def test_refusals_are_one_line_and_write_nothing(cap, tmp_path, old, new, complaint):
    output = tmp_path / "alert.eti"
    result = run("encode", "--cap", cap(old, new), "-o", output)
    assert (result.exit_code, output.exists()) == (2, False)
    [line] = result.stderr.splitlines()
    assert "foreign.xml" in line and complaint in line
