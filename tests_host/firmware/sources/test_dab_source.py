"""The radio with an Si468x. How the chip hands over FIG 5/2 is a guess, so each is tried."""

import pytest

from bongsu.formats.encoders import dmb
from bongsu.formats.encoders.draft import DmbDetails, cycle_fibs
from bongsu.simboard.si468x import FLASH_IMAGE, FLASH_PATCH
from bongsu.simulation.simulator import ENSEMBLE_KHZ
from support.radios import ALARM, MINUTE, SECOND, STANDBY, Radio, alert

FLOOD = alert("dmb", "CFW", regions=["4913000000"], text="해안 침수 경보. 높은 곳으로 대피하세요")
ON_12B = {"dab_channels": ["12B"]}
LISTENING = {"power": True, "source": "dab:12B:E001", "volume": 4, **ON_12B}
MUSIC = (True, "dab:12B:E001", 4, False)
CHIPS = {
    "fib": {"route": "fib"},
    "service, whole FIG": {"route": "service", "payload": "fig"},
    "service, body": {"route": "service", "payload": "body"},
    "service, bare segment": {"route": "service", "payload": "segment"},
    "silent fib route": {"route": "fib", "silent": ["fib"]},
}
_EMPTY = dmb.fib()


def broadcast(radio, fibs, wait_ms=2500, khz=ENSEMBLE_KHZ):
    """Repeat these FIBs twice a second, as the standard has it."""
    radio.fibs(fibs + [_EMPTY] * (62 - len(fibs)), khz, loop=True)
    radio.run(wait_ms)


def pad(radio, wait_ms=7000, khz=ENSEMBLE_KHZ):
    broadcast(radio, [dmb.padding_fib()], wait_ms, khz)


def watches_dmb(radio):
    watching = "dmb" in radio.command("status")["watching"]
    assert radio.shows("FM DMB") == watching
    return watching


@pytest.mark.parametrize("chip", CHIPS)
def test_the_same_alert_wakes_the_radio_by_each_route(chip):
    with Radio(dab=CHIPS[chip], alarm_limit_min=1, **ON_12B) as radio:
        pad(radio, 12 * SECOND)
        broadcast(radio, cycle_fibs(FLOOD), 4000)
        assert radio.values("alert", "bearer", "event", "text", "action") == [
            ("dmb", "CFW", FLOOD.text, "alarm")
        ]
        assert radio.state() == ALARM
        # A bare segment cannot stand for padding, which leaves only the time limit.
        pad(radio, MINUTE + 2000 if "bare" in chip else 7000)
        assert radio.values("end", "reason") == [
            "time limit" if "bare" in chip else "padding for 5 s"
        ]


@pytest.mark.parametrize("route", ["fib", "service"])
def test_dmb_counts_as_watched_only_while_fig_5_2_arrives(route):
    with Radio(dab={"route": route}, **ON_12B) as radio:
        radio.run(10 * SECOND)
        assert route in radio.command("status")["dab"] and not watches_dmb(radio)
        pad(radio, 3000)
        assert watches_dmb(radio)
        radio.ensemble(ENSEMBLE_KHZ, 0)
        radio.run(40 * SECOND)
        assert radio.values("fault", "fault") == ["dmb_signal"]
        radio.acknowledge()
        assert not watches_dmb(radio)
        radio.ensemble(ENSEMBLE_KHZ)
        radio.run(25 * SECOND)
        assert watches_dmb(radio) and radio.values("recovered", "fault") == ["dmb_signal"]


@pytest.mark.parametrize(
    ("fitting", "state", "fault"),
    [
        ({"dab": {"route": "none"}}, "route none", "dmb_signal"),
        ({"dab": {"silent": ["fib", "service"]}}, "route service", "dmb_signal"),
        ({"dab": {}, "files": {"dab/image.bin": b"something else"}}, "bad image", "dab_image"),
        ({"dab": {}, "dab_flash_image": FLASH_IMAGE}, "bad image", "dab_image"),
    ],
    ids=["no route", "silent routes", "wrong image", "empty flash"],
)
def test_a_chip_that_delivers_nothing_is_a_fault_and_fm_carries_on(fitting, state, fault):
    with Radio(**fitting, **ON_12B) as radio:
        broadcast(radio, cycle_fibs(FLOOD), 40 * SECOND)
        status = radio.command("status")
        assert (status["dab"], status["watching"]) == (state, ["fm"]) and fault in status["faults"]
        radio.start(alert("fm"))
        assert radio.values("alert", "bearer") == ["fm"] and radio.state() == ALARM
        assert radio.look()["groups_lost"] == 0


@pytest.mark.parametrize("missing", ["image.bin", "patch.bin"])
def test_without_the_image_the_radio_says_so_and_the_feed_link_still_works(missing):
    with Radio(dab={}) as radio:
        (radio.flash / "dab" / missing).unlink()
        radio.reboot()
        status = radio.command("status")
        assert status["dab"] == "no image" and missing in status["faults"]["dab_image"]
        radio.start(FLOOD)
        assert radio.state() == ALARM


