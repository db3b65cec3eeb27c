"""A station in which a wagon needs a known number of handovers."""

from planner import Track, Train, Yard


def zigzag(handovers, cuts, headshunts=None, room=9):
    """The cuts stand on the dead end `pit`, and make up one train on `G`.

    Zone n has the headshunt `lead n`, and shares the through siding `T n` with zone n - 1. The
    locomotive runs round it by two stubs that hold no wagon. `headshunts` has capacities by zone.
    """
    tracks = {}

    def add(name, *parents, use="running", capacity=None):
        known = tracks.setdefault(name, {"use": use, "capacity": capacity, "parent": []})
        known["parent"] += parents

    for zone in range(handovers + 1):
        add(f"lead {zone}", capacity=(headshunts or {}).get(zone))
    add("G", "lead 0", use="siding", capacity=99)
    for zone in range(1, handovers + 1):
        near, far = (f"lead {n}" for n in ((zone - 1, zone) if zone % 2 else (zone, zone - 1)))
        add(f"T{zone}", near, use="siding", capacity=room)
        add(f"out {zone}", near)
        add(f"stub {zone}", capacity=0)
        add(f"turn {zone}", f"out {zone}", f"stub {zone}", capacity=0)
        add(f"back {zone}", f"stub {zone}")
        add(far, f"T{zone}", f"back {zone}")
    add("pit", *[f"lead {handovers}"] * (1 - handovers % 2), use="siding", capacity=99)
    add(f"lead {handovers}", *["pit"] * (handovers % 2))
    # With these the station is no tree, even where it has one zone.
    add("end", "spare")
    add("spare", "lead 0")
    laid = [Track(name, 100, **keys) for name, keys in tracks.items()]
    return Yard(laid, "G", {"pit": cuts}, [Train("T", [cut.id for cut in cuts])])
