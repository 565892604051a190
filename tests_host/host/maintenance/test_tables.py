"""The committed font and character tables, read by their documented layouts."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alertcodec.text import from_euc_kr
from bongsu.common import tables
from bongsu.common.errors import UserError
from bongsu.common.paths import TABLES
from bongsu.common.tables import open_charset
from bongsu.simulation.interpreter import RUNTIMES
from support.font import FONT, OTHERS, SIGNS, SYLLABLES, record
from support.radios import Radio


def glyphs():
    assert FONT[:6] == b"BFNT\2\0"
    assert list(OTHERS) == sorted(set(OTHERS))
    assert len(FONT) == 8 + 2 * len(OTHERS) + 16 * len(SYLLABLES) + 20 * len(SIGNS) + 4
    return {"\0": record("\ufffd")} | {sign: record(sign) for sign in SIGNS[1:] + SYLLABLES}


@pytest.mark.parametrize("runtime", RUNTIMES)
@pytest.mark.parametrize("name", ["regions", "font", "ksx1001", "events"])
def test_one_flipped_bit_in_a_table_is_a_fault(name, runtime):
    data = bytearray((TABLES / f"{name}.bin").read_bytes())
    data[len(data) * 2 // 3] ^= 1
    with Radio(runtime, files={f"lib/tables/{name}.bin": data}) as radio:
        assert list(radio.command("status")["faults"]) == [f"table_{name}"]


@given(st.integers(0, (TABLES / "regions.bin").stat().st_size - 1))
def test_the_host_finds_any_flipped_bit_in_the_region_table(tmp_path, monkeypatch, place):
    data = bytearray((TABLES / "regions.bin").read_bytes())
    data[place] ^= 1
    (tmp_path / "regions.bin").write_bytes(data)
    monkeypatch.setattr(tables, "TABLES", tmp_path)
    with pytest.raises(UserError, match="damaged region table"):
        tables.open_regions.__wrapped__()


def test_charset_decodes_korean():
    text = "지진 ☎119 ℃ 家 힝"
    assert from_euc_kr(text.encode("euc_kr"), open_charset()) == text
    assert from_euc_kr(b"\xc9\xa1", open_charset()) == "\ufffd"


def test_font_has_every_symbol_of_the_charset():
    charset = (TABLES / "ksx1001.bin").read_bytes()[:-4].decode("utf-16-le")
    assert set(charset[: 12 * 94] + "\xa0é家") <= glyphs().keys()


def test_glyphs_are_upright_and_keep_to_their_rows():
    font = glyphs()
    assert [column for column in font["L"][:12] if column][:2] == [0x7FF, 0x400]
    assert any(font["\0"][:12])
    for character, (*columns, _) in font.items():
        assert max(columns) < 1 << 13
        if "가" <= character <= "힣":
            assert 0 < max(columns) < 1 << 11
