"""What the simulated panel shows."""

import re

import pytest
from PIL import Image, ImageChops

from alertcodec.event_names import event_codes, event_name
from bongsu.common.paths import TABLES
from bongsu.maintenance.manual.screens import IMAGES, LANGUAGES, SCENES, picture_path, pictures
from bongsu.simulation.simulator import Simulator
from support import ROOT, on_micropython
from support.font import columns_of, glyph, width
from support.radios import HOME, NEXT_DOOR, SECOND, alert
from support.screen import RUNTIMES, Owned, row_spells

DRAW = """
from firmware.ui.canvas import Canvas
buffer = bytearray(8 * 129)
canvas = Canvas(buffer, open("lib/tables/font.bin", "rb"))
def draw(text):
    canvas.draw(0, text, 0)
    print((buffer[1:129] + buffer[130:258]).hex())
"""


def drawn(script):
    lines = on_micropython(DRAW + script).split()
    return [columns_of(bytes.fromhex(line)) for line in lines]


@pytest.mark.parametrize(
    ("language", "runtime"), [("ko", "cpython"), ("en", "cpython"), ("ko", "micropython")]
)
@pytest.mark.parametrize("scene", SCENES)
def test_every_screen_is_as_pictured_in_the_manual(scene, language, runtime):
    changed = []
    for name, picture in pictures(scene, language, runtime):
        with Image.open(picture_path(name, language)) as snapshot:
            changed += [name] * bool(ImageChops.difference(picture, snapshot).getbbox())
    assert changed == [], "if that is meant, run `make generated` and look at the pictures"


def test_every_picture_is_in_an_owners_guide():
    guides = "".join(
        path.read_text("utf-8") for path in (ROOT / "docs").glob("resident/README*.md")
    )
    used = set(re.findall(r"images/(screen-[\w-]+\.png)", guides))
    assert used == {path.name for path in IMAGES.glob("screen-*.png")}


def test_all_11172_syllables_are_drawn():
    syllables = [chr(code) for code in range(0xAC00, 0xD7A4)]
    rows = drawn("for at in range(0xAC00, 0xD7A4, 7): draw(''.join(map(chr, range(at, at + 7))))")
    assert len(rows) * 7 == 11_172
    for number, columns in enumerate(rows):
        assert row_spells(columns, 0, syllables[number * 7 : number * 7 + 7])
    shapes = {tuple(glyph(sign)) for sign in syllables}
    assert len(shapes) == 11_172 - 11  # a few look alike in a font of eleven pixels
    assert tuple(glyph("\ufffd")) not in shapes


def test_symbols_have_glyphs_and_anything_else_a_visible_mark():
    known, unknown = "A~℃※→㎞①ㄱ√…漢", "ก\ufffd\U0001f30a\x01"
    rows = drawn(f"for code in {[ord(sign) for sign in known + unknown]}: draw(chr(code))")
    mark = rows[-1]
    assert any(mark)
    assert rows[len(known) :] == [mark] * len(unknown)
    assert len({tuple(row) for row in rows}) == len(known) + 1


def test_a_long_row_stops_short_of_what_stands_at_its_right_edge():
    (columns,) = drawn("draw('M' * 30 + '\\t1/2')")
    gap = 126 - 3 - width("1/2")
    assert row_spells(columns, 0, "1/2")
    assert not any(columns[gap - 2 : gap])


def test_every_event_name_and_a_long_text_are_laid_out_whole_within_the_screen(tmp_path):
    text = "해안가 주민은 즉시 대피하세요 " * 15 + "w" * 40
    titles = [event_name(code, english) for code in event_codes() for english in (False, True)]
    (tmp_path / "texts").write_text("\n".join([text, *titles]), "utf-8")
    script = """
import sys
from firmware.ui.layout import paginate
class Display:
    fit, large = canvas.fit, lambda: False
text, *titles = open(sys.argv[1]).read().split("\\n")
for index, title in enumerate(titles):
    pages = [page.split("\\n") for page in paginate(Display, title, "" if index else text)]
    print("|".join(pages[0][:1] + [row for page in pages for row in page[1:]]))
"""
    lines = on_micropython(DRAW + script, tmp_path / "texts").rstrip("\n").split("\n")
    for line, title in zip(lines, titles, strict=True):
        rows = [row.strip("\v").partition("\t")[0] for row in line.split("|")]
        whole = title + (text if line is lines[0] else "")
        assert "".join(rows).replace(" ", "") == whole.replace(" ", "")
        assert max(map(width, rows)) <= 126


