"""A simulated radio with broadcasters around it, for tests that read as timelines."""

import json
from dataclasses import replace

from alertcodec import feedlink
from alertcodec.dates import unix_time
from bongsu.common.paths import DEVICE_ROOT
from bongsu.formats.encoders import cable, dmb, fm
from bongsu.formats.encoders.draft import Draft, cable_section, cycle_fibs, end_units, start_units
from bongsu.simulation.screenshot import screen_bitmap
from bongsu.simulation.simulator import ALERT_STATION_KHZ, BOOT_MS, Simulator
from support.font import columns_of, glyph, large_spells

HOME, NEXT_DOOR, FAR_AWAY = "5013000000", "5011000000", "2600000000"  # 서귀포, 제주시, 부산
ISSUED = unix_time(2026, 7, 14, 3, 30)
NO_TIME = 1
SECOND, MINUTE = 1000, 60_000
MUSIC_KHZ = 89_100
LISTENING = {"power": True, "source": "fm:89.1", "volume": 3}

# Power, source, volume and relay, with the default settings
STANDBY = (False, "fm:97.3", 6, False)
ALARM = (True, "fm:97.3", 12, True)
MUSIC = (True, "fm:89.1", 3, False)

_SILENCE_MS = 1900  # longer than any rest within a pattern


def alert(bearer, event="EQW", priority=None, regions=(HOME,), **more):
    """Each serial has its own issue time, or the radio would take it for the same alert."""
    issued = ISSUED + 60 * more.get("serial", 0)
    return Draft(bearer, event, priority, regions, **{"issued": issued, **more})


def at(minute, event, bearer="dmb", regions=(HOME,), **more):
    """Issued at this minute, or with no time for None."""
    issued = NO_TIME if minute is None else ISSUED + 60 * minute
    return alert(bearer, event, 3 if bearer == "dmb" else None, regions, issued=issued, **more)


def send(radio, *drafts):
    """One after the other, each under a new id, and all stay on the air."""
    for draft in drafts:
        radio.start(replace(draft, serial=len(radio.records("alert")) + 1), wait_ms=3000)


