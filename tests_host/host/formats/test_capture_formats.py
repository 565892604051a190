"""The files that people have: tuners' logs, redsea's JSON, EDI, gzip and zip, and non-captures."""

import gzip
import io
import json
import lzma
import os
import random
import tracemalloc
import zipfile
from binascii import crc_hqx

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bongsu.common.errors import UserError
from bongsu.formats.captures import open_capture, packed
from bongsu.formats.captures.recognition import READERS
from bongsu.formats.encoders import dmb, eti
from support import SAMPLES
from support.captures import FIBS, GROUPS, LOG, SAVED_AS, units
from support.commands import run

TEXT_SAMPLES = [
    "xdr-14-digits.txt",
    "xdr-18-digits.txt",
    "tef6686-2023.txt",
    "xdr-gtk-spy-link.txt",
    "redsea-show-raw.jsonl",
]
EDI = (SAMPLES / "wildfire.edi").read_bytes()
EDI_PACKET_BYTES = 428


def checked(data):
    return data + (crc_hqx(data, 0xFFFF) ^ 0xFFFF).to_bytes(2, "big")


def af_packet(deti, flags=0x90):
    tags = b"deti" + (8 * len(deti)).to_bytes(4, "big") + deti
    packet = b"AF" + len(tags).to_bytes(4, "big") + bytes((0, 0, flags)) + b"T" + tags
    return checked(packet) if flags & 0x80 else packet + b"\0\0"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "name", [*TEXT_SAMPLES, "wildfire.spy.gz", "wildfire.eti.zip", "wildfire.edi"]
)
def test_each_sample_sounds_its_one_alarm(name):
    result = run("replay", str(SAMPLES / name), "--json", "--region", "강릉")
    records = [json.loads(line) for line in result.stdout.splitlines()]
    alert, *updates = (each for each in records if each["type"] in ("alert", "update"))
    on_dmb = name.endswith((".zip", ".edi"))
    assert (alert["bearer"], alert["event"]) == (("dmb", "MFW") if on_dmb else ("fm", "11"))
    assert (alert["action"], alert["regions"]) == ("alarm", ["5115000000"])
    assert [alert, *updates][-1]["text"] == "산불 접근. 해변으로 대피"
    summary = records[-1]
    assert (summary["alerts"], summary["input_skipped"]) == (1, 0)
    assert summary["read"] == (171 if on_dmb else 68)


@pytest.mark.parametrize("name", TEXT_SAMPLES)
def test_logs_read_alike_however_they_were_saved(opened, name):
    text = (SAMPLES / name).read_text()
    for how, save in SAVED_AS.items():
        assert units(opened(save(text))) == units(open_capture(SAMPLES / name)), how


@pytest.mark.parametrize(
    ("lines", "groups"),
    [
        ("PE305 R11112222333339", ["E305 1111 2222 0000 1B"]),
        ("PE305?? R11112222333303", ["E305 0000 2222 3333 B0"]),
        (
            "PE305???? R11112222333300 R11112222333300",
            ["0000 1111 2222 3333 C0"] * 2,
        ),
        ("PE999 RE30511112222333339", ["E305 0000 2222 3333 39"]),
        # Groups that have lost blocks are not the early firmware's three prints.
        (
            "R0000000000003F " * 3 + "R11112222333330",
            ["0000 0000 0000 0000 FF"] * 3 + ["0000 1111 2222 0000 C3"],
        ),
        (
            "R1111000000000F R11112222000003 R11112222333300"
            " R4444000000001F R44445555000013 R44445555666611"
            " R7777000000000F R7777000000000F R7777000088880C",
            ["0000 1111 2222 3333 C0", "0000 4444 5555 6666 D1", "0000 7777 0000 8888 CC"],
        ),
    ],
)
def test_xdr_error_levels(opened, lines, groups):
    assert units(opened("\n".join(lines.split()))) == list(map(bytes.fromhex, groups))


def test_only_redseas_own_raw_data_is_a_group(opened):
    nested = '{"pi":"0xE305","group":"8A","tmc":{"raw_data":"1111 2222 3333 4444"}}\n'
    group = '{"pi":"0xE203",%s"raw_data":"E203 2540 ABCD EF01"}\n'
    log = opened(nested + group % "" + group % '"stream":1,' + '{"a":' * 5000)
    assert (units(log), log.skipped) == ([GROUPS[2][1]], 2)
    with pytest.raises(UserError, match="--show-raw"):
        opened(nested)


def test_redseas_lines_may_have_become_an_array(opened):
    lines = (SAMPLES / "redsea-show-raw.jsonl").read_text().splitlines()
    assert units(opened("[" + ",\n".join(lines) + "]")) == units(opened("\n".join(lines)))


def test_edi_holds_the_same_fibs_as_its_eti():
    assert list(open_capture(SAMPLES / "wildfire.edi")) == list(
        open_capture(SAMPLES / "wildfire.eti.zip")
    )


def test_edi_without_time_stamp_or_crc_and_in_mode_3(opened):
    file = opened(af_packet(b"\x40\0\xff\xc0\0\0" + b"".join(FIBS[:4]), flags=0x10) * 2)
    assert (units(file), file.skipped) == (FIBS[:4] * 2, 0)


