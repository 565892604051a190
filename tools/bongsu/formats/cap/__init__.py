"""The OASIS Common Alerting Protocol 1.2, written and read."""
