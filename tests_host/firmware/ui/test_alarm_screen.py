"""What a frightened owner sees, and what the buttons do for them (rules 3, 9 and 10)."""

import pytest

from alertcodec.dates import unix_time
from support.radios import ALARM, FAR_AWAY, LISTENING, MUSIC, SECOND, STANDBY, alert
from support.screen import RUNTIMES, Owned

TEXT = " ".join(f"word{number}" for number in range(14))
RAID = alert("dmb", "AL1", 3, text=TEXT)
ALL_CLEAR = alert("dmb", "CLR", 3, serial=1)


@pytest.mark.parametrize("runtime", RUNTIMES)
@pytest.mark.parametrize(
    ("event", "language", "rows"),
    [
        ("AL1", "ko", ("공습 경보", "지하로 대피")),
        ("AL1", "en", ("Air raid", "Go below")),
        ("CBR", "en", ("Chemical", "Go up")),
    ],
)
def test_the_first_page_reads_from_across_a_room(event, language, rows, runtime):
    with Owned(runtime, language=language) as radio:
        radio.start(alert("dmb", event, 3), wait_ms=SECOND)
        assert radio.shows_large(*rows)
        assert radio.shows("소리 끔" if language == "ko" else "Hush", "OK")
        radio.run(2 * SECOND)
        assert radio.shows("일반 행동 요령" if language == "ko" else "General advice")


@pytest.mark.parametrize("arrow", ["up", "down"])
def test_an_arrow_stops_only_the_siren_also_across_a_restart(arrow):
    with Owned(**LISTENING) as radio:
        radio.start(RAID)
        radio.press(arrow)
        assert radio.values("hushed", "keys") and not radio.records("acknowledged")
        assert radio.state() == ALARM and radio.shows_large("Air raid") and radio.shows("Page")
        radio.run(2 * SECOND)
        radio.take_events()
        radio.reboot()
        assert radio.state() == ALARM and not radio.sounds()
        radio.start(alert("dmb", "CNW", 3, serial=1))
        assert radio.sirens() == 1


def test_then_the_arrows_turn_pages_which_wait_for_a_slow_reader():
    with Owned() as radio:
        radio.start(RAID)
        radio.press("down", "down")
        assert radio.shows("1/", "word0")
        radio.press("down")
        radio.run(14 * SECOND)
        assert radio.shows("2/")
        radio.press("up", "up")
        assert radio.shows_large("Air raid")
        assert radio.pages_show("word13", "[General advice]", "Go underground")


def test_held_they_change_the_volume_of_this_alarm_alone():
    with Owned(**LISTENING) as radio:
        radio.start(RAID)
        radio.press("down", hold_ms=4 * SECOND)  # the press that hushes goes only so far
        assert radio.state() == (True, "fm:97.3", 9, True)
        radio.press("down", hold_ms=5 * SECOND)
        assert radio.state() == (True, "fm:97.3", 1, True)
        radio.press("up", hold_ms=1400)
        assert 2 < radio.look()["volume"] < 6
        radio.start(alert("dmb", "CNW", 3, serial=1))
        assert radio.state() == ALARM
        radio.acknowledge()
        assert radio.state() == MUSIC


def test_an_alarm_without_text_says_to_listen_and_a_neighbours_has_no_advice():
    with Owned() as radio:
        radio.start(alert("fm", "07"))
        assert radio.pages_show("Listen to the", "[General advice]", "Get under a table")
        radio.acknowledge()
        radio.start(alert("dmb", "TSW", 3, ["5011000000"]))
        assert radio.shows("[Nearby area]") and not radio.pages_show("advice")


