"""Put the radio on duty."""

from firmware import start

start.main()