def test_without_the_chip_nothing_is_wrong_and_a_dab_source_falls_back_to_fm():
    with Radio(**LISTENING) as radio:
        radio.run(40 * SECOND)
        status = radio.command("status")
        assert (status["dab"], status["faults"], status["watching"]) == ("no chip", {}, ["fm"])
        assert radio.state() == (True, "fm:97.3", 4, False)


def test_the_image_may_be_in_the_modules_own_flash():
    addresses = {"dab_flash_image": FLASH_IMAGE, "dab_flash_patch": FLASH_PATCH}
    unusable = {"dab/image.bin": b""}
    with Radio(dab={"flash": True}, files=unusable, **addresses, **ON_12B) as radio:
        broadcast(radio, cycle_fibs(FLOOD), 6000)
        assert radio.state() == ALARM


def test_with_no_channel_set_it_finds_the_ensemble_that_carries_alerts():
    channel_8b = 183_008
    with Radio(dab={}) as radio:
        radio.ensemble(channel_8b, 30)  # 12B is stronger, but has no FIG 5/2
        radio.reboot()
        pad(radio, 50 * SECOND, channel_8b)
        broadcast(radio, cycle_fibs(FLOOD), khz=channel_8b)
        assert radio.state()[::3] == (True, True)
        assert radio.command("dab")["channel"] == "8B" and radio.look()["groups_lost"] == 0


@pytest.mark.parametrize("route", ["fib", "service"])
def test_an_alarm_leaves_dab_audio_and_restores_it(route):
    with Radio(dab={"route": route}, **LISTENING) as radio:
        pad(radio)
        assert radio.state() == MUSIC and watches_dmb(radio)
        radio.take_events()
        broadcast(radio, cycle_fibs(FLOOD))
        assert radio.state() == ALARM
        pad(radio)
        radio.acknowledge()
        pad(radio)
        assert radio.state() == MUSIC
        radio.start(alert("fm"))  # the Si4703 has been on watch meanwhile
        assert radio.state() == ALARM
        radio.acknowledge()
        assert radio.state() == MUSIC
        assert max(volume for _, source, volume, _ in radio.states() if "dab" in source) == 4


@pytest.mark.parametrize("settings", [ON_12B, LISTENING], ids=["standby", "listening"])
@pytest.mark.parametrize("route", ["fib", "none"], ids=["raw FIBs", "the chip's events"])
def test_an_alarm_announcement_switches_to_its_service_and_back(route, settings):
    idle = [dmb.padding_fib(), dmb.announcement_fib(False, 2)]
    with Radio(dab={"route": route}, **settings) as radio:
        broadcast(radio, idle, 8000)
        before = radio.state()
        assert before == (MUSIC if settings is LISTENING else STANDBY)
        announcement = alert("dab", dmb=DmbDetails(subchannel=2))
        broadcast(radio, [dmb.padding_fib(), *cycle_fibs(announcement)], 12 * SECOND)
        assert radio.values("alert", "bearer", "action") == [("dab", "alarm")]
        assert radio.state() == (True, "dab:12B:E002", 12, True)
        broadcast(radio, idle)
        assert radio.state() == before and radio.sirens() == 1


def test_an_announcement_on_a_service_that_cannot_be_played_uses_the_alert_station():
    with Radio(dab={}, **ON_12B) as radio:
        pad(radio)
        broadcast(radio, cycle_fibs(alert("dab", dmb=DmbDetails(subchannel=9))))
        assert radio.state() == ALARM


def test_an_announcement_whose_ensemble_fades_goes_on_with_the_alert_station():
    with Radio(dab={}, **ON_12B) as radio:
        pad(radio)
        broadcast(radio, cycle_fibs(alert("dab")))
        assert radio.state()[1] == "dab:12B:E001"
        radio.ensemble(ENSEMBLE_KHZ, 0)
        radio.run(40 * SECOND)
        assert radio.state() == ALARM


def test_a_chip_with_a_fatal_status_is_reloaded_and_the_alert_is_not_repeated():
    with Radio(dab={}, siren_s=5, **ON_12B) as radio:
        broadcast(radio, cycle_fibs(FLOOD), 12 * SECOND)
        radio.fault("dab", "fatal")
        radio.run(1000)
        radio.fault("dab", None)
        radio.run(10 * SECOND)
        assert radio.values("recovered", "fault") == ["dab_tuner"]
        pad(radio)
        assert len(radio.records("end")) == radio.sirens() == 1 and radio.states() == [ALARM]


def test_one_message_from_the_chip_and_from_the_feed_link_is_one_alert():
    with Radio(dab={}, **ON_12B) as radio:
        broadcast(radio, cycle_fibs(FLOOD), 5000)
        radio.start(FLOOD, wait_ms=10 * SECOND)
        pad(radio, 10 * SECOND)  # another ensemble's padding ends nothing
        assert radio.states() == [ALARM] and len(radio.records("alert")) == 1