def test_an_acknowledged_alarm_keeps_its_headline_and_one_press_brings_it_back():
    with Owned(**LISTENING) as radio:
        radio.start(RAID, alert("dmb", "EQW", 3, [FAR_AWAY], serial=2))
        radio.acknowledge()
        radio.command("log")
        assert radio.shows("Air Raid Warning", "In force", "Read")
        radio.press("down")
        assert radio.shows("1/", "word0") and radio.state() == MUSIC
        radio.press("power")
        radio.press("up", hold_ms=900)
        assert radio.look()["volume"] > 3 and radio.look()["source"] == "fm:89.1"
        radio.start(ALL_CLEAR)
        radio.acknowledge()
        assert not radio.shows("Air Raid Warning")


@pytest.mark.parametrize(("ending", "word"), [("all-clear", "Over"), ("silence", "Off air")])
def test_whoever_comes_home_later_sees_what_they_missed_and_whether_it_is_over(ending, word):
    with Owned(hold_s=20, relay_s=20, alarm_limit_min=1) as radio:
        radio.start(RAID)
        radio.drop(RAID)
        if ending == "all-clear":
            radio.start(ALL_CLEAR)
            radio.drop(ALL_CLEAR)
        radio.run(80 * SECOND)
        radio.reboot()
        assert radio.state() == STANDBY and radio.shows("Air Raid Warning", word)
        radio.press(*["down"] * (2 if ending == "all-clear" else 1))
        assert radio.shows("alarm", "Air Raid Warning", "7/14 12:30", word)
        radio.press("power")
        assert not radio.shows("Air Raid") and not radio.look()["alert_led"]


def test_the_log_says_what_is_still_in_force():
    with Owned() as radio:
        radio.start(alert("fm", "07", issued=unix_time(2026, 12, 28, 11, 48)))
        radio.acknowledge()
        radio.menu("Alert log")
        assert radio.shows("Earthquake", "In force", "12/28 20:48", "alarm")


def test_large_type_is_on_every_kind_of_screen():
    with Owned(language="ko", large_type=True) as radio:
        assert radio.shows_large("--:--", "감시 FM")
        radio.press("ok", *["down"] * 4)
        assert radio.shows_large("설정")
        radio.press("ok", "down")
        assert radio.shows_large("경보 음량", "12")
        radio.run(2 * SECOND)
        radio.start(alert("dmb", "TSW", 3, text="해변에서 벗어나세요"))
        radio.press(*["down"] * 5)
        assert radio.shows_large("해변에서", "벗어나세요")
        radio.acknowledge()
        assert radio.shows_large("지진해일")
        radio.station(97_300, 0)
        radio.run(25 * SECOND)
        assert radio.shows_large("FM 신호 없음", stretch=3)


def test_a_second_lesser_alarm_is_shown_too_and_comes_back_with_the_first():
    with Owned() as radio:
        radio.start(alert("dmb", "EQW", 3, text="First"))
        radio.press("down")
        radio.start(alert("dmb", "FLW", 3, text="Second", serial=1))
        assert radio.shows_large("Quake")
        radio.run(7 * SECOND)
        assert radio.shows_large("Flood", "Go uphill")
        radio.acknowledge()
        assert radio.shows("Earthquake", "+1")
        seen = set()
        for _ in range(5):
            radio.press("down")
            seen |= {text for text in ("First", "Second") if radio.shows(text)}
        assert seen == {"First", "Second"}


def test_a_drill_says_so_in_large_type():
    with Owned(language="ko") as radio:
        radio.start(alert("dmb", "AL1", 3, text="훈련 공습경보"))
        assert radio.shows_large("훈련 공습 경보", stretch=3) and radio.shows_large("지하로 대피")


@pytest.mark.parametrize("large", [False, True])
def test_a_fault_and_a_headline_do_not_hide_each_other(large):
    with Owned(large_type=large) as radio:
        radio.start(alert("fm", "30"))
        radio.acknowledge()
        radio.station(97_300, 0)
        radio.run(25 * SECOND)
        assert radio.shows_large("Air raid") if large else radio.shows("Air Raid", "No FM signal")
        radio.press("ok")
        assert radio.shows("NOT WATCHING")
