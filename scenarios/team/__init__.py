"""Several aircraft in one world: their keys, wiring, scores and log."""
