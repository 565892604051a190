"""Follows a running radio, and passes on what it reports."""
