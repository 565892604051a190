"""The pictures of the screen, taken from the simulated panel. They are the snapshots too.

A scene works a radio, and yields a name whenever there is something to photograph.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

from PIL import Image

from bongsu.common.paths import DEVICE_ROOT
from bongsu.formats.encoders import fm
from bongsu.formats.encoders.draft import Draft, start_units
from bongsu.simulation.scenarios import ISSUED, JEJU_CITY, SEOGWIPO, transmit
from bongsu.simulation.screenshot import screen_picture
from bongsu.simulation.simulator import BOOT_MS, Simulator

Scene = Callable[[Simulator], Iterator[str]]

LANGUAGES = ("ko", "en")
IMAGES = DEVICE_ROOT / "docs" / "images"
_SEONGSAN = "5013025900"
_ADVICE = "해안가 주민은 즉시 높은 곳으로 대피하고 방송에 귀를 기울이세요"
_TSUNAMI = Draft("dmb", "TSW", 3, [SEOGWIPO], _ADVICE, ISSUED, serial=1)


def first_boot(radio: Simulator) -> Iterator[str]:
    radio.station(89_100, 40)
    radio.rds(fm.station_groups(0x1234, "KBS 1"), 89_100, loop=True)
    yield "language"
    radio.press(*["down"] * (radio.command("get language")["settings"]["language"] == "en"), "ok")
    radio.run(800)
    yield "province"
    radio.press("up", "up", "up", "ok")
    yield "district"
    radio.press("down", "ok", *["down"] * 7)
    yield "town"
    radio.press("ok")
    yield "read-back"
    radio.press("ok", "down")
    yield "confirm"
    radio.press("ok", "ok")
    radio.run(25_000)
    yield "scan"
    radio.press("ok")
    yield "siren"
    radio.press("ok")
    radio.run(9000)
    yield "on-duty"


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
    radio.press("power", "power", "down", "ok")
    yield "service"
    radio.press("down", "ok")
    radio.run(9500)
    yield "self-test"
    radio.press("down", "down")
    yield "last-alert"
    radio.press("power", "ok", "up", "ok")
    yield "reset"
    radio.press("power", "power")
    radio.station(89_100)
    radio.press("ok", hold_ms=900, pause_ms=4000)
    yield "away"
    radio.press("ok")
    yield "return"


def alerts(radio: Simulator) -> Iterator[str]:
    quiet = {
        "test": Draft("fm", test=True, issued=ISSUED),
        "notice": Draft("dmb", "HRW", 2, [JEJU_CITY], "하천 접근 금지", ISSUED),
    }
    for name, draft in quiet.items():
        _send(radio, draft)
        yield name
        radio.press("ok")
    _send(radio, _TSUNAMI)
    yield "alarm"
    radio.press("down", "down")
    yield "alarm-2"
    radio.press("down")
    yield "alarm-3"
    radio.press("ok")
    yield "in-force"
    _send(radio, Draft("dmb", "TSR", 3, [SEOGWIPO], "", ISSUED + 600, serial=2))
    radio.press("ok")
    yield "over"
    radio.press("down", "down")
    yield "log"


def large_type(radio: Simulator) -> Iterator[str]:
    radio.command("set large_type on")
    yield "large"
    radio.press("ok")
    yield "large-menu"
    radio.press("power", pause_ms=1500)
    _send(radio, _TSUNAMI)
    radio.press(*["down"] * 4)
    yield "large-alarm"


def _send(radio: Simulator, draft: Draft) -> None:
    """Until the radio has shown it for long enough to take a press."""
    radio.run_until(transmit(radio, draft.bearer, start_units(draft, seconds=1, repeats=1)) + 400)
    radio.run(max(0, _last_change_ms(radio) + 1600 - radio.now_ms))


def faults(radio: Simulator) -> Iterator[str]:
    radio.station(97_300, 0)
    radio.run(70_000)
    yield "fault"
    radio.press("ok")
    yield "not-watching"


SCENES: tuple[Scene, ...] = (first_boot, everyday, alerts, large_type, faults)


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
    return max(event["t_ms"] for event in radio.events if event["type"] in ("alert", "update"))
