"""Whatever runs in real time with real things: dongles, serial ports, brokers."""
