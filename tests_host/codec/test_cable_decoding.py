"""Packets to sections to alerts: layout, locations, text, damage, and both interpreters."""

import gc
import inspect
import json
import random
import tracemalloc
from array import array

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alertcodec.cable import receiver
from alertcodec.cable.sections import crc32
from bongsu.common.paths import TABLES
from bongsu.formats.encoders import cable
from bongsu.formats.inspection.cable import describe_sections
from support import on_micropython
from support.cable import IN_BAND, OUT_OF_BAND, Radio, heard, sealed

# Worked out from table 5-1 without the encoder. tshark vouches for CRCs in test_cable_oracles.
VECTOR = sealed(
    bytes.fromhex(
        "d8 b000 0000 cb 00 00"  # sequence 5: 11 00101 1
        "00 1234 303031 03 545357"  # protocol 0, event id, originator 001, TSW
        "0c 01 6b6f72 01 00 3f 04 d574 c77c"  # title: one string, kor, one UTF-16 segment
        "78 00015180 005a ffff"  # 120 s, one day after 1980-01-06, 90 min, priority 15
        "0102 fc09 fc01 0304"  # details source id, channel 9.1, audio source id
        "000a 01 656e67 01 00 00 02 476f"  # text: eng, Latin-1
        "02 688c33 c80000"  # 011010 00100011 0000110011 is 26 35 051; then 50 00 000
        "02 ff fc07 fc02 7f ffff 0506"  # exceptions: channel 7.2 and a source id
        "fc05 00 03 4d 0003"  # details channel descriptor: RF channel 77, program 3
    )
)
LONG = cable.section(text="가나다 " * 100)


def string(*segments):
    body = b"".join(
        bytes([compression, mode, len(data)]) + data for compression, mode, data in segments
    )
    return b"\1kor" + bytes([len(segments)]) + body


def packed(sections, offset=0):
    """Sections back to back, as a multiplexer sends them, after `offset` bytes of an older one."""
    data = bytes(offset) + b"".join(sections)
    starts = [offset + sum(map(len, sections[:index])) for index in range(len(sections))]
    made, at = [], 0
    while at < len(data):
        pointer = [start - at for start in starts if at <= start < at + 183][:1]
        size = 183 if pointer or at + 183 in starts else 184
        header = [0x47, 0x5F if pointer else 0x1F, 0xFB, 0x10 | len(made) % 16, *pointer]
        made.append((bytes(header) + data[at : at + size]).ljust(188, b"\xff"))
        at += size
    return made


def test_both_crcs_give_the_catalogued_check_value():
    register = array("H", (0xFFFF, 0xFFFF))
    crc32(b"123456789", 0, 9, register)
    assert list(register) == [0x0376, 0xE6E7]
    assert cable.crc32(b"123456789") == 0x0376E6E7


def test_the_worked_vector_decodes():
    (alert,) = Radio().feed(cable.packets([VECTOR])).alerts
    assert (alert.bearer, alert.event, alert.priority, alert.text) == ("cable", "TSW", 15, "Go")
    assert alert.key.startswith("cable:1234:")
    assert alert.regions == ("2635051000", "5000000000")
    assert (alert.issued, alert.limit_s, alert.duration_min) == (316_051_200, 120, 90)
    assert alert.channel == {"major": 9, "minor": 1, "rf_channel": 77, "program_number": 3}


def test_the_encoder_writes_the_worked_vector():
    made = cable.section(
        sequence=5,
        event_id=0x1234,
        originator="001",
        event="TSW",
        title="해일",
        time_remaining_s=120,
        start=316_051_200,
        duration_min=90,
        priority=15,
        details_source_id=0x0102,
        details_channel=(9, 1),
        audio_source_id=0x0304,
        text={"eng": "Go"},
        regions=["2635051000", "5000000000"],
        exceptions=[(7, 2), 0x0506],
        descriptors=[cable.details_channel_descriptor(77, 3)],
    )
    assert made == VECTOR


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"priority": 16}, "priority"),
        ({"sequence": -1}, "sequence"),
        ({"regions": ["11"]}, "ten-digit"),
        ({"regions": ["9900000000"]}, "ten-digit"),
        ({"regions": ["1100000000"] * 32}, "31 regions"),
        ({"text": "가" * 2100}, "too long"),
        ({"title": "가" * 130}, "title"),
        ({"event": "지진"}, "ASCII"),
        ({"originator": "1"}, "three"),
        ({"start": 5}, "1980"),
        ({"details_channel": (1024, 0)}, "major"),
    ],
)
def test_the_encoder_refuses_what_does_not_fit(fields, cause):
    with pytest.raises(ValueError, match=cause):
        cable.section(**fields)


