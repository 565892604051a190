"""Cable alerts on the host: filtering transport streams, encoding and describing sections."""
