"""What a radio is told: its settings, regions, transmitter table and wiring."""
