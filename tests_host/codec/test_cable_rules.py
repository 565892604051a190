"""The receiver rules of TTAS.KO-07.0054/R1. A test's name starts with its clause."""

import json

import pytest

from alertcodec.alert import FORCED, ORDINARY, TEST, URGENT
from bongsu.formats.encoders import cable
from support.cable import IN_BAND, OUT_OF_BAND, Radio, heard, sealed

NOON = 1_784_030_400
OTHER_TABLE = sealed(bytes.fromhex("c5b000 0000c10000 00"))
CHANNELS = {
    "details_channel": (9, 1),
    "details_source_id": 0x1234,
    "audio_source_id": 0x5678,
    "descriptors": [cable.details_channel_descriptor(77, 3)],
}


def test_7_1_an_unknown_protocol_version_is_discarded_and_uses_no_sequence_number():
    radio = Radio().send(protocol_version=1)
    assert (radio.alerts, radio.reasons) == ([], ["unknown protocol version"])
    assert len(radio.send().alerts) == 1


def test_7_1_the_same_sequence_number_is_a_duplicate_for_as_long_as_it_keeps_coming():
    radio = Radio().send(sequence=31)
    for _ in range(6):
        radio.wait(5).send(sequence=31)
    (alert,) = radio.alerts
    assert (radio.repeats, radio.reasons) == ([alert.key] * 6, [])
    assert len(radio.send(sequence=0, event_id=2).alerts) == 2


def test_7_1_new_content_under_an_old_sequence_number_is_held_back_only_for_a_while():
    radio = Radio().send(event_id=1).wait(9).send(event_id=2)
    assert (len(radio.alerts), radio.reasons) == (1, ["sequence number unchanged"])
    assert len(radio.wait(1).send(event_id=2).alerts) == 2


def test_7_1_each_path_has_its_own_sequence_number():
    radio = Radio().send(IN_BAND, event_id=1).send(OUT_OF_BAND, event_id=2)
    assert len(radio.alerts) == 2


def test_7_1_the_sequence_number_is_not_checked_after_losing_the_path():
    radio = Radio().send(OUT_OF_BAND, event_id=1).watch(out_of_band=False)
    assert len(radio.send(OUT_OF_BAND, event_id=2).alerts) == 2


def test_7_1_the_in_band_sequence_number_is_forgotten_on_a_change_of_channel():
    radio = Radio().watch(major=7).send(event_id=1).watch(major=7).send(event_id=2)
    assert len(radio.alerts) == 1
    assert len(radio.watch(major=9).send(event_id=2).alerts) == 2


@pytest.mark.parametrize("originator", ["000", "010", "111", "\0\0\1", "ABC", "EAS", "CIV"])
@pytest.mark.parametrize("region", ["0000000000", "1111051500", "1168000000", "2635051000"])
def test_7_1_no_discard_by_originator(originator, region):
    assert heard(originator=originator, regions=[region]).urgency == URGENT


@pytest.mark.parametrize(
    ("sent", "shown"),
    [("ZZZ", "ZZZ"), ("", "?"), ("Q", "Q"), ("E\x1b\n", "E??"), ("X" * 255, "X" * 8)],
)
def test_7_1_no_discard_by_event_code(sent, shown):
    assert heard(event=sent).event == shown


def test_7_1_locations_keep_seven_digits():
    alert = heard(regions=["1111051500", "4113565700", "1111051000"])
    assert (alert.regions, alert.digits) == (("1111051000", "4113565000"), 7)


@pytest.mark.parametrize(
    ("remaining_s", "duration_min", "limit_s"), [(30, 60, 30), (0, 15, 900), (0, 0, 360_000)]
)
def test_7_1_and_7_8_5_time_remaining_with_zero_as_indefinite(remaining_s, duration_min, limit_s):
    assert heard(time_remaining_s=remaining_s, duration_min=duration_min).limit_s == limit_s


