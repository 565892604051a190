"""The menus, worked by reading the screen and pressing buttons."""

import pytest

from alertcodec import region_search
from alertcodec.regions import RegionTable
from bongsu.common.paths import TABLES
from support.font import width
from support.radios import ALARM, FAR_AWAY, HOME, NEXT_DOOR, SECOND, STANDBY, alert
from support.screen import RUNTIMES, Owned, decision, log_file

SCAN_MS = 15 * SECOND


@pytest.fixture(scope="module")
def table():
    with (TABLES / "regions.bin").open("rb") as file:
        yield RegionTable(file)


def routes(table, parent=None, keys=()):
    """Each town, with the fewest presses that reach it. Lists wrap round."""
    codes = region_search.children(table, parent)
    if not codes:
        yield parent, keys
    first = 1 if parent else 0  # after "the whole area"
    for index, code in enumerate(codes, first):
        moves = min(("down",) * index, ("up",) * (len(codes) + first - index), key=len)
        yield from routes(table, code, (*keys, *moves, "ok"))


def test_the_farthest_town_takes_under_a_minute_at_one_press_a_second(table):
    towns = dict(routes(table))
    assert len(towns) > 3400
    town = max(towns, key=lambda code: len(towns[code]))
    with Owned(regions=[]) as radio:
        start_ms = radio.now_ms
        radio.press("ok", "down", "down", "ok", "ok", *towns[town], pause_ms=900)
        assert radio.stored()["regions"] == [town]
        assert radio.now_ms - start_ms < 60 * SECOND


@pytest.mark.parametrize("english", [False, True])
def test_the_names_in_one_list_differ_in_what_fits_on_the_screen(table, english):
    parents = [None]
    for parent in parents:
        codes = region_search.children(table, parent)
        parents += codes
        names = [region_search.label(table, code, english) for code in codes]
        for index in range(len(names)):
            while width(names[index]) > 127:
                names[index] = names[index][:-1]
        assert len(set(names)) == len(names), names


def test_a_region_may_stop_at_any_level_and_be_removed():
    with Owned() as radio:
        radio.menu("My regions", "+ Add a region", "Seoul")
        radio.press("power")
        assert radio.points_at("Seoul")
        radio.choose("Busan", "(Whole area)")
        assert radio.stored()["regions"] == [HOME, FAR_AWAY]
        radio.press("ok")
        radio.choose("Seogwipo-si", "No", "Seogwipo-si", "Yes")
        assert radio.stored()["regions"] == [FAR_AWAY]


def test_a_ninth_region_is_refused_before_it_is_chosen():
    with Owned(regions=[f"{code}00000000" for code in (11, 26, 27, 28, 30, 31, 41, 50)]) as radio:
        radio.menu("My regions", "+ Add a region")
        assert radio.shows("8 at most")


def test_every_setting_in_the_menu_is_saved():
    with Owned() as radio:
        radio.menu("Settings")
        for label, value in [
            ("Alert volume", "15"),
            ("Quiet from", "22:00"),
            ("Quiet until", "06:00"),
            ("Audible tests", "On"),
            ("Travel mode", "On"),
        ]:
            radio.choose(label, value)
            radio.after_saving()
            assert radio.points_at(label) and radio.points_at(value)
        radio.choose("Muted classes")
        for label in "Storm", "Dust", "Fire", "Storm":
            radio.choose(label)
            radio.after_saving()
        assert radio.shows("[√] Fire")
        radio.press("power")
        radio.choose("Language", "한국어")
        radio.after_saving("저장했습니다")
        wanted = {"alert_volume": 15, "quiet_from": 22, "quiet_until": 6, "audible_tests": True}
        wanted |= {"travel": True, "muted_classes": ["fire", "dust"], "language": "ko"}
        assert wanted.items() <= radio.stored().items()


def test_a_scan_ignores_impatient_presses_and_needs_one_station():
    with Owned() as radio:
        radio.menu("Alert stations", "Scan")
        radio.press("ok", "ok")
        radio.run(SCAN_MS)
        radio.choose("[√] 97.3", "Tick one or more", "89.1", "Save these")
        assert radio.stored()["alert_stations"] == ["89.1"]
        radio.run(SECOND)
        assert radio.look()["source"] == "fm:89.1"


def test_a_scan_that_finds_nothing_says_so():
    with Owned() as radio:
        radio.station(97_300, 0)
        radio.station(89_100, 0)
        radio.menu("Alert stations", "Scan")
        radio.run(SCAN_MS)
        assert radio.shows("No RDS station")


