"""What the host may do to the simulated board. Bytes travel as hex from `Simulator`."""

from binascii import hexlify, unhexlify

from bongsu.simboard import flash, si4703
from bongsu.simboard.board import SimulatedBoard, describe_outputs
from bongsu.simboard.fm_air import Station

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Controls:
    def __init__(self, board: SimulatedBoard) -> None:
        self._board = board

    def station(self, khz: int, rssi: int) -> None:
        board = self._board
        board.stations.setdefault(khz, Station(board.clock, rssi)).rssi = rssi

    def rds(self, khz: int, groups: str, loop: bool) -> None:
        station = self._board.stations[khz]
        (station.loop if loop else station.send)(unhexlify(groups))

    def ensemble(self, khz: int, rssi: int, lists_ews: bool) -> None:
        from bongsu.simboard.si468x_air import Ensemble, default_services

        ensembles = self._board.dab.ensembles
        if khz not in ensembles:
            ensembles[khz] = Ensemble("BONGSU", default_services(lists_ews))
        ensembles[khz].rssi = rssi

    def fibs(self, khz: int, fibs: str, loop: bool) -> None:
        ensemble = self._board.dab.ensembles[khz]
        (ensemble.loop if loop else ensemble.send)(unhexlify(fibs))

    def feed(self, pieces: list) -> int:
        """Each piece is its start in microseconds, or 0 for now, and its bytes."""
        done_ms = self._board.clock.ms
        for at_us, data in pieces:
            done_ms = self._board.esp32.uart.send(unhexlify(data), at_us)
        return done_ms

    def feed_loop(self, data: str, period_ms: int) -> None:
        self._board.esp32.uart.loop(unhexlify(data), period_ms)

    def button(self, name: str, down: bool) -> None:
        self._board.buttons[name].held_low = down

    def supply(self, mains: bool, battery_mv: int = 4100) -> None:
        self._board.set_supply(mains, battery_mv)

    def type(self, data: str) -> None:
        self._board.console.send(unhexlify(data))

    def fault(self, part: str, kind: str | None) -> None:
        board = self._board
        if part == "i2c":
            board.i2c.jam({None: 0, "stuck": None, "stuck_until_clocked": 7}[kind])
            return
        target: Any = getattr(board, part)
        if kind == "reset":
            target.reset_by_itself()
        elif kind and kind not in {"fm": si4703.FAULTS, "flash": flash.FAULTS}.get(part, (kind,)):
            raise ValueError("%s has no fault called %s" % (part, kind))
        else:
            target.fault = kind

    def look(self) -> dict:
        board = self._board
        state = describe_outputs(board.outputs())
        state.update(board.lamps())
        state.update(
            {
                "hertz": board.esp32.buzzer.hertz,
                "speaker_hertz": board.speaker_hertz(),
                "driven_pins": board.esp32.driven_pins(),
                "pixels": hexlify(board.screen.pixels()).decode(),
                "contrast": board.screen.contrast,
                "violations": board.violations(),
                "groups_lost": board.fm.groups_lost,
                "longest_poll_gap_ms": board.fm.longest_gap_us // 1000,
                "feed_bytes_dropped": board.esp32.uart.dropped,
                "flash_writes": board.flash.writes,
            }
        )
        return state
