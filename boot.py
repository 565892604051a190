"""Make the outputs safe before anything else runs."""

from firmware import board

board.make_safe()
