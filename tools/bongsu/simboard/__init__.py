"""The simulated board: pins, buses and chips in virtual time.

This package runs on CPython and on MicroPython's unix port, so it keeps to what both have.
"""
