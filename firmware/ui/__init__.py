"""Buttons and screen. Only `buttons`, `screen`, `canvas` and `standby` stay in memory."""
