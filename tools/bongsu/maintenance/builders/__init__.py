"""Builds lib/tables from pinned registry packages. `make tables` runs it."""