def test_sections_may_start_and_end_anywhere_in_a_packet():
    sections = [cable.section(event_id=n, sequence=n, text="x" * 90 * (n == 2)) for n in range(3)]
    for offset in range(184):
        radio = Radio().feed(packed(sections, offset))
        assert (len(radio.alerts), radio.decoder.rejected) == (3, 0), offset


def test_the_largest_section_is_4096_bytes():
    largest = cable.section(text=bytes(4096 - len(cable.section())))
    assert len(largest) == 4096
    assert Radio().feed(cable.packets([largest], continuity=9)).alerts
    radio = Radio().feed(cable.packets([sealed(largest[:-3])]))
    assert (radio.alerts, radio.decoder.rejected) == ([], 1)


def test_adaptation_fields_doubled_packets_and_the_other_path_do_not_disturb_a_section():
    first, *rest = cable.packets([LONG])
    no_payload = bytes.fromhex("471ffb20 b7").ljust(188, b"\0")
    other = cable.packets([LONG], OUT_OF_BAND)[0]
    radio = Radio().feed([first, first, no_payload, other, rest[0], *rest])
    assert (len(radio.alerts), radio.decoder.rejected) == (1, 0)
    padded = (bytes.fromhex("475ffb30 03 00ffff 00") + VECTOR).ljust(188, b"\xff")
    assert Radio().feed([memoryview(padded)]).alerts


@pytest.mark.parametrize(
    ("at", "mask"), [(0, 1), (1, 0x80), (2, 0x10), (3, 0x80), (3, 4), (99, 1)]
)
def test_a_damaged_packet_costs_its_section_and_no_more(at, mask):
    damaged = [bytearray(packet) for packet in cable.packets([LONG])]
    damaged[1][at] ^= mask
    radio = Radio().feed(damaged)
    assert radio.decoder.rejected and not radio.alerts
    assert radio.feed(cable.packets([LONG])).alerts


def test_an_abandoned_section_is_dropped():
    radio = Radio().feed(cable.packets([LONG])[:1])
    assert [radio.wait(seconds).decoder.rejected for seconds in (9, 1, 60)] == [0, 1, 1]