def test_the_self_test_works_each_output_and_reports_each_part():
    with Owned() as radio:
        radio.menu("Service", "Self-test")
        seen = []
        sirens, speech = set(), set()
        for _ in range(88):
            look = radio.look()
            sirens.add(look["speaker_hertz"])
            speech.add((look["power"], look["volume"], bool(look["hertz"])))
            seen += [name for name in ("alert_led", "test_led", "hertz", "relay") if look[name]]
            radio.run(100)
        assert list(dict.fromkeys(seen)) == ["alert_led", "test_led", "hertz", "relay"]
        assert {2500, 500, 1000} <= sirens  # the earthquake's, the tsunami's and the raid's
        assert {(False, 6, True), (True, 0, True), (True, 12, False)} <= speech
        assert (True, 12, True) not in speech
        assert radio.state() == STANDBY
        assert radio.shows("FM tuner", "ok", "absent") and not radio.shows("FAILED")


def test_the_fault_list_has_what_was_acknowledged():
    with Owned(files={"data/state.jsonl": b"?"}) as radio:
        assert radio.shows("Alert state lost", "Press any button")
        radio.press("up")
        radio.menu("Service", "Faults")
        assert radio.shows("Alert state lost")


def test_a_factory_reset_needs_a_yes_and_a_flash_that_works():
    with Owned() as radio:
        radio.menu("Service", "Factory reset", "No", "Service", "Factory reset")
        radio.fault("flash", "read_only")
        radio.choose("Yes")
        assert radio.shows("Could not erase")
        radio.fault("flash", None)
        radio.press("ok")
        radio.choose("Service", "Factory reset", "Yes")
        radio.run(3 * SECOND)
        assert radio.points_at("한국어")
        assert not radio.file("settings.json").exists()


@pytest.mark.parametrize(
    "path",
    [
        "",
        "Alert log",
        "Radio",
        "My regions/+ Add/Busan",
        "Alert stations/Scan",
        "Settings/Muted classes",
        "Service/Self-test",
        "Service/Factory reset",
    ],
)
def test_an_alarm_interrupts_any_menu(path):
    with Owned() as radio:
        radio.menu(*filter(None, path.split("/")))
        radio.start(alert("dmb"))
        assert radio.state() == ALARM
        assert radio.shows_large("Quake")
        radio.acknowledge()
        assert radio.shows("Standby", "Read the log")


def test_a_forgotten_menu_closes():
    with Owned() as radio:
        radio.menu("Settings")
        radio.run(65 * SECOND)
        assert radio.shows("Standby")


def test_the_log_puts_out_the_led_and_has_each_alert_once_with_its_latest_text():
    records = [
        decision(1, action="notice", match="neighbour", regions=[NEXT_DOOR]),
        decision(2, text=""),
        {"type": "acknowledged", "keys": [], "time": None},
        decision(2, type="update"),
    ]
    with Owned(files={"data/log.jsonl": log_file(records) + b'{"type": "al\n'}) as radio:
        radio.start(alert("dmb", text="Drop and hold on to something sturdy until it stops"))
        radio.acknowledge()
        assert radio.look()["alert_led"]
        radio.menu("Alert log")
        assert not radio.look()["alert_led"]
        assert radio.shows("7/14 12:30", "alarm", "Earthquake Warning", "Seogwipo-si")
        radio.press("ok", "down")
        assert radio.shows("2/4", "stops")
        radio.press("power", "down")
        assert radio.shows("7/14 09:02", "text 2.")
        radio.press("down", "down")
        assert radio.shows("3 (last)", "7/14 09:01", "notice", "Jeju-si")
        radio.press("up")
        assert radio.shows("text 2.")


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_the_log_pages_through_120_alerts_in_both_files(runtime):
    files = {
        "data/log.old.jsonl": log_file(map(decision, range(70))),
        "data/log.jsonl": log_file(map(decision, range(70, 120))),
    }
    with Owned(runtime, files=files) as radio:
        radio.menu("Alert log")
        for number in reversed(range(120)):
            assert radio.shows(f"text {number}.")
            radio.press("down")
        assert radio.shows("120 (last)")
        radio.press("up", pause_ms=SECOND)  # a step back reads from the top again
        assert radio.shows("119", "text 1.")


def test_an_empty_log_says_so():
    with Owned() as radio:
        radio.menu("Alert log")
        assert radio.shows("No alerts yet")