def test_an_alarm_names_the_owners_place_first_and_turns_its_pages():
    text = " ".join(f"word{number}" for number in range(14))
    with Owned(language="ko") as radio:
        radio.start(alert("dmb", regions=["1100000000", NEXT_DOOR, HOME], text=text))
        assert radio.shows_large("지진 경보", "탁자 아래로")
        radio.run(7 * SECOND)
        assert radio.shows("지진 경보", "1/5", "서귀포시 외 2곳", "7/14 12:30", "word0")
        radio.run(8 * SECOND)
        assert radio.shows("지진 경보", "3/5", "word13")
        radio.run(12 * SECOND)
        assert radio.shows_large("지진 경보")


def test_standby_dims_and_shifts_but_an_alarm_stays_bright():
    with Owned() as radio:
        bright, edges = radio.look()["contrast"], set()
        radio.run(20 * SECOND)
        for _ in range(4):
            radio.run(60 * SECOND)
            edges.add(next(x for x, column in enumerate(radio.columns()) if column >> 26 & 0x1FFF))
        assert len(edges) == 4
        assert radio.look()["contrast"] < bright / 10
        radio.press("up")
        assert radio.look()["contrast"] == bright
        radio.start(alert("dmb"), wait_ms=60 * SECOND)
        assert radio.look()["contrast"] == bright


@pytest.mark.parametrize("runtime", RUNTIMES)
def test_no_rds_group_is_lost_in_menus_or_while_paging(runtime):
    with Owned(runtime, language="ko") as radio:
        lost = radio.look()["groups_lost"]
        radio.menu("내 지역", "+ 지역 추가", "경기도")
        radio.press("down", hold_ms=8 * SECOND)
        radio.start(alert("dmb", text="대피하세요 " * 30), wait_ms=20 * SECOND)
        assert radio.pages_show("지진 경보")
        assert radio.look()["groups_lost"] == lost
        assert radio.command("status")["counts"]["rds_groups"] > 28 * 11


def test_a_radio_without_a_display_has_no_fault_and_finds_one_later():
    with Simulator(settings={"language": "en"}, screen=False) as radio:
        radio.run(2 * SECOND)
        radio.press("ok", "power")  # no unseen menu may swallow the second press
        assert radio.look()["power"]
        assert radio.command("status")["faults"] == {}
        radio.fault("screen", None)
        radio.run(6 * SECOND)
        assert row_spells(columns_of(bytes.fromhex(radio.look()["pixels"])), 0, "Language")


def test_an_alarm_sounds_without_the_display_which_shows_it_on_its_return():
    with Owned() as radio:
        radio.fault("screen", "no_answer")
        radio.start(alert("fm"))
        assert radio.look()["relay"]
        assert list(radio.faults()) == ["screen"]
        radio.fault("screen", None)
        radio.run(6 * SECOND)
        assert radio.pages_show("Earthquake")
        assert radio.faults() == {}


def test_a_display_that_has_lost_power_for_a_moment_is_drawn_again():
    with Owned() as radio:
        radio.fault("screen", "reset")
        radio.run(9 * SECOND)
        assert radio.shows("Seogwipo-si", "FM 97.3")


def test_a_damaged_font_is_a_fault_and_stops_no_alarm():
    half = (TABLES / "font.bin").read_bytes()[:100_000]
    with Owned(files={"lib/tables/font.bin": half}) as radio:
        radio.start(alert("dmb"))
        assert radio.look()["relay"]
        assert list(radio.faults()) == ["table_font"]


@pytest.mark.parametrize("language", LANGUAGES)
def test_every_fault_has_words_that_fit_and_advice_in_the_guide(language):
    source = "".join(path.read_text("utf-8") for path in (ROOT / "firmware").rglob("*.py"))
    faults = set(re.findall(r'(?:faults\.report|\.judge)\(\s*"(\w+)"', source))
    assert len(faults) > 10
    script = f"""
from firmware.ui.fault_view import names
class Status:
    faults = new_faults = {sorted(faults)}
    def say(self, korean, english): return {"korean" if language == "ko" else "english"}
print("|".join(names(Status())))
"""
    page = "resident/README.ko.md" if language == "ko" else "resident/README.md"
    guide = (ROOT / "docs" / page).read_text("utf-8")
    for words in on_micropython(script).strip().split("|"):
        assert words not in faults
        assert width(words) <= 123, words
        assert words in guide
