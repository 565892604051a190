"""The radio says only what it knows: of what it watches, its station and its supply."""

import pytest

from bongsu.configuration import boards
from support.radios import ISSUED, LISTENING, MINUTE, MUSIC, SECOND, alert, programme
from support.screen import Owned


def lit_tenths(radio):
    """Of two seconds, for the green LED."""
    lit = 0
    for _ in range(20):
        radio.run(100)
        lit += radio.look()["status_led"]
    return lit


@pytest.mark.parametrize(
    ("listening", "dmb", "tenths", "words"),
    [
        ({}, True, 20, "Watch FM DMB"),
        (LISTENING, True, 4, "no FM"),
        (LISTENING, False, 0, "NOT WATCHING"),
        ({"alert_stations": []}, True, 20, "Watch DMB"),
    ],
)
def test_the_green_led_is_steady_only_while_all_is_watched(listening, dmb, tenths, words):
    with Owned(**listening) as radio:
        if dmb:
            radio.send_carousel()
        radio.run(25 * SECOND)
        assert lit_tenths(radio) == tenths and radio.shows(words) and not radio.faults()


def test_leaving_the_alert_station_warns_once_and_offers_to_return():
    with Owned(source="fm:89.1", volume=3) as radio:
        radio.press("power", pause_ms=3 * SECOND)
        assert radio.shows("FM alerts", "are not heard")
        radio.menu("After 30 min")
        radio.run(12 * SECOND)
        for _ in range(5):
            assert radio.shows("NOT WATCHING") and radio.state() == MUSIC
            radio.skip(5 * MINUTE + 55 * SECOND)
        radio.run(25 * SECOND)
        assert radio.state() == (True, "fm:97.3", 3, False) and radio.shows("Watch FM")
        assert "not heard on this station" in radio.say("set source 89.1")


def test_the_warning_waits_for_the_menu_to_close_and_rds_on_any_station_is_ok():
    with Owned(presets=["fm:89.1"]) as radio:
        radio.menu("Radio", "FM 89.1")
        radio.run(20 * SECOND)
        radio.press("power")
        assert radio.shows("are not heard")
        radio.run(11 * SECOND)
        assert radio.shows("NOT WATCHING")
        assert radio.command("selftest")["parts"][1]["verdict"] == "ok"


def test_the_self_test_says_when_this_station_last_sent_an_alert_or_test():
    def last():
        part = radio.command("selftest")["parts"][-1]
        return part["verdict"], part["detail"]

    with Owned(language="ko") as radio:
        radio.menu("점검", "자체 점검")
        radio.run(9 * SECOND)
        assert radio.shows("RDS 신호", "정상") and not radio.shows("경보 수신")
        radio.press("down", "down")
        assert radio.shows("97.3에서", "없습니다")
        assert last() == ("absent", "no alert or test has ever come from 97.3")
        radio.rds(programme(time=ISSUED + 600))
        radio.start(alert("fm", test=True), wait_ms=4 * SECOND)
        radio.end(alert("fm", test=True))
        radio.reboot()
        assert last() == ("ok", "97.3 last sent a test at 2026-07-14T03:40:00Z")
        radio.command("set alert_stations 89.1")
        radio.run(SECOND)
        assert last()[0] == "absent"


def test_lost_mains_and_a_low_battery_show_until_they_are_over():
    with Owned(files=boards.choose(supply="battery").files()) as radio:
        for mains, battery_mv, faults in [
            (True, 4100, []),
            (False, 3800, ["mains"]),
            (False, 3400, ["battery", "mains"]),
            (True, 3600, ["battery"]),
            (True, 3900, []),
        ]:
            radio.call("supply", mains, battery_mv)
            radio.run(5 * SECOND)
            status = radio.command("status")
            assert (status["mains"], sorted(status["faults"])) == (mains, faults)
            assert status["battery_mv"] == pytest.approx(battery_mv, abs=20)
            assert radio.shows("Mains lost") == ("mains" in faults)
    with Owned() as radio:
        assert [radio.command("status")[name] for name in ("mains", "battery_mv")] == [None] * 2


def test_the_module_profile_of_the_board_reaches_the_si468x():
    chip = {"crystal": [0x28, 7], "varactor": [0xF780, 0x1C0]}
    with Owned(files=boards.choose(module="silabs").files(), dab=chip) as radio:
        radio.run(8 * SECOND)
        assert radio.command("dab")["state"].startswith("route")
    with pytest.raises(AssertionError), Owned(dab=chip) as radio:
        radio.run(8 * SECOND)


def test_small_things_that_people_expect_of_the_console():
    with Owned() as radio:
        assert (
            radio.say("set alert_stations 99.1MHz, 89.1 mhz") == "saved: alert_stations 99.1,89.1"
        )
        assert radio.say("set source 99.1 MHz") == "saved: source fm:99.1"
        assert radio.say("version").startswith("Bongsu 0.")
        assert "1168000000  Gangnam-gu, Seoul" in radio.say("region set Gangnam-gu, Seoul")
        assert "not used: 테헤란로 152" in radio.say("region set 서울 강남구 테헤란로 152").lower()
        assert "Haeundae-gu" in radio.say("region set 해운데구")
        assert radio.stored()["regions"] == ["1168000000"]
        radio.start(alert("dmb", "TSW"))
        said = radio.say("status")
        assert "1168000000 Gangnam-gu, Seoul" in said
        assert "TSW Tsunami Warning" in said and "5013000000 Seogwipo-si" in said
