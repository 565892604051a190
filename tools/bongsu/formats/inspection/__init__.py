"""What a capture holds, as plain data for `bongsu inspect`. See docs/engineer/captures.md."""
