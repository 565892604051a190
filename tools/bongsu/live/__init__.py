"""Whatever runs in real time with real things: dongles, radios on a cable, brokers."""
