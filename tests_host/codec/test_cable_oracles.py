"""Agreement with TSDuck's stored decodes of its own test sections, and with tshark."""

import subprocess

import pytest
from defusedxml import ElementTree

from bongsu.formats.captures.transport import alert_packets, looks_like_cable
from bongsu.formats.encoders import cable
from bongsu.formats.inspection.cable import describe_sections
from support import capture, tool
from support.cable import Radio

SAMPLES = [
    ("eas1.ts", None, "eas1.tstables.xml"),
    ("eas1.tstables.bin", None, "eas1.tstables.xml"),
    ("eas2.ts", None, "eas2.tstables.xml"),
    ("eas2.tstables.bin", None, "eas2.tstables.xml"),
    ("compile.bin", None, "decompile.xml"),
    ("pack.ts", 0xC8, "decompile.xml"),
]
# TSDuck leaves these out when they are zero.
ZEROS = (
    "alert_message_time_remaining event_duration details_oob_source_id audio_oob_source_id"
    " details_major_channel_number details_minor_channel_number"
)
NOT_IN_XML = (
    "pid packet table_id section_length table_id_extension current_next_indicator section_number"
    " last_section_number regions crc_32 name audio_format_name"
)


def sample(name):
    return capture(f"cable/test-050.{name}").read_bytes()


def attributes(element):
    return {
        name.lower().removeprefix("eas_"): int(value.replace(",", ""), 0)
        if value[0].isdigit()
        else value
        for name, value in element.attrib.items()
        if name != "event_start_time"
    }


def descriptor_from_xml(element):
    children = [attributes(child) for child in element]
    if element.tag == "EAS_metadata_descriptor":  # reserved in Korea, so shown as bytes
        text = (element.text or "").encode()
        return {
            "tag": 3,
            "data": (bytes([int(element.get("fragment_number")), len(text)]) + text).hex(),
        }
    return {
        "EAS_inband_details_channel_descriptor": {"tag": 0, **attributes(element)},
        "EAS_inband_exception_channels_descriptor": {"tag": 1, "exceptions": children},
        "EAS_audio_file_descriptor": {"tag": 2, "files": children},
    }[element.tag]


def table_from_xml(table):
    start = table.get("event_start_time")
    lists = {
        "nature_of_activation_text": "nature_of_activation_text/string",
        "alert_text": "alert_text/string",
        "locations": "location",
        "exceptions": "exception",
    }
    return {
        **dict.fromkeys(ZEROS.split(), 0),
        **attributes(table),
        **{
            name: [attributes(each) for each in table.findall(path)]
            for name, path in lists.items()
        },
        "event_start_time": start and start.replace(" ", "T") + "Z",
        "descriptors": [descriptor_from_xml(each) for each in table if "descriptor" in each.tag],
    }


def comparable(value):
    if isinstance(value, dict):
        return {
            name: comparable(each)
            for name, each in value.items()
            if name not in NOT_IN_XML.split()
        }
    return [comparable(each) for each in value] if isinstance(value, list) else value


@pytest.mark.parametrize(("name", "pid", "decode"), SAMPLES)
def test_every_field_agrees_with_tsduck(name, pid, decode):
    expected = [table_from_xml(table) for table in ElementTree.fromstring(sample(decode))]
    assert looks_like_cable(sample(name))
    assert comparable(list(describe_sections([sample(name)], pid, us_locations=True))) == expected


@pytest.mark.parametrize(("name", "count"), [("eas1.ts", 1), ("eas2.ts", 1), ("compile.bin", 2)])
def test_us_sections_never_wake_a_korean_radio(name, count):
    radio = Radio().feed(packet for _, packet in alert_packets([sample(name)]))
    assert (radio.alerts, radio.reasons) == ([], ["no location in Korea"] * count)


def test_one_real_event_has_one_key_on_both_paths():
    chunks = [sample("eas1.ts"), sample("eas2.ts")]
    radio = Radio().feed(packet for _, packet in alert_packets(chunks))
    (first, _), (second, _) = radio.passed_over
    assert first.key == second.key
    assert first.regions == (f"99{0x2A0C5B:08}", f"99{0x2A0C65:08}")


def test_the_encoder_rebuilds_a_real_packet():
    section = cable.section(
        sequence=5,
        event_id=0x0A75,
        originator="EAS",
        event="RWT",
        title={"eng": "REQUIRED WEEKLY TEST"},
        time_remaining_s=29,
        duration_min=15,
        priority=15,
        details_source_id=0x2613,
        details_channel=(15, 20),
        regions=[0x2A0C5B, 0x2A0C65],
        descriptors=[cable.details_channel_descriptor(15, 20)],
    )
    assert cable.packets([section]) == [sample("eas2.ts")]


@pytest.mark.parametrize(
    "name",
    [
        "dab/de-swr-2017-05-04.fic",
        "dab/si-multiplex-r1-2017.eti",
        "rds/finland_6403_2018-09-05.rds",
    ],
)
def test_other_captures_are_not_taken_for_cable(name):
    assert not looks_like_cable(capture(name).read_bytes()[:65_536])


def test_tshark_accepts_the_encoders_crcs_and_refuses_a_wrong_one(tmp_path):
    sections = [cable.section(text="대피 " * count, sequence=1) for count in (0, 30, 650)]
    sections.append(sections[0][:-1] + bytes([sections[0][-1] ^ 1]))
    path = tmp_path / "alerts.ts"
    path.write_bytes(b"".join(cable.packets(sections)))
    options = "-o mpeg_sect.verify_crc:TRUE -T fields -e mpeg_sect.tid -e mpeg_sect.crc.status"
    output = subprocess.check_output(
        [tool("tshark"), "-r", path, *options.split()], text=True, timeout=120
    )
    assert output.split() == ["0xd8", "1"] * 3 + ["0xd8", "0"]
