"""Lower a yard, run a backend, replay its answer. Knows no solver's API."""
