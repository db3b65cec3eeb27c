"""The yard file."""

from collections.abc import Mapping
from typing import Any

from planner.domain import values
from planner.domain.limits import MAX_CUTS, MAX_SLOTS, MAX_TRACKS
from planner.domain.result import FORMAT_VERSION
from planner.domain.station import Track
from planner.domain.stock import Cut, Train
from planner.domain.values import Check, shown
from planner.domain.yard import Yard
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
    faults = Faults()
    top = faults.fields("the yard", document, YARD_CHECKS, ("tracks", "assembly"))
    _refuse_oversize(top)
    tracks = [_track(faults, index, item) for index, item in enumerate(top.get("tracks", ()), 1)]
    stock = _stock(faults, top.get("stock", {}))
    trains = [_train(faults, index, item) for index, item in enumerate(top.get("trains", ()), 1)]
    # Without the names, checks across items would only echo the faults already found.
    nameless = None in tracks or "tracks" not in top or "assembly" not in top
    if nameless or ("stock" not in top and document.get("stock") is not None):
        faults.raise_any()
    try:
        yard = Yard(
            filter(None, tracks),
            top["assembly"],
            stock,
            filter(None, trains),
            max_pull=top.get("max_pull"),
        )
    except InputError as error:
        raise InputError([*faults.found, *error.faults]) from None
    faults.raise_any()
    return yard


def _refuse_oversize(top: dict[str, Any]) -> None:
    cuts = sum(len(cuts) for cuts in top.get("stock", {}).values() if isinstance(cuts, list))
    counts = {
        "tracks": (len(top.get("tracks", ())), MAX_TRACKS),
        "cuts": (cuts, MAX_CUTS),
        "trains": (len(top.get("trains", ())), MAX_CUTS),
    }
    for name, (count, limit) in counts.items():
        if count > limit:
            raise InputError(f"{count:,} {name}; the limit is {limit:,}")


def _label(kind: str, item: Any, place: str) -> str:
    name = item.get("id") if isinstance(item, dict) else None
    return f"{kind} {shown(name) if isinstance(name, str) else place}"


def _track(faults: Faults, index: int, item: Any) -> Track | None:
    """Faulty fields get stand-ins that cause no further fault, here and in `_cut`."""
    label = _label("track", item, f"number {index}")
    known = len(faults.found)
    fields = faults.fields(label, item, Track.CHECKS, ("id", "length"))
    if "id" not in fields:
        return None
    if len(faults.found) > known:
        if "parent" not in fields and item.get("parent") is not None:
            return None
        fields = {"length": 0, "capacity": MAX_SLOTS, **fields}
    return Track(**fields)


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
    known = len(faults.found)
    fields = faults.fields(label, item, Cut.CHECKS, ("id", "wagons"))
    marks = fields.get("marks", {})
    for mapping in (marks, *marks.values()):
        faults.repeated_keys(f"{label}: marks", mapping)
    if "id" not in fields:
        return None
    if len(faults.found) > known:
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
