"""The largest yard accepted."""

MAX_TRACKS = 10_000
MAX_SIDINGS_OFF_A_TREE = 1_000
MAX_SIDINGS_WORKED_FREELY = 5_000
MAX_MINUTES = 100_000
MAX_CUTS = 100_000
MAX_METRES = 1_000_000
MAX_SLOTS = 1_000_000
MAX_WAGONS_IN_CUT = 1_000_000
MAX_TONNES = 1_000_000
MAX_RULES = 200
MAX_CLASSES = 60
"""That the separation rules name. The search gives each a bit of one number."""
MAX_BARRIER_WAGONS = 1_000
MAX_ARRIVALS = 10_000
MAX_OPERATIONS = 1_000
MAX_STOPS = 100
"""Of one cut."""
MAX_SPANS = 1_000
"""The breaks of a yard, or the closures of one track."""
