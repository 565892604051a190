"""The serial console, for a person at a terminal and for a program."""

import json
import re

import pytest

from bongsu.formats.encoders import fm
from bongsu.formats.encoders.draft import fm_frame
from support import ROOT
from support.radios import ALARM, FAR_AWAY, HOME, LISTENING, NEXT_DOOR, SECOND, alert
from support.screen import RUNTIMES, SEONGSAN, Owned, new_radio

MANUAL = ROOT / "docs" / "maker/console.md"
HOSTILE = "a\x1b[2Jb\x07c\x9b1md\x08\x7fe"


def controls(output):
    """Fails on anything but UTF-8."""
    return re.findall(r"[\x00-\x1f\x7f-\x9f]", output.decode().replace("\r\n", ""))


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_the_console_alone_takes_a_new_radio_to_seongsan(runtime):
    with new_radio(runtime) as radio:
        answer = radio.say("region set 서귀포시 성산읍")
        assert answer == f"saved\n{SEONGSAN}  제주특별자치도 서귀포시 성산읍"
        radio.reboot()
        assert radio.shows("서귀포시 성산읍")
        assert radio.tells_jeju_from_seoul()


def test_each_line_ending_ends_one_line(radio):
    for ending in "\r", "\n", "\r\n":
        assert radio.enter("get volume" + ending).split() == b"get volume volume 6 >".split()
    assert radio.enter("\r\n\r\n  \r") == b"\r\n> \r\n>   \r\n> "


def test_backspace_takes_a_whole_syllable_and_stops_at_the_prompt(radio):
    assert radio.enter("\x7f") == b""
    output = radio.enter("find 서귀표\x7f포x\b\r")
    assert f"표{chr(8)} \b\b \b포x\b \b\r\n{HOME}".encode() in output


def test_arrow_and_function_keys_are_dropped(radio):
    assert radio.say("get\x1b[A \x1bOPvol\x1b[1;5Cume\x1b[3~").split() == ["volume", "6"]


def test_a_lone_escape_eats_no_command_and_a_tab_is_a_space(radio):
    radio.enter("\x1b")
    assert radio.say("get\tvolume").split() == ["volume", "6"]


def test_a_line_that_is_too_long_is_refused_whole(radio):
    radio.enter("set volume 1")
    for _ in range(10):
        radio.enter(" " * 100, 200)
    assert radio.say("\b" * 5) == "error: the line is too long"
    assert radio.say("get volume").split() == ["volume", "6"]


@pytest.mark.parametrize(
    "typed",
    ["서귀포".encode("euc_kr"), b"\xec\x84", b"\xc0\x9b2J", b"\xed\xa0\x80", b"\xc2\x9b2J"],
)
def test_what_is_not_text_is_refused_and_not_quoted(radio, typed):
    radio.command("status")
    reply = json.loads(radio.enter(b"region set " + typed + b"\r").decode())
    assert reply["error"] == "that is not text; set the terminal to UTF-8"


def test_typed_control_sequences_are_not_echoed(radio):
    assert controls(radio.enter(b"find a\x1b[2J\x07\x00\xc2\x9b1m\x9b1m\r")) == []


def test_pasted_lines_are_all_carried_out_in_order(radio):
    lines = [f"set volume {volume}" for volume in range(15)]
    output = radio.enter("\r\n".join(lines) + "\r\n", 3 * SECOND)
    assert re.findall(rb"saved: volume (\d+)", output) == [b"%d" % each for each in range(15)]


@pytest.mark.parametrize("bearer", ["dmb", "cable"])
def test_broadcast_text_puts_no_control_sequence_on_the_terminal(radio, bearer):
    radio.start(alert(bearer, text=HOSTILE), wait_ms=4 * SECOND)
    output = bytes(radio.console) + radio.enter("status\rlog\r", 2 * SECOND)
    assert output.count(b"[2Jbc1mde") >= 3
    assert controls(output) == []


def test_nor_does_fm_text(radio):
    frame = fm_frame(alert("fm", text="a##[2Jb"), False).replace(b"##", b"\x1b\x9b")
    radio.rds(fm.frame_groups(frame), loop=True)
    radio.run(4 * SECOND)
    assert b"[2Jb" in radio.console
    assert controls(bytes(radio.console)) == []


def test_nor_does_a_station_name(radio):
    groups = [group[:6] + b"\x1b\x9b" + group[8:] for group in fm.station_groups()[:1]]
    radio.rds(groups + fm.station_groups()[1:], loop=True)
    radio.run(3 * SECOND)
    output = radio.enter("status\rscan\r", 16 * SECOND)
    assert output.count(b"NGSU") == 3  # both stations, and the status
    assert controls(output) == []


def test_ctrl_c_stops_the_radio_safely_even_within_a_command(radio):
    radio.start(alert("dmb"))
    radio.enter("help\r", 130)
    radio.interrupt()
    radio.run(SECOND)
    assert b"off duty" in radio.console
    assert not any(radio.look()[name] for name in ("relay", "power", "hertz", "status_led"))


