"""Alerts to bytes, for files and tests. Nothing here transmits, and its output never may."""
