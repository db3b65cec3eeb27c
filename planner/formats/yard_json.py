"""The yard file."""

from collections import Counter
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

from attrs import asdict

from planner.domain import values
from planner.domain.blocks import AnyOrder, Block, OfKind, block_to_json
from planner.domain.day import Arrival, Becomes, Operation
from planner.domain.features import uses
from planner.domain.keys import Key, in_python, keys_of
from planner.domain.language import Count, Phrase
from planner.domain.limits import (
    MAX_ARRIVALS,
    MAX_CUTS,
    MAX_OPERATIONS,
    MAX_RULES,
    MAX_SLOTS,
    MAX_TRACKS,
)
from planner.domain.separation import Apart
from planner.domain.stock import Cut, Locomotive
from planner.domain.track import End, Track
from planner.domain.train import Train
from planner.domain.values import Check, shown
from planner.domain.yard import Yard, log_warnings
from planner.domain.yard_checks import cut_faults
from planner.errors import InputError
from planner.formats.json_fields import (
    Faults,
    check_list,
    check_object,
    check_version,
    read_timing,
    refuse_newer,
)
from planner.formats.json_text import JsonObject

YARD_CHECKS: Mapping[str, Check] = {
    "$schema": values.check_text,
    "version": check_version,
    **Yard.CHECKS,
    "tracks": check_list,
    "stock": check_object,
    "trains": check_list,
    "locomotive": check_object,
    "timing": check_object,
    "apart": check_list,
    "arrivals": check_list,
    "operations": check_list,
}
CUT_CHECKS, RULE_CHECKS, BECOMES_CHECKS, TRAIN_CHECKS = (
    {key.written: key.check for key in keys_of(item).values()}
    for item in (Cut, Apart, Becomes, Train)
)
TRAIN_CHECKS["cuts"] = check_list
ARRIVAL_CHECKS: Mapping[str, Check] = {**Arrival.CHECKS, "cuts": check_list}
OPERATION_CHECKS: Mapping[str, Check] = {**Operation.CHECKS, "becomes": check_object}
LOCOMOTIVE_CHECKS: Mapping[str, Check] = {**Locomotive.CHECKS, "holding": check_list}
_FAULTY = OfKind("", 1)
"""Stands for a block that was refused, and causes no further fault."""
# What is limited, with a key that only such an item has.
_COUNTED = {
    "tracks": ("length", MAX_TRACKS),
    "cuts": ("wagons", MAX_CUTS),
    "trains": ("cuts", MAX_CUTS),
}


_FIRST_KEYS = "name", "start", "timing", "handover", "ends", "slot_metres"
_KEY_ORDER: Mapping[type, tuple[str, ...]] = {
    Yard: (*_FIRST_KEYS, "...", "apart", "operations", "stock", "arrivals", "trains", "locomotive"),
    Track: ("id", "parent", "..."),
    Cut: ("...", "marks"),
    Train: ("...", "cuts"),
    Locomotive: ("...", "holding"),
    Apart: ("...",),
    Arrival: ("...", "cuts"),
    Operation: ("...",),
    Becomes: ("...",),
}
"""As they are written. The other keys stand at the dots, in the order of their class."""
_NEEDED = ("tracks", "assembly")
_ALWAYS_WRITTEN = ("stock", "trains")
_WORDS = ("class", "from", "in")
"""One word, or a list of them."""


def yard_to_dict(yard: Yard) -> dict[str, Any]:
    """The content of a yard file."""
    return {"version": yard.version, **_written(yard)}


def _written(value: Any) -> Any:
    """A key that has its default is left out."""
    if isinstance(value, str | int | float):
        return value.value if isinstance(value, End) else value
    if isinstance(value, tuple):
        return list(map(_written, value))
    if isinstance(value, AnyOrder | OfKind):
        return block_to_json(value)
    if item := next((item for item in _KEY_ORDER if isinstance(value, item)), None):
        words = () if item is Train else _WORDS
        return {
            key.written: _written(own[0] if key.written in words and len(own) == 1 else own)
            for name, key in _ordered_keys(item)
            if (own := getattr(value, name)) != key.default or name in _ALWAYS_WRITTEN
        }
    pairs = value if isinstance(value, Mapping) else asdict(value, recurse=False)
    return {name: _written(own) for name, own in pairs.items()}


@cache
def _ordered_keys(item: type) -> list[tuple[str, Key]]:
    place = {name: at for at, name in enumerate(_KEY_ORDER[item])}
    return sorted(keys_of(item).items(), key=lambda own: place.get(own[0], place["..."]))


