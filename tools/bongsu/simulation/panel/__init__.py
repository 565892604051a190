"""The browser's front panel and transmitter desk, around the simulated board."""
