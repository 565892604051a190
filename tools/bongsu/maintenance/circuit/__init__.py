"""The radio's circuit, for maintainers: one list of parts, drawn and simulated."""
