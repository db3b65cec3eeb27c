"""The day's chart: time runs across, with a row for the locomotive and one for each track.

It is drawn with attributes alone, so that it looks the same in any page and in a file of its own.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from markupsafe import Markup
from natsort import natsorted

from planner.domain.clock import BREAK, Deadline, Slot
from planner.domain.day import Arrival, Operation
from planner.domain.event_rules import Occupation
from planner.domain.language import Language, printable
from planner.domain.plan import Event, MadeUp
from planner.domain.replay import Replay
from planner.domain.track import Track
from planner.domain.visit_rules import Run
from planner.reports.drawing.lettering import clipped, text_width
from planner.reports.switch_list.clock import Clock, Period, duration
from planner.reports.switch_list.heading import heading
from planner.reports.switch_list.visits import visit_text

_MARGIN, _TOP = 20, 74
_SHEET, _COMPACT = (1400, 660, 0), (1000, 0, 42)
"""The width, the height that the tracks may share, and the top. A compact chart has no heading."""
_LANE, _BAR, _MOST_LANES, _MOST_TRACKS = 17, 15, 5, 36
_STEPS = (5, 10, 15, 30, 60, 120, 180, 360, 720)
_NARROW = 0.9
"""Letters are measured for a wider font than the one that is asked for."""

_INK, _SOFT, _RULE, _WORK = "#17212b", "#55616e", "#c9d1da", "#2440d8"
_FILL, _WAIT, _BREAK, _LATE, _ON_TIME = "#dbe4ee", "#f6e7b2", "#e4e4e4", "#c62828", "#007a59"
_RECEIVE, _SEND, _CLOSED = "#8fd3bc", "#8ecbf0", "url(#chart-closed)"
_OPERATIONS = ("#f5b942", "#e3a9cb", "#d9d15a", "#b9a6e8", "#f2a37e", "#c4b49a")


class _Flag(NamedTuple):
    """A time that is set for something. It is `late` until `met`."""

    due: float
    met: float
    late: bool
    text: str
    data: dict[str, object]


def chart(
    replay: Replay,
    clock: Clock,
    say: Language,
    *,
    now: float | None = None,
    period: Period | None = None,
    is_compact: bool = False,
) -> str:
    """One `svg` element. A line marks minute `now`, and a `period` leaves the rest of the day out.

    The marks of a visit have its number as `data-visit`. Those of an event have its place in
    `replay.events`, from 1, as `data-event`, and the visits before it as `data-after`.
    It has the shape of a landscape sheet, unless it `is_compact`, for a part of a screen.
    """
    return _Chart(replay, clock, say, period, _COMPACT if is_compact else _SHEET).svg(now)


def _tag(name: str, *inside: str, **attributes: object) -> Markup:
    """Whatever is not `Markup` is escaped."""
    pairs = (
        Markup(' {}="{}"').format(key.rstrip("_").replace("_", "-"), _plain(value))
        for key, value in attributes.items()
    )
    content = (own if isinstance(own, Markup) else printable(own) for own in inside)
    return Markup("<{0}{1}>{2}</{0}>").format(name, Markup().join(pairs), Markup().join(content))


def _plain(value: object) -> str:
    return f"{value:.1f}".removesuffix(".0") if isinstance(value, float) else printable(str(value))


def _width(text: str, size: float) -> float:
    return _NARROW * text_width(text, size, bold=False)


def _text(text: str, x: float, y: float, size: float = 11, **more: object) -> Markup:
    """`y` is that of its middle."""
    return _tag("text", text, x=x, y=y + 0.35 * size, font_size=size, **more)


class _Chart:
    def __init__(
        self,
        replay: Replay,
        clock: Clock,
        say: Language,
        period: Period | None,
        size: tuple[int, int, int],
    ) -> None:
        self._replay, self._yard, self._clock, self._say = replay, replay.yard, clock, say
        self._exact = exact = replay.clock(clock.timing)
        self._period, (self._width, self._room, self._top) = period, size
        last = max([30, *(float(slot.end) for slot in exact.slots)])
        # A due time that is far off would squeeze the work into a corner.
        last = max([last, *(o.due for o in self._yard.orders if o.due <= 1.25 * last + 60)])
        first, last = period or (0, last)
        least = (last - first) * 54 / self._width
        self._step = next((s for s in _STEPS if s >= least), 1440 * math.ceil(least / 1440))
        self._first = first
        self._last = last if period else self._rounded_up(last + (last - first) / 100)
        self._tracks = self._rows()
        names = [say("timetable.locomotive"), *(track.id for track in self._tracks)]
        self._left = _MARGIN + min(max(100, *(text_width(n, 12) + 26 for n in names)), 190)
        self._right = self._width - _MARGIN - 8.0
        self._scale = (self._right - self._left) / (self._last - first)
        self._colours = {
            own.id: _OPERATIONS[index % len(_OPERATIONS)]
            for index, own in enumerate(self._yard.operations)
        }
        self._data = self._numbered()

    def svg(self, now: float | None) -> str:
        say, rows, y = self._say, list[Markup](), float(_TOP)
        for key, flags in zip(("arrivals", "due"), self._flags(), strict=True):
            if flags:
                marks, height = self._flag_row(flags, y)
                rows += [self._name(say(f"chart.{key}"), y, height), *marks]
                y += height
        working = y
        rows += [self._name(say("timetable.locomotive"), y, 34), *self._locomotive(y)]
        y += 34
        height = min(max(self._room / len(self._tracks), 28), 54)
        fills, slots = self._fills(), defaultdict(list)
        for index, slot in enumerate(self._exact.slots):
            slots[slot.track].append(index)
        under = []
        for track in self._tracks:
            rows.append(self._name(track.id, y, height, say.number(track.capacity or 0)))
            area, counts = self._fill(track, fills[track.id], y, height)
            under += area
            rows += [*self._closures(track, y, height), *self._slots(slots[track.id], y, height)]
            rows += counts
            y += height
        for start, end in self._yard.breaks:
            title = self._titled(say("event.break"), start, end)
            under += self._bar(start, end, working, y - working, title, fill="#000", opacity="0.07")
        legend, bottom = self._legend(y + 40)
        return str(
            _tag(
                "svg",
                _tag("defs", _hatching()),
                _tag("rect", width=self._width, height=bottom, fill="#fff"),
                *(() if self._top else self._heading()),
                *under,
                *self._axis(y),
                *rows,
                *legend,
                *self._now(now, y),
                xmlns="http://www.w3.org/2000/svg",
                class_="chart",
                viewBox=f"0 {self._top} {self._width} {bottom - self._top:.0f}",
                role="img",
                aria_label=say("chart.title"),
                lang=say.code,
                fill=_INK,
                font_family="'Helvetica Neue', Arial, 'Liberation Sans', sans-serif",
                data_x0=self._left - self._first * self._scale,
                data_per_minute=f"{self._scale:.5f}",
            )
        )

    def _rows(self) -> list[Track]:
        """In the order in which wagons pass them. A large station shows only those in use."""
        yard, used = self._yard, {slot.track for slot in self._exact.slots}
        rank = {name: 3 for train in yard.trains for name in train.from_ or ()} | {yard.assembly: 3}
        rank |= {name: 1 for own in yard.operations for name in own.on}
        rank |= {name: 0 for own in yard.arrivals for name in own.on}
        tracks = list(yard.station.dead_ends)
        if len(tracks) > _MOST_TRACKS:
            tracks = [own for own in tracks if own.id in used or own.id == yard.assembly]
        return natsorted(tracks, key=lambda own: (rank.get(own.id, 2), own.id))

    def _numbered(self) -> dict[int | None, dict[str, object]]:
        """The data attributes of each slot, by its index."""
        places: dict[tuple[str, tuple[str, ...], object], list[tuple[int, Event]]] = {}
        for number, event in enumerate(self._exact.listed_events(), start=1):
            places.setdefault(_identity(event), []).append((number, event))
        data: dict[int | None, dict[str, object]] = defaultdict(dict)
        visit = 0
        for index, slot in enumerate(self._exact.slots):
            if isinstance(slot.what, Run):
                data[index] = {"data_visit": (visit := visit + 1)}
            elif isinstance(slot.what, Occupation):
                number, event = places[_identity(slot.what.event)].pop(0)
                data[index] = {"data_event": number, "data_after": event.after}
            else:
                data[index] = data[slot.after]
        return data

    def _rounded_up(self, minute: float) -> float:
        start = self._clock.start
        return math.ceil((start + minute) / self._step) * self._step - start

    def _x(self, minute: float) -> float:
        return self._left + (min(max(minute, self._first), self._last) - self._first) * self._scale

    def _shows(self, start: float, end: float) -> bool:
        return start < self._last and (end > self._first or start >= self._first)

    def _time(self, minute: float) -> str:
        return self._clock.time(minute, self._say)

    def _hour(self, minute: float) -> str:
        return self._time(minute).split()[0]

    def _titled(self, text: str, start: float, end: float) -> str:
        return f"{self._time(start)} – {self._time(end)}. {text}"

    def _bar(
        self, start: float, end: float, y: float, height: float, title: str, **more: object
    ) -> Iterator[Markup]:
        if self._shows(start, end):
            x, width = self._x(start), max(self._x(end) - self._x(start), 1.5)
            yield _tag("rect", _tag("title", title), x=x, y=y, width=width, height=height, **more)

    def _heading(self) -> Iterator[Markup]:
        say, title = self._say, self._say("chart.title")
        yield _text(title, _MARGIN, 26, 20, font_weight=700)
        sheet = heading(self._replay, self._clock, say, self._period).text
        x = _MARGIN + text_width(title, 20) + 8
        late = float(self._exact.late)
        verdict = say("chart.late", length=duration(late, say)) if late else say("chart.on_time")
        work = sum(
            slot.end - slot.start for slot in self._exact.slots if isinstance(slot.what, Run)
        )
        visits = say.count("visits", len(self._replay.visits))
        facts = say("chart.work", visits=visits, length=duration(float(work), say))
        facts = "" if self._period else f"{facts} · {verdict}"
        room = (self._right - x - _width(facts, 13) - 20) / _NARROW**2
        yield _text(clipped(sheet, 13, room, tail=14), x, 28, 13, fill=_SOFT)
        yield _text(facts, self._right, 28, 13, text_anchor="end", fill=_LATE if late else _INK)

    def _axis(self, bottom: float) -> Iterator[Markup]:
        minute = self._rounded_up(self._first)
        while minute <= self._last:
            x, (hour, *day) = self._x(minute), self._time(minute).split(maxsplit=1)
            is_midnight = hour == "00:00"
            colour = _SOFT if is_midnight else _RULE
            yield _tag("path", d=f"M{x:.1f} {_TOP - 4}V{bottom + 4:.1f}", stroke=colour)
            for y in (_TOP - 12, bottom + 13):
                yield _text(hour, x, y, 12, text_anchor="middle")
            if is_midnight and day:
                yield _text(day[0], x, _TOP - 25, 10, text_anchor="middle", fill=_SOFT)
            minute += self._step
        frame = f"M{_MARGIN} {bottom:.1f}H{self._right:.1f}V{_TOP}M{self._left:.1f} {_TOP}"
        yield _tag("path", d=f"{frame}V{bottom:.1f}", stroke=_SOFT, fill="none")

    def _name(self, name: str, y: float, height: float, capacity: str = "") -> Markup:
        room, middle = self._left - _MARGIN - (24 if capacity else 0), y + height / 2
        return _tag(
            "g",
            _tag("path", d=f"M{_MARGIN} {y:.1f}H{self._right:.1f}", stroke="#8e99a6"),
            _text(clipped(name, 12, room, tail=3), _MARGIN, middle, 12, font_weight=700),
            _text(capacity, self._left - 5, middle, 10, text_anchor="end", fill=_SOFT),
        )

    def _flags(self) -> tuple[list[_Flag], list[_Flag]]:
        """Those of the arrivals, and those of all else."""
        arrivals, others = list[_Flag](), list[_Flag]()
        for own in self._exact.deadlines:
            due = own.of.at if isinstance(own.of, Arrival) else own.of.due or 0
            text = f"{self._subject(own)} · {self._hour(due)}"
            if own.late:
                key = "chart.held" if isinstance(own.of, Arrival) else "timetable.late"
                text += f" · {self._say(key, length=duration(float(own.late), self._say))}"
            flag = _Flag(due, float(own.met), bool(own.late), text, self._data[own.slot])
            if self._period is None or self._shows(due, max(due, flag.met)):
                (arrivals if isinstance(own.of, Arrival) else others).append(flag)
        return arrivals, others

    def _subject(self, deadline: Deadline) -> str:
        if isinstance(of := deadline.of, Arrival | Operation):
            return clipped(of.id, 1, 18)
        return clipped(of.train or f"→ {' / '.join(of.deliver_to)}", 1, 18)

    def _flag_row(self, flags: list[_Flag], top: float) -> tuple[list[Markup], float]:
        """Each takes the first lane with room. Past the last, it has a mark and no words."""
        marks, ends = [], list[float]()
        for flag in sorted(flags, key=lambda own: own.due):
            x, width = self._x(flag.due), _width(flag.text, 11) + 8
            until = self._x(flag.met) if flag.late else x
            is_before = until + width > self._right
            left, right = (x - width, until) if is_before else (x - 6, until + width)
            lane = next((n for n, end in enumerate(ends) if end < left), len(ends))
            y = top + 4 + _LANE * (min(lane, _MOST_LANES) + 0.5)
            colour = _LATE if flag.late else _ON_TIME
            parts = [_tag("title", flag.text)]
            if flag.late:
                parts.append(_tag("path", d=f"M{x:.1f} {y}H{until:.1f}", stroke_width=5))
            parts.append(_tag("path", d=f"M{x:.1f} {y - 5}l5 5l-5 5l-5-5z"))
            ends[lane : lane + 1] = [right] if lane <= _MOST_LANES else []
            if lane < _MOST_LANES:
                at, anchor = (x - 8, "end") if is_before else (until + 8, "start")
                fill = _LATE if flag.late else _INK
                parts.append(_text(flag.text, at, y, text_anchor=anchor, stroke="none", fill=fill))
            marks.append(_tag("g", *parts, fill=colour, stroke=colour, **flag.data))
        return marks, 8 + _LANE * len(ends)

    def _locomotive(self, top: float) -> Iterator[Markup]:
        say, free = self._say, 0.0
        for wait in self._exact.waits:
            is_break = wait.pause == BREAK
            text = say("event.break") if is_break else say("chart.waits_for", track=wait.track)
            title, fill = self._titled(text, wait.start, wait.end), _BREAK if is_break else _WAIT
            yield from self._bar(
                wait.start, wait.end, top + 14, 16, title, fill=fill, data_visit=wait.visit
            )
            left, right = self._x(wait.start), self._x(wait.end)
            length = duration(wait.end - wait.start, say)
            if _width(length, 10) < right - left - 2:
                middle = (left + right) / 2
                yield _text(
                    length, middle, top + 22, 10, text_anchor="middle", data_visit=wait.visit
                )
        for index, slot in enumerate(self._exact.slots):
            if isinstance(slot.what, Run) and self._shows(float(slot.start), float(slot.end)):
                yield from self._visit(index, top + 14, 16)
                number, x = str(self._data[index]["data_visit"]), self._x(float(slot.start))
                if x >= free:
                    yield _text(number, x, top + 8, 9, fill=_SOFT, **self._data[index])
                    free = x + _width(number, 9) + 12

    def _visit(self, index: int, y: float, height: float) -> Iterator[Markup]:
        slot, data = self._exact.slots[index], self._data[index]
        number, start, end = int(str(data["data_visit"])), float(slot.start), float(slot.end)
        order = visit_text(self._yard, self._replay.visits[number - 1], self._say)
        title = self._titled(f"{number}. {order}", start, end)
        edge = {"stroke": "#fff", "stroke_width": 0.5}
        return self._bar(start, end, y, height, title, fill=_WORK, **edge, **data)

    def _fills(self) -> dict[str, list[tuple[float, int, int]]]:
        """By track: from each minute on, its wagons and the hundredths of a slot that they take."""
        changes: dict[str, list[tuple[float, Sequence[str], int]]] = defaultdict(list)
        for track, stock in self._yard.stock.items():
            changes[track].append((0, [cut.id for cut in stock], 1))
        for visit, end in zip(self._replay.visits, self._exact.ends[1:], strict=True):
            moved = visit.couple or visit.uncouple
            changes[visit.to].append((float(end), moved, -1 if visit.couple else 1))
        for slot in self._exact.slots:
            if isinstance(slot.what, Occupation) and slot.what.event.receive is not None:
                changes[slot.track].append((float(slot.start), slot.what.cuts, 1))
        for train in (train for train in self._replay.trains if train.leaves):
            changes[train.track].append((float(self._exact.cleared[train.train]), train.cuts, -1))
        fills: dict[str, list[tuple[float, int, int]]] = defaultdict(list)
        for track, own in changes.items():
            wagons = size = 0
            for minute, names, sign in sorted(own, key=lambda change: change[0]):
                wagons += sign * self._wagons(names)
                size += sign * sum(self._yard.cuts[name].hundredths for name in names)
                fills[track].append((minute, wagons, size))
        return fills

    def _wagons(self, cuts: Sequence[str]) -> int:
        return sum(self._yard.cuts[cut].count for cut in cuts)

    def _fill(
        self, track: Track, fills: list[tuple[float, int, int]], top: float, height: float
    ) -> tuple[list[Markup], list[Markup]]:
        """The area, whose full height is the track's capacity, and the figures on it."""
        floor, path, counts = top + height, "", []
        for (start, wagons, size), (end, *_) in pairwise([*fills, (math.inf, 0, 0)]):
            left, right = self._x(start), self._x(end)
            if wagons > 0 and right > left:
                level = (height - 2) * min(size / (100 * (track.capacity or 1)), 1)
                path += f"M{left:.1f} {floor:.1f}v{-level:.1f}H{right:.1f}V{floor:.1f}"
                if right - left > _width(str(wagons), 10) + 7:
                    counts.append(_text(str(wagons), left + 2, floor - 6, 10, fill="#36424f"))
        return [_tag("path", d=path, fill=_FILL)] * bool(path), counts

    def _closures(self, track: Track, top: float, height: float) -> Iterator[Markup]:
        say = self._say
        spans = [("event.closure", *span) for span in track.closures]
        spans += [("timetable.not_open", 0, track.opens)] if track.opens else []
        for key, start, end in spans:
            title = self._titled(say(key, track=track.id), start, end)
            yield from self._bar(start, end, top, height, title, fill=_CLOSED)

    def _slots(self, indices: list[int], top: float, height: float) -> Iterator[Markup]:
        """The visits and events of a track. A label that its bar cannot hold stands beside it."""
        slots, y = self._exact.slots, top + max((height - 13 - _BAR) / 2, 1)
        shown = [n for n in indices if self._shows(float(slots[n].start), float(slots[n].end))]
        starts = [self._x(float(slots[index].start)) for index in shown] + [self._right]
        taken = self._left
        for place, index in enumerate(shown):
            slot, left = slots[index], starts[place]
            right = self._x(float(slot.end))
            if isinstance(slot.what, Run):
                yield from self._visit(index, y, _BAR)
                taken = max(taken, right)
                continue
            fill, title, labels = self._event(slot)
            start, end = float(slot.start), float(slot.end)
            title = self._titled(title, start, end)
            edge = {"stroke": "#36424f", "stroke_width": 0.6}
            parts = list(self._bar(start, end, y, _BAR, title, fill=fill, rx=2, **edge))
            spaces = (
                (right - left - 1, (left + right) / 2, "middle"),
                (starts[place + 1] - right - 5, right + 3, "start"),
                (left - taken - 5, left - 3, "end"),
            )
            fits = ((own, *space) for own in labels for space in spaces)
            for label, _, x, anchor in (own for own in fits if _width(own[0], 10) <= own[1]):
                look = {"text_anchor": anchor, "pointer_events": "none"}
                parts.append(_text(label, x, y + _BAR / 2, 10, **look))
                right += _width(label, 10) + 3 if anchor == "start" else 0
                break
            taken = max(taken, right)
            yield _tag("g", *parts, **self._data[index])

    def _event(self, slot: Slot) -> tuple[str, str, list[str]]:
        """Its colour, its title, and its labels from the fullest to the shortest."""
        say, what = self._say, slot.what
        assert not isinstance(what, Run)
        count = self._wagons(what.cuts)
        wagons = say.count("wagons", count)
        if isinstance(what, MadeUp) or what.event.send is not None:
            name = what.train if isinstance(what, MadeUp) else what.event.send or ""
            labels = [f"{name} → {self._hour(float(slot.end))}", name]
            return _SEND, say("chart.send", name=name, wagons=wagons), labels
        if (name := what.event.receive or "") or what.event.operation is None:
            return _RECEIVE, say("chart.receive", name=name, wagons=wagons), [name]
        name = what.event.operation
        return self._colours[name], f"{name}: {wagons}", [f"{name} · {count}", str(count)]

    def _legend(self, y: float) -> tuple[list[Markup], float]:
        """Also the height of the whole."""
        say, yard = self._say, self._yard
        is_closed = any(track.closures or track.opens for track in self._tracks)
        keys = [
            (_WORK, "visit", True),
            (_WAIT, "waiting", self._exact.waits),
            (_BREAK, "break", yard.breaks),
            (_CLOSED, "closed", is_closed),
            (_FILL, "fill", True),
            (_ON_TIME, "met", self._exact.deadlines),
            (_LATE, "missed", self._exact.late),
            (_RECEIVE, "received", yard.arrivals),
            (_SEND, "sent", any(own.clear > own.ready for own in self._exact.departures)),
        ]
        entries = [(fill, say(f"chart.key.{key}")) for fill, key, is_used in keys if is_used]
        entries += [(fill, clipped(name, 1, 30)) for name, fill in self._colours.items()]
        marks, x = [], float(_MARGIN)
        for fill, text in entries:
            width = _width(text, 12) * 1.04 + 42
            if x + width > self._right:
                x, y = _MARGIN, y + 20
            shape = "m9-6l6 6l-6 6l-6-6z" if fill in (_ON_TIME, _LATE) else "m0-6h18v12h-18z"
            edge = {"stroke": _SOFT, "stroke_width": 0.5}
            marks.append(_tag("path", d=f"M{x:.1f} {y:.1f}{shape}", fill=fill, **edge))
            marks.append(_text(text, x + 24, y, 12))
            x += width
        return marks, y + 20

    def _now(self, now: float | None, bottom: float) -> Iterator[Markup]:
        if now is not None:
            x = self._x(now)
            line = f"M{x:.1f} {bottom:.1f}V{_TOP}l-4-6h8l-4 6"
            path = _tag("path", d=line, stroke="#d5008f", stroke_width=2, fill="#d5008f")
            yield _tag("g", path, class_="now", pointer_events="none")


def _identity(event: Event) -> tuple[str, tuple[str, ...], object]:
    return event.on, event.cuts, (event.receive, event.operation, event.send)


def _hatching() -> Markup:
    line = _tag("path", d="M0 0v6", stroke="#66717e", stroke_width=2.5)
    turned = {"patternUnits": "userSpaceOnUse", "patternTransform": "rotate(45)"}
    return _tag("pattern", line, id="chart-closed", width=6, height=6, **turned)
