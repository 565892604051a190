"""What a capture holds, as plain data for `bongsu inspect`. See docs/captures.md."""