def test_7_1_a_long_text_gets_time_to_be_read():
    assert heard(time_remaining_s=10, text="가" * 50).limit_s == 10
    assert heard(time_remaining_s=10, text="가" * 300).limit_s == 60


@pytest.mark.parametrize(
    ("start", "now", "remember_min"),
    [
        (NOON, NOON + 1200, 100),
        (NOON, NOON - 600, 130),
        (NOON, NOON + 7199, 15),
        (None, NOON, 120),
        (NOON, None, 120),
        (NOON, NOON + 86_400, 120),
        (NOON, 946_684_800, 120),
    ],
)
def test_7_1_an_event_id_is_kept_until_expiry_whatever_the_clock_says(start, now, remember_min):
    radio = Radio()
    radio.decoder.now = now
    (alert,) = radio.send(start=start, duration_min=120, time_remaining_s=30).alerts
    assert (alert.issued, alert.remember_s) == (start, remember_min * 60)


def test_7_2_and_7_8_1_a_new_message_replaces_the_one_before():
    first, second = Radio().send(event_id=1).send(event_id=2, sequence=1).alerts
    assert first.key != second.key
    assert second.replaces == "cable:" and first.key.startswith(second.replaces)


def test_7_3_and_7_8_2_the_same_event_id_keeps_its_key_and_updates_its_duration():
    radio = Radio().send(duration_min=30)
    radio.send(
        OUT_OF_BAND, sequence=1, duration_min=90, text="new", time_remaining_s=9, **CHANNELS
    )
    first, second = radio.alerts
    assert (second.key, second.duration_min, second.remember_s) == (first.key, 90, 5400)


@pytest.mark.parametrize(
    "change", [{"event": "TSW"}, {"priority": 15}, {"regions": ["26" + "0" * 8]}]
)
def test_7_3_a_reused_event_id_with_new_content_is_a_new_alert(change):
    assert heard(**change).key != heard().key


BY_PROGRAM = {"descriptors": [cable.exception_channels_descriptor([(1, 1), (77, 3)])]}


@pytest.mark.parametrize(
    ("pid", "fields", "discarded"),
    [
        (IN_BAND, {"exceptions": [5, (7, 2), (7, 1)]}, True),
        (IN_BAND, {"exceptions": [(7, 2), (8, 1)]}, False),
        (IN_BAND, {"exceptions": [500]}, False),
        (IN_BAND, BY_PROGRAM, True),
        (IN_BAND, {"descriptors": [cable.exception_channels_descriptor([(77, 4)])]}, False),
        (OUT_OF_BAND, {"exceptions": [(1, 1), 500]}, True),
        (OUT_OF_BAND, {"exceptions": [501, (7, 1), (0, 500)]}, False),
        (OUT_OF_BAND, BY_PROGRAM, False),
    ],
)
def test_7_4_exceptions_count_on_their_own_path(pid, fields, discarded):
    radio = Radio().watch(major=7, minor=1, source_id=500, rf_channel=77, program_number=3)
    radio.send(pid, priority=15, **fields)
    assert (radio.reasons, len(radio.alerts)) == (["exception channel"] * discarded, 1 - discarded)


@pytest.mark.parametrize("pid", [IN_BAND, OUT_OF_BAND])
def test_7_4_an_unknown_service_is_on_no_list(pid):
    zeros = cable.exception_channels_descriptor([(0, 0)])
    assert Radio().watch().send(pid, exceptions=[0, (0, 0)], descriptors=[zeros]).alerts


def test_7_4_a_repeat_is_logged_once_and_gets_through_when_the_viewer_leaves():
    radio = Radio().watch(major=7).send(exceptions=[(7, 0)]).send(exceptions=[(7, 0)])
    assert (radio.reasons, radio.alerts, radio.repeats) == (["exception channel"], [], [])
    assert radio.watch(watching=False, major=7).send(exceptions=[(7, 0)]).alerts


