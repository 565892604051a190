"""Decoders for Korean emergency alerts."""