def programme(khz=ALERT_STATION_KHZ, **more):
    return fm.station_groups(fm.PI + (khz - ALERT_STATION_KHZ) // 100, **more)


class Radio(Simulator):
    """On duty in 서귀포, with ordinary programmes on 97.3 and 89.1 MHz. DMB and cable come by
    the feed link. On leaving `with`, no chip may have been misused and no task have died."""

    def __init__(
        self, runtime="cpython", *, dab=None, files=None, root=DEVICE_ROOT, pace=None, **settings
    ):
        settings = {"regions": [HOME], "set_up": True, "language": "en", **settings}
        super().__init__(runtime, settings, dab=dab, files=files, root=root, pace=pace)
        self.carousel, self.link_extras = [], []
        self._packets = {}
        for khz in ALERT_STATION_KHZ, MUSIC_KHZ:
            self.station(khz)
            self.rds(programme(khz), khz, loop=True)
        self.run(BOOT_MS)
        self.take_events()

    def __exit__(self, kind, *details):
        try:
            if kind is None:
                assert self.look()["violations"] == []
                assert "task" not in self.values("fault", "fault")
        finally:
            self.close()

    def start(self, *drafts, wait_ms=2500, khz=ALERT_STATION_KHZ):
        """Put alerts on the air and keep repeating them. Cable sends its section once."""
        for draft in drafts:
            if draft.bearer == "fm":
                self.rds(start_units(draft, repeats=2), khz, loop=True)
            elif draft.bearer == "cable":
                self._send_section(draft, False)
            else:
                self.carousel.append(draft)
                self.send_carousel()
        self.run(wait_ms)

    def drop(self, *drafts, khz=ALERT_STATION_KHZ):
        """Stop repeating alerts, without a word."""
        for draft in drafts:
            if draft.bearer == "fm":
                self.rds(programme(khz), khz, loop=True)
            elif draft.bearer != "cable":
                self.carousel.remove(draft)
                self.send_carousel()

    def end(self, *drafts, wait_ms=7000, khz=ALERT_STATION_KHZ):
        """End alerts by their bearers' rules."""
        self.drop(*drafts, khz=khz)
        for draft in drafts:
            if draft.bearer == "fm":
                self.rds(end_units(draft, start_units(draft, repeats=2)), khz)
            elif draft.bearer == "cable":
                self._send_section(draft, True)
            elif draft.bearer == "dab":
                self.link(feedlink.FIBS, dmb.announcement_fib(False, 1, draft.dmb.cluster))
        self.run(wait_ms)

    def finish(self, *drafts, **more):
        """As `end`, and acknowledge what T-DMB's end leaves held."""
        self.end(*drafts, **more)
        if any(draft.bearer == "dmb" for draft in drafts):
            self.command("ack")
            self.run(500)

    def send_carousel(self):
        fibs = [fib for draft in self.carousel for fib in cycle_fibs(draft)]
        if not any(draft.bearer == "dmb" for draft in self.carousel):
            fibs.append(dmb.padding_fib())
        self.feed_loop([*self.link_extras, *(feedlink.frame(feedlink.FIBS, fib) for fib in fibs)])

    def skip(self, duration_ms):
        """As `run`, but cheaper: the firmware is woken so seldom that RDS groups are missed."""
        self.call("stretch", 200)
        self.run(duration_ms)
        self.call("stretch", 0)

    def fade(self, duration_ms):
        """Nothing is heard on any bearer for a while."""
        self.station(ALERT_STATION_KHZ, 0)
        self.feed_loop([])
        self.skip(duration_ms)
        self.station(ALERT_STATION_KHZ)
        if self.carousel:
            self.send_carousel()

    def link(self, kind, *payloads):
        self.feed([feedlink.frame(kind, payload) for payload in payloads])

    def acknowledge(self):
        self.press("ok")
        self.run(300)

    def reboot(self):
        self.cut_power()
        self.run(BOOT_MS + 2000)

    def state(self):
        seen = self.look()
        return seen["power"], seen["source"], seen["volume"], seen["relay"]

    def states(self):
        """Every state that the outputs have been in since the events were last taken."""
        return self.values("outputs", "power", "source", "volume", "relay")

    def records(self, *kinds):
        return [event for event in self.events if event["type"] in kinds]

    def values(self, kind, *names):
        rows = [tuple(record[name] for name in names) for record in self.records(kind)]
        return rows if len(names) > 1 else [row[0] for row in rows]

    def sounds(self):
        """When each stretch of buzzing began, and how long it lasted, in milliseconds."""
        spans = []
        for time_ms, hertz in self.values("buzzer", "t_ms", "hertz"):
            if hertz and (not spans or time_ms - sum(spans[-1]) > _SILENCE_MS):
                spans.append((time_ms, 0))
            elif spans:
                spans[-1] = spans[-1][0], time_ms - spans[-1][0]
        return spans

    def sirens(self):
        """How often the buzzer has sounded for longer than a chime."""
        return sum(length_ms > SECOND for _, length_ms in self.sounds())

    def logged(self):
        """The log on flash, the oldest record first."""
        lines = (self.flash / "data" / "log.jsonl").read_text("utf-8").splitlines()
        return [json.loads(line) for line in lines[1:]]

    def requests(self):
        """What the radio has asked of the set-top box."""
        names = {feedlink.TUNE: "tune", feedlink.RESTORE: "restore"}
        frames = feedlink.Deframer().feed(bytes(self.uplink))
        return [(names[kind], json.loads(payload)) for kind, payload in frames]

    def shows(self, text):
        """Whether the display's pixels spell this ASCII or Hangul text, plain or inverted.

        Descenders are left out, since the last row has no room for them.
        """
        pixels = screen_bitmap(self.look()["pixels"]).load()
        wanted = [column & 0x7FF for sign in text for column in glyph(sign)]
        for top in range(54):
            row = [sum(bool(pixels[x, top + y]) << y for y in range(11)) for x in range(128)]
            for columns in row, [column ^ 0x7FF for column in row]:
                if any(columns[x : x + len(wanted)] == wanted for x in range(128)):
                    return True
        return False

    def shows_large(self, *texts, stretch=4):
        columns = columns_of(bytes.fromhex(self.look()["pixels"]))
        return all(large_spells(columns, text, stretch) for text in texts)

    def pages_show(self, *texts):
        """Whether each comes up within 40 s, as an alert's pages turn by themselves."""
        unseen = set(texts)
        for _ in range(20):
            unseen = {each for each in unseen if not self.shows(each)}
            self.run(2000 * bool(unseen))
        return not unseen

    def _send_section(self, draft, end):
        pid = draft.cable.get("pid", cable.IN_BAND_PID)
        packets = cable.packets([cable_section(draft, end)], pid, self._packets.get(pid, 0))
        self._packets[pid] = self._packets.get(pid, 0) + len(packets)
        self.link(feedlink.CABLE_PACKET, *packets)
