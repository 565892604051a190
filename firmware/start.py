"""Starts the radio, and decides what happens when it stops.

A note in RTC memory counts restarts that nobody asked for, and carries the last one's cause.
"""

import asyncio
import time

from micropython import const

from firmware import board

_DISTRESS_S = const(300)


def main() -> None:
    restarts, cause = _count_restart()
    hardware = board.Board()
    hardware.feed_watchdog()
    try:
        from firmware.radio import Radio  # inside the try: a damaged file fails here

        asyncio.run(Radio(hardware).run(cause, restarts))
    except KeyboardInterrupt:
        hardware.stand_down()
        hardware.console_out.write(b"\r\nBongsu is off duty until the next reset.\r\n")
    except Exception as error:
        cause = repr(error)[:200]
        restarts = board.read_note()[0]  # a long time on duty has cleared it
        board.write_note(restarts, cause)
        hardware.console_out.write(("\r\nBongsu crashed: %s\r\n" % cause).encode())
        if restarts + 1 >= board.BOOT_LOOP_RESTARTS:
            _show_distress(hardware)
        board.restart(cause)


def _count_restart() -> tuple[int, str]:
    restarts, cause = board.read_note()
    restarts = min(restarts + 1, 99) if cause else 0
    board.write_note(restarts)
    return restarts, cause


def _show_distress(hardware: board.Board) -> None:
    """With no screen to be had: the red and yellow LEDs take turns, and the buzzer clicks."""
    hardware.rest_outputs()
    for step in range(_DISTRESS_S * 4):
        hardware.feed_watchdog()
        hardware.alert_led(step & 1)
        hardware.test_led(~step & 1)
        hardware.tone(0 if step % 240 else 400)
        time.sleep_ms(250)
