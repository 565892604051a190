"""FM alerts, TTAS.KO-07.0019: from `rds` through `pages`, or from `stream`, to `frame`."""
