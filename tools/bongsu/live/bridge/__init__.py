"""Feeds a radio's UART: `sources` and `welle` fill the `outbox`, and `link` empties it."""
