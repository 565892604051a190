"""From the policy's state to pins, station and siren."""
