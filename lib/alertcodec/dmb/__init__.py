"""T-DMB alerts, TTAS.KO-07.0046: from `fic` through `carousel` to `message`."""
