"""What only maintainers run, in a checkout. No other part imports it."""
