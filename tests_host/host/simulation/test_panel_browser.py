"""The page in headless Chromium, against `bongsu sim` in real time."""

import io
import re
import subprocess
from contextlib import contextmanager

import pytest
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from bongsu.formats.encoders import dmb
from bongsu.simulation.screenshot import screen_bitmap
from support import BONGSU, tool
from support.panel import rds_log, running_sim

OFFLINE_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# Notes the pixels that the server sends, and listens to what the page plays.
PROBES = """
WebSocket = class extends WebSocket {
  constructor(address) {
    super(address);
    this.addEventListener("message", ({ data }) => {
      window.pixels = JSON.parse(data).state?.pixels ?? window.pixels;
    });
  }
};
GainNode = class extends GainNode {
  constructor(audio, options) {
    super(audio, options);
    const ear = this.connect(new AnalyserNode(audio, { smoothingTimeConstant: 0 }));
    window.pitch = () => {
      const levels = new Float32Array(ear.frequencyBinCount);
      ear.getFloatFrequencyData(levels);
      const loudest = Math.max(...levels);
      const hertz = levels.indexOf(loudest) * audio.sampleRate / ear.fftSize;
      return loudest < -70 ? 0 : Math.round(hertz / 100) * 100;
    };
  }
};
"""
LIT = re.compile("lit")
expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    path = tool("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE_FLAGS)


@contextmanager
def opened(browser, *options, **context):
    """The page, once the radio is on duty. It may raise no error and call no other server."""
    with running_sim(*options) as (_, address), browser.new_context(**context) as window:
        page, errors, fetched = window.new_page(), [], []
        page.on("pageerror", lambda error: errors.append(error))
        page.on("console", lambda message: errors.append(message.text))
        page.on("request", lambda request: fetched.append(request.url))
        page.add_init_script(PROBES)
        page.goto(address)
        expect(page.locator("#status_led")).to_have_class(LIT)
        yield page
        assert [error for error in errors if "400 (Bad Request)" not in str(error)] == []
        assert all(url.startswith(address) for url in fetched)


def until(page, condition):
    """Playwright's own wait_for_function needs eval, which the page's policy forbids."""
    for _ in range(1000):
        if page.evaluate(condition):
            return
        page.wait_for_timeout(30)
    raise AssertionError(condition)


def test_an_alarm_by_mouse(browser):
    markup = '<img src=x onerror="alert(1)"> 대피'
    with opened(browser, locale="en-US", viewport={"width": 1360, "height": 900}) as page:
        page.get_by_role("radio", name="T-DMB Si468x").check()
        page.get_by_label("Event").select_option("FLW")
        page.get_by_label("Text").fill(markup)
        page.get_by_role("button", name="Send alert").click()
        expect(page.locator(".readouts dd")).to_have_text(["On", "FM 97.3", "12 / 15", "Closed"])
        expect(page.locator("#alert_led")).to_have_class(LIT)
        alarm = page.locator("#timeline .alarm")
        expect(alarm).to_contain_text("own region · urgent")
        expect(alarm.locator("q")).to_have_text(markup)
        expect(page.locator("#console")).to_contain_text(markup)
        assert page.locator("main img").count() == 0

        for hertz in 1500, 1100:  # the flood siren, which has no rests
            until(page, f"pitch() === {hertz}")
        page.get_by_role("button", name="Mute").click()
        until(page, "pitch() === 0")
        page.get_by_role("button", name="Mute").click()
        until(page, "pitch() > 0")

        page.get_by_role("button", name="한국어").click()
        expect(alarm).to_contain_text("홍수 경보")
        expect(alarm).to_contain_text("내 지역 · 긴급 경보")
        page.get_by_role("button", name="확인", exact=True).click()
        expect(page.locator("#relay")).to_have_text("열림")
        until(page, "pitch() === 0")
        page.get_by_role("button", name="종료: 홍수 경보").click()
        expect(page.locator("#quiet")).to_be_visible()

        pixels = None
        while pixels != page.evaluate("pixels"):  # again if the display changed meanwhile
            pixels = page.evaluate("pixels")
            shot = Image.open(io.BytesIO(page.locator("#oled").screenshot())).convert("L")
        expected = screen_bitmap(pixels).resize((384, 192), Image.Resampling.NEAREST)
        lit = shot.point(lambda level: 255 * (level > 100), "1")
        # A picture of an element may take in one more row or column of the glass.
        assert lit.crop(lit.getbbox()).tobytes() == expected.crop(expected.getbbox()).tobytes()

        page.get_by_role("switch", name="전원 차단").click()
        expect(page.locator("#power")).to_have_text("정전")


def test_the_keyboard_alone(browser):
    with opened(browser, "--set", "power=on", "--set", "regions=none", locale="en-US") as page:
        keyboard = page.keyboard
        keyboard.press("3")
        expect(page.locator("#volume")).to_have_text("7 / 15")
        page.get_by_role("button", name="Up", exact=True).focus()
        keyboard.down("Space")  # a long press seeks
        expect(page.locator("#source")).to_have_text("FM 101.9")
        keyboard.up("Space")
        expect(page.locator("#volume")).to_have_text("7 / 15")
        keyboard.press("Escape")
        expect(page.locator("#power")).to_have_text("Standby")

        page.get_by_label("Console command").focus()
        keyboard.type("region add 부산 중구")
        keyboard.press("Enter")
        expect(page.locator("#console")).to_contain_text("2611000000")

        page.get_by_role("combobox", name="Regions").focus()
        keyboard.insert_text("중구")
        expect(page.get_by_role("option", name="Jung-gu, Busan")).to_be_visible()
        keyboard.press("Enter")
        expect(page.locator("#region-note")).to_contain_text("Several regions")
        for key in "ArrowDown", "ArrowDown", "Enter":
            keyboard.press(key)
        expect(page.locator("#chosen")).to_have_text("Jung-gu, Busan")
        for key in "Tab", "Tab", "Tab", "Enter":
            keyboard.press(key)
        expect(page.locator("#timeline .alarm")).to_contain_text("Jung-gu, Busan")


def test_a_real_radio_shows_its_reception_and_no_desk(browser, tmp_path):
    command = [*BONGSU, "listen", "-", "--port", "0", "--no-sound"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with (
        subprocess.Popen([*command, "--state", tmp_path], bufsize=0, **pipes) as radio,
        browser.new_context(locale="en-US") as window,
    ):
        page = window.new_page()
        page.goto(re.search(r"http://\S+", radio.stderr.readline().decode())[0])
        expect(page.locator("#watching")).to_contain_text("Nothing is watched")
        radio.stdin.write(b"".join(dmb.carousel([], 0.5)))
        expect(page.locator("#watching")).to_have_text("Watching T-DMB")
        expect(page.get_by_role("button")).not_to_contain_text(["Send alert"])
        expect(page.locator("footer:visible")).to_contain_text("this computer's sources")
        radio.terminate()
        expect(page.locator("#watching")).to_contain_text("Nothing is watched")


def test_a_phone_in_korean(browser):
    phone = {"viewport": {"width": 320, "height": 640}, "has_touch": True, "locale": "ko-KR"}
    with opened(browser, "--runtime", "micropython", **phone) as page:
        page.get_by_role("button", name="전원/뒤로").tap()
        expect(page.locator("#power")).to_have_text("켜짐")

        page.get_by_label("내용", exact=True).fill("🌊")
        page.get_by_role("button", name="경보 송출").tap()
        expect(page.locator("#desk-error")).to_contain_text("보낼 수 없습니다")
        for name, content in ("메모.txt", b"hello"), ("긴 이름" * 9, rds_log("30", 60)):
            with page.expect_file_chooser() as chooser:
                page.get_by_role("button", name="캡처 재생").tap()
            chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})
            expect(page.locator("#desk")).to_contain_text(name)
        expect(page.locator("#timeline .alarm")).to_contain_text("적기 공습")

        for _ in "ko", "en":
            assert page.evaluate("document.documentElement.scrollWidth") <= 320
            controls = re.findall(
                r"- '?(?:button|textbox|combobox|switch|radio|img)\b(.*)",
                page.locator("body").aria_snapshot(),
            )
            assert len(controls) > 30 and all(rest.startswith(' "') for rest in controls)
            page.locator("#language").tap()
        page.get_by_role("button", name="중지").tap()
        expect(page.locator("#playing")).to_be_hidden()
