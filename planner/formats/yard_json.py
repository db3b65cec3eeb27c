"""The yard file."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from planner.domain import values
from planner.domain.limits import MAX_CUTS, MAX_SLOTS, MAX_TRACKS
from planner.domain.result import FORMAT_VERSION
from planner.domain.station import Track
from planner.domain.stock import Cut, Train
from planner.domain.values import Check, shown
from planner.domain.yard import Yard
from planner.domain.yard_checks import cut_faults
from planner.errors import InputError
from planner.formats.json_fields import (
    Faults,
    check_list,
    check_object,
    check_version,
    refuse_newer,
)

YARD_CHECKS: Mapping[str, Check] = {
    "$schema": values.check_text,
    "version": check_version,
    "tracks": check_list,
    "assembly": values.check_text,
    "max_pull": values.check_slots,
    "stock": check_object,
    "trains": check_list,
}
# What is limited, with a key that only such an item has.
_COUNTED = {
    "tracks": ("length", MAX_TRACKS),
    "cuts": ("wagons", MAX_CUTS),
    "trains": ("cuts", MAX_CUTS),
}


def yard_to_dict(yard: Yard) -> dict[str, Any]:
    """The content of a yard file."""
    return _given(
        version=FORMAT_VERSION,
        tracks=[
            _given(
                id=track.id,
                parent=track.parent,
                length=track.length,
                capacity=track.capacity,
                closed=track.closed or None,
            )
            for track in yard.tracks
        ],
        assembly=yard.assembly,
        max_pull=yard.max_pull,
        stock={siding: [_cut_dict(cut) for cut in cuts] for siding, cuts in yard.stock.items()},
        trains=[{"id": train.id, "cuts": list(train.cuts)} for train in yard.trains],
    )


def yard_from_dict(document: Any) -> Yard:
    """A yard from the content of a yard file. The `InputError` lists all its faults."""
    refuse_newer(document)
    if isinstance(document, dict) and "status" in document and "tracks" not in document:
        raise InputError("this is a result file, not a yard")
    if isinstance(document, dict) and "elements" in document and "tracks" not in document:
        raise InputError("this is a map, not a yard; take its tracks with `planner import osm`")
    faults = Faults()
    top = faults.fields("the yard", document, YARD_CHECKS, ("tracks", "assembly"))
    _refuse_oversize(top)
    tracks = [_track(faults, index, item) for index, item in enumerate(top.get("tracks", ()), 1)]
    stock = _stock(faults, top.get("stock", {}))
    trains = [_train(faults, index, item) for index, item in enumerate(top.get("trains", ()), 1)]
    cuts = [cut for standing in stock.values() for cut in standing]
    # Where names were lost, the checks that need them would only echo the faults already found.
    sound_trains = [] if faults.found and not cuts else [train for train in trains if train]
    if None in tracks or "tracks" not in top or "assembly" not in top:
        raise InputError([*faults.found, *cut_faults(cuts, sound_trains, None)])
    try:
        yard = Yard(
            filter(None, tracks), top["assembly"], stock, sound_trains, max_pull=top.get("max_pull")
        )
    except InputError as error:
        raise InputError([*faults.found, *error.faults]) from None
    faults.raise_any()
    return yard


def oversize_guard() -> Callable[[dict[str, Any]], None]:
    """For `parse_json`: refuses too many tracks or cuts before the rest of them take memory."""
    counts: Counter[str] = Counter()

    def count(item: dict[str, Any]) -> None:
        for name, (key, limit) in _COUNTED.items():
            # The user's marks may have such keys too, but their values are text.
            if key in item and not isinstance(item[key], str):
                counts[name] += 1
                if counts[name] > limit:
                    raise InputError(f"more {name} than the limit of {limit:,}")

    return count


def _refuse_oversize(top: dict[str, Any]) -> None:
    counts = {
        "tracks": len(top.get("tracks", ())),
        "cuts": sum(len(cuts) for cuts in top.get("stock", {}).values() if isinstance(cuts, list)),
        "trains": len(top.get("trains", ())),
    }
    for name, (_, limit) in _COUNTED.items():
        if counts[name] > limit:
            raise InputError(f"{counts[name]:,} {name}; the limit is {limit:,}")


def _label(kind: str, item: Any, place: str) -> str:
    name = item.get("id") if isinstance(item, dict) else None
    return f"{kind} {shown(name) if isinstance(name, str) else place}"


def _track(faults: Faults, index: int, item: Any) -> Track | None:
    """Faulty fields get stand-ins that cause no further fault, here and in `_cut`."""
    label = _label("track", item, f"number {index}")
    fields = faults.fields(label, item, Track.CHECKS, ("id", "length"))
    if "id" not in fields or _was_refused("parent", item, fields):
        return None
    if _was_refused("capacity", item, fields):
        fields["capacity"] = MAX_SLOTS
    return Track(**{"length": 0, **fields})


def _was_refused(key: str, item: dict[str, Any], fields: dict[str, Any]) -> bool:
    return key not in fields and item.get(key) is not None


def _stock(faults: Faults, stock: dict[str, Any]) -> dict[str, list[Cut]]:
    faults.repeated_keys("stock", stock)
    standing = {}
    for siding, items in stock.items():
        if fault := values.check_text(siding) or check_list(items):
            faults.add(f"stock on {shown(siding)} {fault}")
            continue
        cuts = (
            _cut(faults, _label("cut", item, f"number {index} on {shown(siding)}"), item)
            for index, item in enumerate(items, 1)
        )
        standing[siding] = [cut for cut in cuts if cut]
    return standing


def _cut(faults: Faults, label: str, item: Any) -> Cut | None:
    fields = faults.fields(label, item, Cut.CHECKS, ("id", "wagons"))
    if marks := fields.get("marks"):
        for mapping in (marks, *marks.values()):
            faults.repeated_keys(f"{label}: marks", mapping)
    if "id" not in fields:
        return None
    if "wagons" not in fields or _was_refused("slots", item, fields):
        fields = {"wagons": 1, "slots": 0.01, **fields, "marks": {}}
    try:
        return Cut(**fields)
    except InputError as error:
        faults.add(*error.faults)
        return Cut(**{**fields, "marks": {}})


def _train(faults: Faults, index: int, item: Any) -> Train | None:
    label = _label("train", item, f"number {index}")
    fields = faults.fields(label, item, Train.CHECKS, ("id", "cuts"))
    return Train(**fields) if len(fields) == len(Train.CHECKS) else None


def _cut_dict(cut: Cut) -> dict[str, Any]:
    return _given(
        id=cut.id,
        wagons=list(cut.numbers) or cut.count,
        slots=cut.slots,
        only_on=None if cut.only_on is None else list(cut.only_on),
        marks={wagon: dict(own) for wagon, own in cut.marks.items()} or None,
    )


def _given(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not None}
