"""Host tools for the Bongsu alert radio.

MicroPython imports this file on its way to `simboard`, so it stays empty.
"""
