"""The pictures of the screen, taken from the simulated panel. They are the snapshots too.

A scene works a radio, and yields a name whenever there is something to photograph.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

from PIL import Image

from bongsu.encoders import fm
from bongsu.encoders.draft import Draft, start_units
from bongsu.paths import DEVICE_ROOT
from bongsu.scenarios import ISSUED, JEJU_CITY, SEOGWIPO, transmit
from bongsu.screenshot import screen_picture
from bongsu.simulator import BOOT_MS, Simulator

Scene = Callable[[Simulator], Iterator[str]]

LANGUAGES = ("ko", "en")
IMAGES = DEVICE_ROOT / "docs" / "images"
_SEONGSAN = "5013025900"
_ADVICE = "해안가 주민은 즉시 높은 곳으로 대피하고 방송에 귀를 기울이세요"


def first_boot(radio: Simulator) -> Iterator[str]:
    radio.station(89_100, 40)
    radio.rds(fm.station_groups(0x1234, "MUSIC"), 89_100, loop=True)
    yield "language"
    radio.press("power")
    yield "province"
    radio.press("up", "up", "up", "ok")
    yield "district"
    radio.press("down", "ok", *["down"] * 7)
    yield "town"
    radio.press("ok")
    yield "saved"
    radio.press("ok")
    yield "stations"
    radio.press("ok")
    radio.run(25_000)
    yield "scan"


def everyday(radio: Simulator) -> Iterator[str]:
    yield "standby"
    radio.press("power")
    yield "listening"
    radio.press("ok")
    yield "menu"
    radio.press("down", "ok")
    yield "presets"
    radio.press("power", "down", "ok")
    yield "regions"
    radio.press("power", "down", "down", "ok")
    yield "settings"
    radio.press("down", "down", "ok")
    yield "muted"
    radio.press("power", "down", "down", "down")
    yield "settings-2"
    radio.press("power", "down", "ok")
    yield "service"
    radio.press("down", "ok")
    yield "self-testing"
    radio.run(3000)
    yield "self-test"
    radio.press("power", "ok", "up", "ok")
    yield "reset"


def alerts(radio: Simulator) -> Iterator[str]:
    drafts = {
        "test": Draft("fm", test=True, issued=ISSUED),
        "notice": Draft("dmb", "HRW", 2, [JEJU_CITY], "하천 접근 금지", ISSUED),
        "alarm": Draft("fm", "0A", None, [SEOGWIPO], _ADVICE, ISSUED),
    }
    for name, draft in drafts.items():
        radio.run_until(transmit(radio, draft.bearer, start_units(draft, seconds=1)))
        radio.run(-(radio.now_ms - _last_change_ms(radio) - 1000) % 8000)
        yield name
        if name == "alarm":
            radio.run(4000)
            yield "alarm-2"
        radio.press("ok")
    yield "unread"
    radio.press("ok", "ok")
    yield "log"


def faults(radio: Simulator) -> Iterator[str]:
    radio.station(97_300, 0)
    radio.run(70_000)
    yield "fault"
    radio.press("ok")
    yield "not-watching"


SCENES: tuple[Scene, ...] = (first_boot, everyday, alerts, faults)


def pictures(
    scene: Scene, language: str, runtime: str = "cpython"
) -> Iterator[tuple[str, Image.Image]]:
    regions = [] if scene is first_boot else [_SEONGSAN]
    settings = {"regions": regions, "presets": ["fm:89.1"], "muted_classes": ["storm"]}
    with Simulator(runtime, {"language": language, **settings}) as radio:
        radio.rds(fm.station_groups(time=ISSUED), loop=True)
        radio.run(3 * BOOT_MS)
        for name in scene(radio):
            radio.run(200)
            yield name, screen_picture(radio.look()["pixels"], 2)


def picture_path(name: str, language: str) -> Path:
    return IMAGES / f"screen-{name}-{language}.png"


def _last_change_ms(radio: Simulator) -> int:
    """Pages turn every 4 s from then on."""
    return max(event["t_ms"] for event in radio.events if event["type"] in ("alert", "update"))
