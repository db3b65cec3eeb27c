"""The user's names as the data of `names.mzn` and of the views."""

import re
from collections import defaultdict
from collections.abc import Iterable
from urllib.parse import quote

from planner.backends.minizinc.data import array, assignments, sets
from planner.ir import FreeProblem
from planner.ir.base import BaseProblem
from planner.ir.side import Names

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def names_data(names: Names) -> str:
    cuts, number = names.yard.cuts, {cut: n for n, cut in enumerate(names.cuts, 1)}
    classes, marks = defaultdict(list), defaultdict(list)
    for cut in cuts.values():
        for word in cut.classes:
            classes[word].append(cut.id)
        for mark in dict.fromkeys(mark for own in cut.marks.values() for mark in own.items()):
            marks[mark].append(cut.id)
    return assignments(
        {
            "CUT": _members("cut", cuts),
            "TRACK": _members("track", names.all_tracks),
            "cut_id": strings(cuts),
            "track_id": strings(names.all_tracks),
            "kind_of": strings(cut.kind or "" for cut in cuts.values()),
            "wagons_of": array(cut.count for cut in cuts.values()),
            "class_name": strings(classes),
            "class_cuts": array(_members("cut", own) for own in classes.values()),
            "mark_label": strings(label for label, _ in marks),
            "mark_text": strings(text for _, text in marks),
            "mark_cuts": array(_members("cut", own) for own in marks.values()),
            "cut_number": array(number.get(cut, 0) for cut in cuts),
            "track_numbered": array(_member("track", name) for name in names.tracks),
        }
    )


def view_data(problem: BaseProblem, names: Names, rate: int) -> str:
    data: dict[str, object] = {"kind_name": strings(names.all_kinds), "penalty_rate": rate}
    if not isinstance(problem, FreeProblem):
        number = {train: n for n, train in enumerate(dict.fromkeys(names.trains))}
        return assignments(data | {"train_number": array(map(number.get, names.trains))})
    assert names.ticks is not None
    parked = [names.parked.get(cut, ()) for cut in names.yard.cuts]
    stops = list(enumerate(names.stops))
    data |= {
        "form_kind": strings(kind or "" for kind in names.kinds),
        "parked_on": array(_members("track", own[:1]) for own in parked),
        "parked_at": array(own[1] if own else 0 for own in parked),
        "stop_of": sets([t for t, stop in stops if stop == cut] for cut in names.yard.cuts),
        "ticks_per_minute": names.ticks.length.denominator,
        "tick_length": names.ticks.length.numerator,
    }
    return assignments(data | ({} if problem.clock else {"ticks_for": array(names.ticks.prices)}))


def visible(name: str) -> str:
    """Control characters are shown, not obeyed, so no name can pose as a line of the output."""
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", name)


def string(name: str) -> str:
    return '"' + visible(name).replace("\\", "\\\\").replace('"', '\\"') + '"'


def strings(names: Iterable[str]) -> str:
    return array(map(string, names))


def _member(noun: str, name: str) -> str:
    """The noun keeps it apart from keywords, from the model's names and from the other enum."""
    plain = re.sub(r"[^\w .-]", lambda sign: "%7E" if sign[0] == "~" else quote(sign[0], ""), name)
    return f"'{noun} {plain}'"


def _members(noun: str, names: Iterable[str]) -> str:
    return "{" + ", ".join(_member(noun, name) for name in names) + "}"
