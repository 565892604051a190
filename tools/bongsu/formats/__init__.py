"""Alerts as bytes and files: read, written, demodulated and inspected."""
