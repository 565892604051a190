"""`bongsu listen`: the firmware on the simulated board, on duty with real sources."""
