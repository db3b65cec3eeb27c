"""Generated yards to try the page on."""

import random
from collections import defaultdict
from typing import Any, Literal

from attrs import evolve
from stdnum import luhn

from planner import AnyOrder, Cut, OfKind, Track, Train, Yard
from planner.domain.language import load_language
from planner.formats.tables.reader import read_written
from planner.formats.tables.template import template
from planner.reports.switch_list.clock import START

Sample = Literal["small", "through", "day", "plant"]

# From near to far: so many wagons, their cargo, and the train that they go into, if any.
_STOCK = {
    "1": "3 coal 3501, 4 gondola, 2 timber 3503, 3 steel 3501, 2 scrap, 4 grain 3505",
    "2": "2 tank, 4 timber 3503, 3 coal 3501, 2 cement 3505, 3 gondola, 3 scrap",
    "3": "3 grain 3505, 2 steel 3501, 4 tank, 3 cement 3503, 4 sand, 2 coal 3501",
    "4": "4 steel 3505, 2 sand, 3 timber 3505, 3 gondola",
    "5": "2 scrap, 3 cement 3503, 2 coal 3501, 4 gondola, 2 sand",
    "6": "1 faulty, 3 sand, 2 timber 3503, 3 tank",
    "rack": "2 loading",
}


def sample(name: Sample, lang: str) -> Yard:
    say = load_language(lang)
    if name == "day":
        yard = _day(say.section("app.day"))
    else:
        book = template(lang, shift=name == "small", station=name == "through", day=name == "plant")
        yard = read_written(book, say)
    return evolve(yard, name=say(f"app.sample.{name}"), start=yard.start or START)


def _day(words: dict[str, str]) -> Yard:
    bodies = map(str, random.Random(0).sample(range(5_000_000, 6_900_000), 200))
    orders: dict[str, dict[str, Any]] = {
        "gondola": {"kind": words["gondola"]},
        "tank": {"kind": words["tank"]},
        "faulty": {"deliver_to": [words["repair"]]},
        "loading": {"fixed": True},
    }
    stock, loads = defaultdict(list), defaultdict(list)
    for track, runs in _STOCK.items():
        for count, cargo, *train in map(str.split, runs.split(", ")):
            for _ in range(int(count)):
                number = (body := next(bodies)) + luhn.calc_check_digit(body)
                marks = {number: {words["cargo"]: words[cargo]}}
                cut = Cut(number, [number], marks=marks, **orders.get(cargo, {}))
                stock[words.get(track, track)].append(cut)
                loads["".join(train)].append(number)
    trains = [
        Train("3501", [AnyOrder(loads["3501"]), OfKind(words["gondola"], 5)], due=75),
        Train("3503", [AnyOrder(loads["3503"])], due=170),
        Train("3505", [AnyOrder(loads["3505"]), OfKind(words["gondola"], 4)], due=260),
        Train(words["tanks"], [OfKind(words["tank"], 6)], track=words["rack"], due=150),
    ]
    ends = words["west"], words["east"]
    return Yard(
        _tracks(words), words["departure"], stock, trains, max_pull=16, handover=15, ends=ends
    )


def _tracks(words: dict[str, str]) -> list[Track]:
    west, east, loop, ladder = (words[key] for key in ("west_lead", "east_lead", "loop", "ladder"))
    through = [words["departure"], "1", "2", "3", "4"]
    # A train has yet to arrive on track 4.
    opens = {"4": 100}
    return [
        Track(west, 320),
        Track(loop, 420, parent=west),
        *(
            Track(name, 380, parent=west, capacity=22, use="siding", opens=opens.get(name))
            for name in through
        ),
        Track(east, 300, parent=[loop, *through], use="running"),
        Track(ladder, 90, parent=west),
        *(Track(name, 290, parent=ladder, capacity=18) for name in ("5", "6")),
        Track(words["rack"], 160, parent=ladder, capacity=8, reserved=True),
        Track(words["repair"], 110, parent=east, capacity=5, reserved=True),
    ]
