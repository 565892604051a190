"""Cable emergency alerts, TTAS.KO-07.0054/R1. See docs/engineer/cable.md."""
