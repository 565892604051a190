"""Lets `python -m bongsu` stand for `bongsu`."""

from bongsu.cli import main

main(prog_name="bongsu")
