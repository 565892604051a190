"""The alert radio. `radio.py` wires its parts; docs/developer/architecture.md has the layers."""

VERSION = "0.2.0"
