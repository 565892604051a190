"""A new radio in the hands of someone who has only its buttons."""

import pytest

from support.radios import ALARM, SECOND, alert, programme
from support.screen import RUNTIMES, SEONGSAN, Owned, new_radio

SCAN_MS = 15 * SECOND


def choose_seongsan(radio):
    radio.choose("한국어")
    radio.after_saving("저장했습니다")
    radio.choose("제주특별자치도", "서귀포시", "성산읍")
    assert radio.shows("내 지역", "제주특별자치도", "서귀포시 성산읍")
    radio.press("ok")
    radio.choose("예")


def hear_the_siren(radio):
    assert radio.shows("경보음") and not radio.sounds()
    radio.press("ok")
    assert radio.look()["power"] and radio.look()["volume"] == 0
    radio.run(12 * SECOND)
    assert radio.sirens() == 1


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_buttons_alone_take_a_new_radio_to_seongsan(runtime):
    with new_radio(runtime) as radio:
        choose_seongsan(radio)
        radio.choose("방송국 검색")
        radio.run(SCAN_MS)
        assert radio.shows("추정")
        radio.choose("97.3", "이대로 저장")
        assert not radio.stored()["regions"]
        hear_the_siren(radio)
        assert radio.shows("경보 대기 중", "감시 FM", "89.1에서")
        radio.press("ok", "ok")
        assert radio.shows("서귀포시 성산읍", "대기")
        assert radio.stored()["regions"] == [SEONGSAN]
        assert radio.stored()["alert_stations"] == ["89.1", "97.3"]
        radio.rds(programme(89_100), 89_100, loop=True)
        assert radio.tells_jeju_from_seoul()


def test_pressing_only_ok_never_saves_a_region():
    with new_radio() as radio:
        radio.press(*["ok"] * 25, pause_ms=800)
        assert radio.stored()["regions"] == [] and not radio.stored()["set_up"]


@pytest.mark.parametrize("by", ["power cut", "walking away", "alarm"])
def test_it_cannot_end_half_done(by):
    with new_radio() as radio:
        choose_seongsan(radio)
        if by == "power cut":
            radio.reboot()
        elif by == "walking away":
            radio.run(65 * SECOND)
            assert radio.shows("지역을 설정하세요", "OK: 설정 시작")
            radio.press("ok")
        else:
            radio.start(alert("fm", regions=["1100000000"]))
            assert radio.state() == ALARM and radio.shows_large("지진 경보")
            radio.acknowledge()
            radio.press("ok")
        assert radio.points_at("한국어")
        assert radio.stored()["regions"] == [] and not radio.stored()["set_up"]


def test_with_no_region_and_no_station_it_ends_by_saying_that_it_is_not_on_duty():
    with new_radio() as radio:
        for khz in 89_100, 97_300:
            radio.station(khz, 0)
        radio.choose("한국어")
        radio.after_saving("저장했습니다")
        radio.press("power")
        assert radio.shows("지역 없음")
        radio.press("ok")
        radio.choose("예", "방송국 검색")
        radio.run(SCAN_MS)
        assert radio.shows("RDS 방송이")
        radio.press("power")
        radio.choose("FM 없이 계속")
        hear_the_siren(radio)
        assert radio.shows("경보 수신 불가")
        assert radio.stored()["set_up"] and radio.stored()["regions"] == []


def test_stations_are_suggested_by_what_they_have_sent_then_by_name_then_by_strength():
    with Owned(alert_stations=["103.5"]) as radio:
        for khz, rssi, name in (103_500, 30, "LOCAL"), (93_100, 35, "KBS 1FM"), (91_900, 60, ""):
            radio.station(khz, rssi)
            radio.rds(programme(khz, name=name) * bool(name), khz, loop=True)
        radio.run(SECOND)
        radio.start(alert("fm", test=True), khz=103_500)
        radio.end(alert("fm", test=True), khz=103_500)
        radio.reboot()
        stations = radio.command("scan")["stations"]
        assert [(each["station"], each["evidence"], each["suggestion"]) for each in stations] == [
            ("91.9", "none", None),
            ("89.1", "rds", 3),
            ("97.3", "rds", 4),
            ("93.1", "kbs", 2),
            ("103.5", "alert", 1),
        ]
        radio.enter("json off\n")
        said = radio.say("scan", 25 * SECOND)
        assert "a guess at alert stations: 103.5, 93.1, 89.1, 97.3" in said
        assert "no RDS without a stereo pilot" in said
