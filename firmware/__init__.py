"""The alert radio. `radio.py` wires the parts together; docs/architecture.md has the layers."""

VERSION = "0.2.0"
