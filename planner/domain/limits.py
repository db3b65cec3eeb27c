"""The largest yard accepted. Within these limits every cost fits 64 bits."""

MAX_TRACKS = 10_000
MAX_CUTS = 100_000
MAX_METRES = 1_000_000
MAX_SLOTS = 1_000_000
MAX_WAGONS_IN_CUT = 1_000_000