def test_regions_are_added_found_explained_and_removed(radio):
    assert radio.command("region add haeundae-gu, 26")["settings"] == {
        "regions": [HOME, "2635000000", FAR_AWAY]
    }
    refusal = radio.command("region add 중구")
    assert not refusal["ok"] and refusal["error"].count("Jung-gu") >= 4
    assert "abolished" in radio.command("find 49130")["note"]
    assert radio.command("find 제주시")["codes"] == [NEXT_DOOR]
    assert radio.command("find atlantis")["codes"] == []
    assert radio.command("region remove 서울")["error"] == "that is not an own region"
    radio.command("region remove 부산 해운대구")
    assert radio.stored()["regions"] == [HOME, FAR_AWAY]
    radio.command("set regions 50-130-259")
    assert radio.stored()["regions"] == [SEONGSAN]
    radio.command("set regions none")
    assert "every alert counts" in radio.command("region")["message"]


def test_wrong_usage_is_answered_and_does_nothing(radio):
    wrong = "status x|region add|find|set volume|log -1|ack x|seek|dab x|tii x|json|reboot x|reset"
    for line in wrong.split("|"):
        assert radio.say(line, 300).startswith(f"error: usage: {line.split()[0]}")
    assert radio.say("open sesame") == "error: unknown command; try help"
    assert radio.say("get colour") == "error: there is no setting called colour"
    assert radio.say("SET Volume 3") == "saved: volume 3"
    assert radio.records("boot") == []


def test_an_alarm_is_announced_listed_acknowledged_and_logged(radio):
    radio.command("status")
    radio.console.clear()
    radio.start(alert("dmb", text="대피"))
    (record,) = map(json.loads, radio.console.splitlines())
    status = radio.command("status")
    described = {name: record[name] for name in record if name != "time"}
    assert status["alerts"] == [{**described, "acknowledged": False}]
    assert status["unread"] is True and radio.state() == ALARM
    assert "ack it first" in radio.command("scan")["error"]
    assert [radio.command("ack")["acknowledged"] for _ in range(2)] == [True, False]
    radio.run(2 * SECOND)
    assert radio.look()["alert_led"]
    assert radio.log("2")[1] == record
    assert not radio.look()["alert_led"]
    assert [each["type"] for each in radio.log("faults")] == ["boot"]


def test_the_log_has_each_record_once_while_it_is_being_written(radio):
    drafts = [alert("dmb", regions=[FAR_AWAY], serial=serial) for serial in range(5)]
    radio.command("status")
    radio.start(*drafts, wait_ms=0)
    while len(radio.records("alert")) < 5:
        radio.run(20)
    for _ in range(4):
        assert len(radio.log()) == 5


def test_selftest_scan_seek_and_dab():
    with Owned(**LISTENING) as radio:
        assert re.search(r"97\.3 MHz +50 dBuV  RDS BONGSU", radio.say("scan", 15 * SECOND))
        assert radio.command("seek up")["ok"]
        radio.run(5 * SECOND)
        assert radio.look()["source"] == "fm:97.3"
        radio.fault("flash", "full")
        parts = {row["part"]: row["verdict"] for row in radio.command("selftest")["parts"]}
        assert [parts[name] for name in ("FM RDS", "DMB tuner", "Flash")] == [
            "ok",
            "absent",
            "failed",
        ]
        assert radio.command("dab")["state"] == "no chip"


def test_dab_lists_services_and_channels_which_the_menu_can_play():
    with Owned(dab={}, dab_channels=["12B"]) as radio:
        radio.run(5 * SECOND)
        assert radio.command("dab")["channel"] == "12B"
        source, label = radio.command("dab services")["services"][0]
        assert [row[0] for row in radio.command("dab scan")["channels"]] == ["12B"]
        radio.run(5 * SECOND)
        radio.menu("Radio")
        radio.run(SECOND)
        radio.choose(label)
        radio.run(3 * SECOND)
        assert radio.state()[:2] == (True, source)


def test_a_transmitter_table_takes_effect_whole(radio):
    assert "tii begin" in radio.command(f"tii add 19,2,{HOME}")["error"]
    radio.command("tii begin")
    radio.command(f"tii add 19,2,{HOME} 19,,5000000000")
    for row in f"70,1,{HOME}", f"1,24,{HOME}", "1,1,50", f"1,1,{HOME},":
        assert "MAIN,SUB,CODE" in radio.command("tii add " + row)["error"]
    assert [radio.command("tii" + step)["rows"] for step in ("", " save", " clear")] == [0, 2, 0]


def test_reboot_restarts_and_leaves_json_mode(radio):
    assert radio.command("reboot")["ok"]
    radio.run(3 * SECOND)
    assert len(radio.records("boot")) == 1
    assert radio.say("get language").split() == ["language", "en"]


def test_the_manual_has_every_command_record_and_field():
    manual = MANUAL.read_text("utf-8").replace("\\|", "|")
    source = "".join(path.read_text("utf-8") for path in (ROOT / "firmware").rglob("*.py"))
    with Owned() as radio:
        radio.start(alert("dmb"))
        status = radio.command("status")
        names = [*radio.command("help")["commands"], *status, *status["counts"]]
    names += [*status["alerts"][0], *re.findall(r'"type": "(\w+)"', source)]
    assert [name for name in names if f"`{name}`" not in manual] == []