def yard_from_dict(document: Any) -> Yard:
    """A yard from the content of a yard file. The `InputError` lists all its faults."""
    refuse_newer(document)
    if isinstance(document, dict) and "status" in document and "tracks" not in document:
        raise InputError(Phrase("in_json.result"))
    if isinstance(document, dict) and "elements" in document and "tracks" not in document:
        raise InputError(Phrase("in_json.map"))
    faults = Faults()
    top = faults.fields(Phrase("label.the_yard"), document, YARD_CHECKS, _NEEDED)
    _refuse_oversize(top)
    tracks = [_track(faults, index, item) for index, item in enumerate(top.get("tracks", ()), 1)]
    stock = _stock(faults, top.get("stock", {}))
    trains = [_train(faults, index, item) for index, item in enumerate(top.get("trains", ()), 1)]
    locomotive = _locomotive(faults, top.get("locomotive", {}))
    timing = read_timing(faults, top["timing"]) if "timing" in top else None
    arrivals = [_arrival(faults, n, item) for n, item in enumerate(top.get("arrivals", ()), 1)]
    operations = [_operation(faults, n, own) for n, own in enumerate(top.get("operations", ()), 1)]
    everywhere = *stock.values(), locomotive.holding, *(own for _, own in arrivals)
    cuts = [cut for standing in everywhere for cut in standing]
    # Where names were lost, the checks that need them would only echo the faults already found.
    sound_trains = [] if faults.found and not cuts else [train for train in trains if train]
    received = [arrival for arrival, _ in arrivals]
    is_lost = any(_was_refused(key, document, top) for key in ("arrivals", "operations") if top)
    if None in (*tracks, *received, *operations) or is_lost or not top.keys() >= {*_NEEDED}:
        raise InputError([*faults.found, *cut_faults(cuts, sound_trains, None)])
    given = {key: own for key, own in top.items() if key in Yard.CHECKS}
    given |= {"tracks": tracks, "stock": stock, "trains": sound_trains}
    given |= {"locomotive": locomotive, "timing": timing}
    given |= {"arrivals": received, "operations": operations}
    given["apart"] = _rules(faults, top.get("apart", []))
    try:
        yard = Yard(**given)
    except InputError as error:
        raise InputError([*faults.found, *error.faults]) from None
    if (version := top.get("version", yard.version)) < yard.version:
        part = uses(yard)[0].words
        faults.add(Phrase("in_json.older", part=part, version=version, needed=yard.version))
    faults.raise_any()
    log_warnings(yard)
    return yard


def oversize_guard() -> Callable[[dict[str, Any]], None]:
    """For `parse_json`: refuses too many tracks or cuts before the rest of them take memory."""
    counts: Counter[str] = Counter()

    def count(item: dict[str, Any]) -> None:
        for name, (key, limit) in _COUNTED.items():
            # The user's marks may have such keys too, but their values are text; so may a block,
            # an arrival, an operation or a rule.
            is_other = item.keys() == {"kind", "wagons"} or "on" in item
            is_other = is_other or ("from" in item and "cuts" not in item)
            if key in item and not isinstance(item[key], str) and not is_other:
                counts[name] += 1
                if counts[name] > limit:
                    items = Phrase(f"limit.{name}")
                    raise InputError(Phrase("limit.more", items=items, limit=Count(limit)))

    return count


def _refuse_oversize(top: dict[str, Any]) -> None:
    counts = {
        "tracks": len(top.get("tracks", ())),
        "cuts": sum(len(cuts) for cuts in top.get("stock", {}).values() if isinstance(cuts, list)),
        "trains": len(top.get("trains", ())),
    }
    for name, (_, limit) in _COUNTED.items():
        if counts[name] > limit:
            raise InputError(values.over_limit(counts[name], name, limit))
    for name, limit in (("arrivals", MAX_ARRIVALS), ("operations", MAX_OPERATIONS)):
        if len(top.get(name, ())) > limit:
            raise InputError(values.over_limit(len(top[name]), name, limit))


def _label(kind: str, item: Any, number: int, siding: str | None = None) -> str:
    """By its id, or else by its place. A cut with no `siding` is held by the locomotive."""
    name = item.get("id") if isinstance(item, dict) else None
    if isinstance(name, str):
        return values.named(kind, name)
    key = "held" if kind == "cut" and siding is None else kind
    return Phrase(f"label.{key}_number", number=number, name=shown(siding))


def _track(faults: Faults, index: int, item: Any) -> Track | None:
    """Faulty fields get stand-ins that cause no further fault, here and in `_cut`."""
    label = _label("track", item, index)
    fields = faults.fields(label, item, Track.CHECKS, ("id", "length"))
    if "id" not in fields or any(_was_refused(key, item, fields) for key in ("parent", "use")):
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
            faults.add(Phrase("label.not_object", label=values.named("stock", siding), cause=fault))
            continue
        standing[siding] = _cuts(faults, items, siding)
    return standing


def _locomotive(faults: Faults, item: dict[str, Any]) -> Locomotive:
    fields = faults.fields(Phrase("label.locomotive"), item, LOCOMOTIVE_CHECKS, ())
    holding = _cuts(faults, fields.get("holding", []), None)
    end = None if _was_refused("at", item, fields) else fields.get("end")
    return Locomotive(fields.get("at"), holding, end=end)


