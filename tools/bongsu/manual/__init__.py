"""The parts of the manual that are made from the firmware: `python -m bongsu.manual`."""
