"""Buttons and screen. A view or a menu is in memory only while it shows."""