def _cuts(faults: Faults, items: list[Any], siding: str | None) -> list[Cut]:
    cuts = (
        _cut(faults, _label("cut", item, index, siding), item)
        for index, item in enumerate(items, 1)
    )
    return [cut for cut in cuts if cut]


def _cut(faults: Faults, label: str, item: Any) -> Cut | None:
    fields = in_python(Cut, faults.fields(label, item, CUT_CHECKS, ("id", "wagons")))
    if marks := fields.get("marks"):
        for mapping in (marks, *marks.values()):
            if isinstance(mapping, JsonObject):
                faults.repeated_keys(label + ": marks", mapping)
    if "id" not in fields:
        return None
    if "wagons" not in fields or _was_refused("slots", item, fields):
        fields = {"wagons": 1, "slots": 0.01, **fields, "marks": {}}
    if _was_refused("tonnes", item, fields):
        fields["tonnes"] = 1
    if _was_refused("deliver_to", item, fields):
        fields.pop("due", None)
    try:
        return Cut(**fields)
    except InputError as error:
        faults.add(*error.faults)
        return Cut(**{**fields, "marks": {}})


def _arrival(faults: Faults, index: int, item: Any) -> tuple[Arrival | None, list[Cut]]:
    """Its cuts are known even if it is faulty, as trains name them."""
    label = _label("arrival", item, index)
    fields = faults.fields(label, item, ARRIVAL_CHECKS, ("id", "at", "on", "cuts"))
    cuts = []
    for number, own in enumerate(fields.get("cuts", ()), 1):
        has_id = isinstance(own, dict) and isinstance(own.get("id"), str)
        place = Phrase("label.arriving_number", number=number, name=label)
        if cut := _cut(faults, _label("cut", own, number) if has_id else place, own):
            cuts.append(cut)
    if fields.get("cuts") == []:
        faults.add(
            Phrase("fault.value", label=label, key="cuts", cause=Phrase("value.none_listed"))
        )
    if not cuts or not fields.keys() >= {"id", "on"}:
        return None, cuts
    return Arrival(**{"at": 0, **fields, "cuts": cuts}), cuts


def _operation(faults: Faults, index: int, item: Any) -> Operation | None:
    label, sound = _label("operation", item, index), len(faults.found)
    fields = faults.fields(label, item, OPERATION_CHECKS, ("id", "on", "minutes"))
    if "becomes" in fields:
        own = Phrase("label.becomes", label=label)
        fields["becomes"] = faults.fields(own, fields["becomes"], BECOMES_CHECKS, ())
    if len(faults.found) > sound:
        return None
    try:
        return Operation(**fields)
    except InputError as error:
        faults.add(*error.faults)
        return None


def _rules(faults: Faults, items: list[Any]) -> list[Apart]:
    if len(items) > MAX_RULES:
        raise InputError(values.over_limit(len(items), "rules", MAX_RULES))
    needed = "class", "from", "wagons"
    read = (
        faults.fields(Phrase("label.rule_number", number=number), item, RULE_CHECKS, needed)
        for number, item in enumerate(items, 1)
    )
    return [Apart(**in_python(Apart, own)) for own in read if own.keys() >= set(needed)]


def _train(faults: Faults, index: int, item: Any) -> Train | None:
    label = _label("train", item, index)
    fields = faults.fields(label, item, TRAIN_CHECKS, ("id", "cuts"))
    blocks = [
        _block(faults, Phrase("label.block", train=label, number=number), given)
        if isinstance(given, dict)
        else given
        for number, given in enumerate(fields.get("cuts", ()), 1)
    ]
    if "id" not in fields or "cuts" not in fields:
        return None
    if any(_was_refused(key, item, fields) for key in ("track", "from")):
        return None
    try:
        return Train(**{**in_python(Train, fields), "cuts": blocks})
    except InputError as error:
        faults.add(*error.faults)
        return None


def _block(faults: Faults, label: str, item: dict[str, Any]) -> Block:
    if any(key in item for key in OfKind.CHECKS) and "any_order" not in item:
        fields = faults.fields(label, item, OfKind.CHECKS, OfKind.CHECKS)
        return OfKind(**fields) if len(fields) == len(OfKind.CHECKS) else _FAULTY
    fields = faults.fields(label, item, {"any_order": values.check_some_texts}, ("any_order",))
    return AnyOrder(fields["any_order"]) if fields else _FAULTY


Part = Cut | Train | Locomotive | Arrival


def part_to_dict(part: Part) -> dict[str, Any]:
    """As it stands in a yard file."""
    return dict(_written(part))


def part_from_dict(sort: type, item: Any) -> Part | None:
    """One with no yard around it."""
    faults = Faults()
    part: Part | None
    if sort is Cut:
        part = _cut(faults, _label("cut", item, 1), item)
    elif sort is Arrival:
        part = _arrival(faults, 1, item)[0]
    else:
        part = _train(faults, 1, item) if sort is Train else _locomotive(faults, item)
    faults.raise_any()
    return part
