"""Put the radio on duty."""