def test_edi_that_starts_late_and_loses_bytes(opened):
    whole = units(opened(EDI))
    cut = 10 * EDI_PACKET_BYTES
    file = opened(EDI[50 : cut - 200] + EDI[cut:] * 13)  # longer than one read
    assert (units(file), file.skipped) == (whole[3:30] + whole[30:] * 13, 2)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ((SAMPLES / "redsea-plain.jsonl").read_bytes(), "--show-raw or --output hex"),
        ((SAMPLES / "random-64.bin").read_bytes(), "unknown format"),
        (bytes.fromhex("ff073ab6 00000801 0000431c").ljust(6144, b"U") * 6, "ETI has no FIC"),
        (af_packet(bytes(6)) * 3, "EDI has no FIC"),
        ((checked(b"PF\0\0\0\0\0\0\0\2\0\x64") + EDI[:100]) * 3, "PF fragments"),
        (EDI.replace(b"AF\0\0", b"XY\0\0"), "unknown format"),
        (checked(bytes(range(100, 130))).ljust(96, b"U") * 50, "unknown format"),
        (lzma.compress(EDI), "unpack this first"),
        (gzip.compress(gzip.compress(EDI)), "unpack this first"),
        (b"fLaC" + bytes(99), "has to be a WAV"),
        (b'<?xml?>\n<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">', "encode --cap"),
        (gzip.compress(b""), "empty"),
        (gzip.compress(LOG.encode())[:-8] + bytes(8), "gzip file is damaged"),
        (zipped({}), "unknown format"),
        (zipped({"notes.txt": "Recorded on the roof"}), "unknown format"),
        (zipped({"a.spy": LOG})[:-30], "damaged or cut short"),
        (zipped({"a.spy": LOG}, zipfile.ZIP_BZIP2), "unpack it first"),
        (zipped({f"{number}.spy": LOG for number in range(257)}), "more than 256 files"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_with_its_cause(opened, content, cause):
    with pytest.raises(UserError, match=f"^.*capture: .*{cause}[^\n]*$"):
        opened(content)


def test_the_message_about_an_unknown_file_names_every_reader(opened):
    with pytest.raises(UserError) as refusal:
        opened("Dear diary")
    assert all(reader.EXPECTED in refusal.value.message for reader in READERS)


def test_neither_filler_nor_noise_is_a_capture(opened):
    noise = random.Random(4)
    fillers = [bytes([byte]) * 512 for byte in range(256)]
    for data in fillers + [noise.randbytes(size) for size in (32, 64, 96, 500) * 150]:
        with pytest.raises(UserError, match="unknown format"):
            opened(data)


def test_fib_dumps_from_weak_reception_or_with_wrong_crcs_are_still_dumps(opened):
    noise = random.Random(5)
    weak = [noise.randbytes(32) if index % 10 else fib for index, fib in enumerate(FIBS)]
    assert units(opened(b"".join(weak))) == weak
    for check in (lambda fib: bytes(byte ^ 0xFF for byte in fib[30:])), (lambda fib: b"\0\0"):
        wrong = [fib[:30] + check(fib) for fib in FIBS]
        assert units(opened(b"".join(wrong))) == wrong


def test_gzip_may_be_joined_or_cut_short(opened):
    whole = gzip.compress(b"".join(eti.raw(FIBS)))
    joined = opened(whole * 2 + bytes(20))
    assert (units(joined), joined.skipped, joined.position) == (FIBS * 2, 0, joined.size)
    cut = opened(whole[:-8])
    assert (units(cut), cut.skipped) == (FIBS, 1)


def test_the_captures_in_a_zip_come_one_after_another(opened):
    files = {"a.spy": LOG, "notes.txt": "On the roof", "__MACOSX/._a.spy": LOG}
    file = opened(zipped({**files, "b/c.fic": dmb.padding_fib()}))
    assert (file.format, file.kinds) == ("zip of 2 captures", {"rds", "fib"})
    assert list(file.tagged()) == [
        *((time_us, "rds", group) for time_us, group in GROUPS),
        (3 * 87_600, "fib", dmb.padding_fib()),
    ]


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a.spy": data})])
def test_too_much_is_refused_at_once_and_never_held(opened, monkeypatch, pack):
    monkeypatch.setattr(packed, "MOST_BYTES", 8 << 20)
    assert len(units(opened(pack(LOG.encode().ljust(8 << 20, b"\n"))))) == 3
    bomb = pack(LOG.encode().ljust(9 << 20, b"\n"))
    tracemalloc.start()
    with pytest.raises(UserError, match="too large when unpacked: the limit is 8 MiB"):
        opened(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 << 20


def test_a_pipe_takes_gzip_up_to_the_limit_and_no_zip(tmp_path, monkeypatch):
    monkeypatch.setattr(packed, "MOST_BYTES", 1 << 20)
    os.mkfifo(tmp_path / "pipe")
    writer = os.open(tmp_path / "pipe", os.O_RDWR)
    os.write(writer, zipped({"a.spy": LOG}))
    with pytest.raises(UserError, match="name the file"):
        open_capture(tmp_path / "pipe")
    os.write(writer, gzip.compress(LOG.encode().ljust(2 << 20, b"\n")))
    groups = iter(open_capture(tmp_path / "pipe"))
    assert next(groups) == GROUPS[0]
    with pytest.raises(UserError, match="pipe: too large"):
        list(groups)
    os.close(writer)


@settings(max_examples=200)
@given(st.data())
def test_no_damage_raises_anything_but_a_user_error(tmp_path_factory, data):
    names = [*TEXT_SAMPLES, "wildfire.spy.gz", "wildfire.eti.zip", "wildfire.edi"]
    content = bytearray((SAMPLES / data.draw(st.sampled_from(names))).read_bytes()[:1500])
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        content[at : at + data.draw(st.integers(0, 9))] = data.draw(st.binary(max_size=9))
    path = tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(content)
    try:
        found = list(open_capture(path).tagged())
    except UserError:
        return
    assert {(kind, len(unit)) for _, kind, unit in found} <= {("rds", 9), ("fib", 32)}
