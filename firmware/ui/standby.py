"""The everyday screen: clock, region, what is being watched, what is playing."""

from firmware.sources.fm import station_of
from firmware.ui.canvas import INVERTED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from firmware.radio import Radio


def rows(radio: "Radio") -> list[str]:
    say, settings, clock = radio.screen.say, radio.settings, radio.clock
    time = "%02d:%02d" % (clock.local_hour or 0, clock.minute % 60) if clock.minute else "--:--"
    state = say("음량 %d", "Volume %d") % settings["volume"] if settings["power"] else ""
    watching = " ".join(radio.health.watching()).upper()
    return [
        time + "\t" + (state or say("대기", "Standby")),
        _place(radio),
        say("감시 ", "Watch ") + watching
        if watching
        else INVERTED + say("경보 수신 불가", "NOT WATCHING"),
        _source(radio),
        _marks(radio),
    ]


def _place(radio: "Radio") -> str:
    regions, location = radio.settings["regions"], radio.dispatcher.location
    if regions:
        more = "\t+%d" % (len(regions) - 1) if len(regions) > 1 else ""
        return radio.dispatcher.name(regions[0]) + more
    if location:
        return "~" + radio.dispatcher.name(location.code)
    return radio.screen.say("지역을 설정하세요", "Set your region")


def _source(radio: "Radio") -> str:
    if radio.dab and radio.dab.playing:
        return radio.dab.playing.upper().replace(":", " ")
    tuner = radio.fm.tuner
    return "FM %s\t%d dB" % (station_of(tuner.khz), tuner.rssi) if tuner.khz else "FM ..."


def _marks(radio: "Radio") -> str:
    say, policy = radio.screen.say, radio.policy
    fault = "\t※" if radio.health.faults else ""
    if policy.unread:
        return say("● 경보 기록 확인", "● Read the log") + fault
    if policy.entries:
        return say("△ 발령 중 %d건", "△ %d in force") % len(policy.entries) + fault
    return say("※ 고장 있음", "※ Fault") if fault else ""