def test_7_5_priority_bands():
    urgencies = [heard(priority=priority).urgency for priority in range(16)]
    assert urgencies == [TEST] + [ORDINARY] * 7 + [URGENT] * 4 + [FORCED] * 4
    assert heard(priority=15, event="RWT").urgency == TEST


@pytest.mark.parametrize(
    ("service", "discarded"),
    [
        ({}, []),
        ({"access_controlled": True}, [1, 2, 3]),
        ({"pay_per_view": True}, [4, 5, 6, 7]),
        ({"access_controlled": True, "pay_per_view": True}, [1, 2, 3, 4, 5, 6, 7]),
        ({"access_controlled": True, "pay_per_view": True, "watching": False}, []),
    ],
)
def test_7_5_low_priorities_do_not_interrupt_paid_services(service, discarded):
    radio = Radio().watch(**service)
    for priority in range(16):
        radio.send(priority=priority, sequence=priority)
    assert [alert.priority for alert, _ in radio.passed_over] == discarded
    assert len(radio.alerts) == 16 - len(discarded)


def test_7_6_and_7_8_5_forced_tuning_names_the_channel_in_the_terms_of_the_path():
    in_band = {"major": 9, "minor": 1, "rf_channel": 77, "program_number": 3}
    assert heard(IN_BAND, priority=12, **CHANNELS).channel == in_band
    out_of_band = {"source_id": 0x1234, "audio_source_id": 0x5678}
    assert heard(OUT_OF_BAND, priority=12, **CHANNELS).channel == out_of_band
    assert heard(priority=11, **CHANNELS).channel is None
    assert heard(priority=15).channel is None


def test_7_6_the_widest_channel_fits_a_frame():
    widest = [cable.details_channel_descriptor(255, 65_535)]
    alert = heard(priority=15, details_channel=(1023, 1023), descriptors=widest)
    assert len(json.dumps(alert.channel)) < 150


def test_7_7_korean_comes_first_then_any_language_then_the_title():
    assert heard(text={"eng": "Quake", "KOR": "지진"}, title="제목").text == "지진"
    assert heard(text={"kor": "", "eng": "Quake"}, title="제목").text == "Quake"
    assert heard(title={"eng": "Title", "kor": "제목"}).text == "제목"


def test_7_8_4_in_band_is_discarded_until_out_of_band_has_died():
    radio = Radio()
    for _ in range(3):
        radio.feed(cable.packets([OTHER_TABLE], OUT_OF_BAND)).wait(9).send()
    assert (radio.alerts, radio.reasons) == ([], ["in band while out of band is alive"])
    assert len(radio.wait(1).send().alerts) == 1


def test_7_8_4_the_hosts_word_on_out_of_band_times_out_or_is_taken_back():
    assert not Radio().watch(out_of_band=True).wait(9).watch().send().alerts
    assert Radio().watch(out_of_band=True).wait(10).send().alerts
    assert Radio().watch(out_of_band=True).watch(out_of_band=False).send().alerts


def test_7_8_4_noise_out_of_band_does_not_deafen_the_radio():
    assert Radio().feed(cable.packets([OTHER_TABLE[:-1] + b"?"], OUT_OF_BAND)).send().alerts


def test_7_8_4_the_in_band_copy_of_an_out_of_band_alert_is_a_repeat():
    radio = Radio().send(OUT_OF_BAND, sequence=6).send(IN_BAND, sequence=5)
    (alert,) = radio.alerts
    assert (radio.repeats, radio.reasons) == ([alert.key], [])


def test_the_service_payload_is_as_documented():
    payload = cable.service_payload(
        major=7, minor=1, source_id=500, rf_channel=77, program_number=3, access_controlled=True
    )
    assert payload == bytes.fromhex("01 03 0007 0001 01f4 4d 0003")
    radio = Radio()
    for malformed in (b"", payload[:-1], payload + b"\0", b"\2" + payload[1:]):
        assert radio.decoder.watch(malformed) is False
    assert radio.send(priority=1).alerts