def test_one_wrong_bit_never_alerts():
    radio = Radio()
    for bit in range(len(VECTOR) * 8):
        damaged = bytearray(VECTOR)
        damaged[bit // 8] ^= 1 << bit % 8
        radio.feed(cable.packets([bytes(damaged)]))
    assert (radio.alerts, radio.passed_over, radio.decoder.sections) == ([], [], 0)


def test_a_field_that_overruns_its_section_is_rejected():
    radio = Radio()
    lengths = range(3, len(VECTOR) - 4)
    radio.feed(cable.packets(sealed(VECTOR[:length]) for length in lengths))
    assert (radio.alerts, radio.decoder.rejected) == ([], len(lengths))


@pytest.mark.parametrize("province", [11, 12, 26, 31, 36, 41, 49, 50, 51, 52])
@pytest.mark.parametrize("rest", ["00000", "11000", "11051", "99999"])
def test_every_province_is_heard_whole_or_in_part(province, rest):
    region = f"{province}{rest}000"
    assert heard(regions=[region]).regions == (region,)


def test_province_zero_is_the_whole_country():
    assert heard(regions=["1100000000", "0000000000"]).regions == ()
    assert heard(regions=[0x03FFFF], originator="ABC").regions == ()


def test_locations_beyond_the_31st_widen_to_their_province():
    section = cable.section(regions=["2635051000"])
    many = b"".join((26 << 18 | 35 << 10 | town).to_bytes(3, "big") for town in range(1, 255))
    section = sealed(section[:-11] + b"\xff" + many + b"\xc8\x2c\x01" + section[-7:-4])
    (alert,) = Radio().feed(cable.packets([section])).alerts
    assert alert.regions[30:] == ("2635031000", "2600000000", "5000000000")


def test_no_us_state_or_county_is_taken_for_korea():
    places = [(0, 0, 0)] + [(state, 0, 0) for state in range(1, 100)]
    places += [(state, part, 7) for state in range(1, 100) for part in range(10)]
    radio = Radio()
    for state, part, county in places:
        radio.send(originator="WXR", regions=[state << 16 | part << 12 | 0xC00 | county])
    assert (radio.alerts, radio.reasons) == ([], ["no location in Korea"] * len(places))


@pytest.mark.parametrize(
    ("segments", "text"),
    [
        ([(0, 0, b"caf\xe9 "), (0, 0x3F, b"\xc9\xc0\xc9\xc4"), (0, 4, b"\x16")], "café 지진Ж"),
        (
            [(0, 0x3F, b"\xc9\xc0\xc9"), (0, 0x3F, b"\xc4\xd8\x3c"), (0, 0x3F, b"\xdf\x0a")],
            "지진🌊",
        ),
        (
            [(0, 0, b"1 "), (0, 0x48, b"\xc1\xf6\xc1"), (0, 0x48, b"\xf8 "), (0, 0, b"2")],
            "1 지진 2",
        ),
        ([(0, 0, b"a\x1b"), (1, 0, b"huffman"), (0, 0, b"b")], "a\ufffdb"),
        ([(1, 0, b"huffman"), (0, 0x3E, b"scsu")], "title"),
        ([], "title"),
    ],
)
def test_segments_are_joined_and_unreadable_text_never_stops_an_alert(segments, text):
    with (TABLES / "ksx1001.bin").open("rb") as charset:
        (alert,) = Radio(charset=charset).send(text=string(*segments), title="title").alerts
    assert alert.text == text


@pytest.mark.parametrize("letter", "a가")
def test_long_text_is_cut_with_an_ellipsis(letter):
    assert heard(text=letter * 300).text == letter * 300
    assert heard(text=letter * 301).text == heard(text=letter * 1900).text == letter * 299 + "…"
    assert Radio(text_limit=2000).send(text=letter * 1900).alerts[0].text == letter * 1900


def test_a_lack_of_memory_costs_the_text_or_one_repeat(monkeypatch):
    def exhausted(*_):
        raise MemoryError

    monkeypatch.setattr(receiver, "preferred", exhausted)
    assert heard(text="지진").text == "\ufffd"
    monkeypatch.setattr(receiver, "Table", exhausted)
    radio = Radio().send()
    monkeypatch.undo()
    assert (radio.decoder.rejected, len(radio.send().alerts)) == (1, 1)


def test_audio_files_are_noted_and_other_descriptors_are_skipped():
    others = [
        bytes.fromhex(data) for data in ("c004 0a0b0c ff", "ad04 47413934", "0301 00", "0001 4d")
    ]
    audio = cable.descriptor(2, b"\2" + b"\2\3\x80" + b"\x08\x83\5a.WAV\x80")
    descriptors = [*others, audio, b"\x09\x7f\1"]
    assert heard(descriptors=descriptors).note == "audio file not played: a.WAV"
    assert heard(descriptors=others, priority=15).note == ""
    (fields,) = describe_sections([cable.section(descriptors=descriptors)])
    private, atsc, reserved, short, files, overrun = fields["descriptors"]
    assert (private["company_id"], private["data"]) == (0x0A0B0C, "ff")
    assert (atsc["format_identifier"], reserved["name"]) == (0x47413934, "reserved")
    assert short["name"] == overrun["name"] == "malformed"
    assert files["files"][1]["audio_format_name"] == "WAV basic"


@given(st.binary(max_size=80), st.lists(st.tuples(st.integers(0, 3), st.binary(max_size=20))))
def test_no_text_or_descriptor_stops_an_alert_or_its_description(text, descriptors):
    descriptors = [cable.descriptor(*each) for each in descriptors[:20]]
    assert heard(text=text, title=text[1:], descriptors=descriptors, priority=15).event == "EQW"
    (fields,) = describe_sections([cable.section(text=text, descriptors=descriptors)])
    assert len(json.loads(json.dumps(fields))["descriptors"]) == len(descriptors)


def mangled_packets(seed, count):
    """Noise, and sections with wrong bytes under a right CRC, which get past the first checks."""
    generator = random.Random(seed)
    korean = cable.section(text=string((0, 0x48, "지진 대피".encode("euc_kr"))), start=2**32)
    foreign = cable.section(originator="CIV", regions=[0x010F49])
    made = []
    for _ in range(count):
        body = bytearray(generator.choice([VECTOR, VECTOR, LONG, korean, foreign])[:-4])
        for _ in range(generator.randrange(4)):
            body[generator.randrange(3, min(len(body), 95))] = generator.randrange(256)
        pid = generator.choice([IN_BAND, IN_BAND, OUT_OF_BAND])
        made += cable.packets([sealed(body)], pid)
        made.append((made[-1][: generator.randrange(9)] + generator.randbytes(188))[:188])
    return made


def test_no_bytes_raise_or_make_the_decoder_grow():
    decoder = receiver.CableDecoder(receiver.Listener())
    packets = [b"", b"\x47", bytes(189), *mangled_packets(1, 100)]
    tracemalloc.start()
    try:
        for packet in packets:
            decoder.feed(packet)
        decoder.tick(10_000)
        gc.collect()
        only = tracemalloc.Filter(True, "*/alertcodec/*")
        kept = sum(
            trace.size for trace in tracemalloc.take_snapshot().filter_traces([only]).traces
        )
    finally:
        tracemalloc.stop()
    assert decoder.packets == len(packets) and decoder.sections > 30
    assert kept < 2000


def transcript(path, charset_path):
    """Runs on both interpreters."""
    from alertcodec.cable.receiver import CableDecoder

    lines = []

    class Log:
        def ignored(self, alert, reason):
            names = "key event urgency issued text limit_s remember_s channel note"
            lines.append(
                [reason, list(alert.regions)] + [getattr(alert, n) for n in names.split()]
            )

        def heard(self, alert):
            self.ignored(alert, "")

        def repeated(self, key):
            lines.append([key])

    with open(path, "rb") as stream, open(charset_path, "rb") as charset:
        decoder = CableDecoder(Log(), charset)
        decoder.now = 316_052_000
        while packet := stream.read(188):
            if decoder.packets % 100 == 0:
                service = bytes((1, decoder.packets // 100 % 8, 0, 7, 0, 2, 5, 6, 0, 0, 0))
                decoder.watch(memoryview(service))
            decoder.feed(memoryview(packet) if decoder.packets % 2 else packet)
            decoder.tick(2000)
    lines.append([decoder.sections, decoder.rejected])
    return lines


def test_micropython_gives_the_same_results(tmp_path):
    paths = (tmp_path / "mangled.ts", TABLES / "ksx1001.bin")
    paths[0].write_bytes(b"".join(mangled_packets(2, 400)))
    script = inspect.getsource(transcript)
    script += "import json, sys\nprint(json.dumps(transcript(*sys.argv[-2:])))"
    expected = transcript(*paths)
    assert {"", "exception channel", "no location in Korea"} <= {line[0] for line in expected}
    assert json.loads(on_micropython(script, *paths)) == expected


def test_micropython_describes_a_section_alike():
    script = (
        "import json, sys\nfrom alertcodec.cable.fields import section_fields\n"
        "print(json.dumps(section_fields(bytes.fromhex(sys.argv[-1]))))"
    )
    (expected,) = describe_sections([VECTOR])
    assert {
        "pid": IN_BAND,
        "packet": 1,
        **json.loads(on_micropython(script, VECTOR.hex())),
    } == expected


def test_other_tables_allocate_nothing_on_micropython():
    script = (
        "import micropython\nfrom alertcodec.cable.receiver import CableDecoder\n"
        "def run(decoder, first, second):\n"
        "    micropython.heap_lock()\n"
        "    decoder.feed(first); decoder.tick(200); decoder.feed(second)\n"
        "    micropython.heap_unlock()\n"
        "    print(decoder.packets, decoder.rejected)\n"
    )
    packets = cable.packets([sealed(b"\xc7\xf0\0" + bytes(250))])
    assert on_micropython(f"{script}run(CableDecoder(None), *{packets})").split() == ["2", "0"]
