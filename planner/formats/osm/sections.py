"""The yard track that hangs together, as sections from switch to switch."""

from collections.abc import Iterator

from attrs import define, field, frozen

from planner.formats.osm.geometry import metres
from planner.formats.osm.stretches import Stretch, Stretches

MAIN_LINE_METRES = 1500
"""Where the main line is followed, it belongs to the station this far from the given node."""
SHORTEST_DEAD_END = 80
"""Metres. A shorter dead end is a headshunt."""
SHORTEST_THROUGH_SIDING = 200
"""Metres. A shorter track between two switches is a running track."""


@frozen(eq=False)
class Section:
    """A future track. Its end 0 is the switch where the stretch starts; end 1 is the other."""

    stretch: Stretch
    is_outside: bool = False
    """It is the main line beyond the station."""

    def node(self, end: int) -> int:
        return self.stretch.end if end else self.stretch.nodes[0]

    def step(self, end: int) -> tuple[int, ...]:
        """The node at this end, and the next one along the section."""
        return self.stretch.nodes[:-3:-1] if end else self.stretch.nodes[:2]


SectionEnd = tuple[Section, int]


@define
class Rails:
    """`joints` gives, for each end of a section, the ends that a train can run on to."""

    stretches: Stretches
    sections: list[Section] = field(factory=list)
    joints: dict[SectionEnd, list[SectionEnd]] = field(factory=dict)
    by_step: dict[tuple[int, ...], SectionEnd] = field(factory=dict)

    def is_dead_end(self, section: Section) -> bool:
        if section.is_outside:
            return not section.stretch.onward and self._is_stopped(section)
        return not (self.joints[section, 0] and self.joints[section, 1])

    def is_inner(self, section: Section) -> bool:
        """It joins two switches of the station, and is neither the main line nor the way to it."""
        met = (self.joints[section, end] for end in (0, 1))
        joins_yard_track = all(any(not own.is_outside for own, _ in ends) for ends in met)
        return joins_yard_track and not section.stretch.is_main_line

    def may_be_siding(self, section: Section) -> bool:
        if self.is_dead_end(section):
            return not section.is_outside and section.stretch.metres >= SHORTEST_DEAD_END
        return self.is_inner(section) and section.stretch.metres >= SHORTEST_THROUGH_SIDING

    def ways_in(self) -> list[Section]:
        """The headshunts that take any string: the main line, or else where it was cut off."""
        outside = [own for own in self.sections if own.is_outside and not self.is_dead_end(own)]
        return outside or [
            section
            for section in self.sections
            if not (section.stretch.onward or self._is_stopped(section))
            and not self.may_be_siding(section)
            and (
                len(self.joints[section, 0]) > 1
                or section.node(1) in self.stretches.network.clipped
            )
        ]

    def left_to_right(self, end: SectionEnd) -> list[Section]:
        """What a train can run on to."""
        if not self.joints[end]:
            return []
        node, before = end[0].step(end[1])
        arms = self.stretches.network.onward(before, node)
        ordered = sorted(self.joints[end], key=lambda met: arms.index(met[0].step(met[1])[1]))
        return [section for section, _ in ordered]

    def sharp_joints(self, section: Section) -> Iterator[int]:
        """Its nodes where rails meet that no train of the station can get onto."""
        network = self.stretches.network
        for node in map(section.node, (0, 1) if section.stretch.behind else (0,)):
            strange = [arm for arm in network.links[node] if (node, arm) not in self.by_step]
            own = section.step(1)[1] if node == section.node(1) else None
            if any(arm != own and not network.links[node][arm].is_main_line for arm in strange):
                yield node

    def part(self, end: SectionEnd) -> list[SectionEnd]:
        """Takes this end off its switch, and returns what it met there."""
        met, self.joints[end] = self.joints[end], []
        for other in met:
            self.joints[other].remove(end)
        return met

    def join(self, end: SectionEnd, met: list[SectionEnd]) -> None:
        self.joints[end] += met
        for other in met:
            self.joints[other].append(end)

    def _is_stopped(self, section: Section) -> bool:
        """The map shows that the track ends, as opposed to not showing more of it."""
        stretch, network = section.stretch, self.stretches.network
        has_stop = stretch.overhang or network.features.get(stretch.end) == "buffer_stop"
        return bool(has_stop) or stretch.end in network.turntables or stretch.end in network.barred


def from_a_switch(stretches: Stretches, node: int, towards: int) -> Stretch | None:
    """The whole stretch that has this step, starting at a switch; None if it has no switch."""
    ahead = stretches.leaving(node, towards)
    for _ in range(2):
        back = stretches.leaving(ahead.end, ahead.nodes[-2])
        if ahead.onward and len(stretches.network.links[ahead.end]) > 2:
            return back
        ahead = back
    return None


def gather(stretches: Stretches, first: Stretch, main_line_near: int | None = None) -> Rails:
    """All that a train can reach from `first`, with any reversals, short of the main line.

    The main line is followed only about the node `main_line_near`.
    """
    rails = _gather(stretches, first, main_line_near)
    # Whichever node the user gives, the station's tracks must get the same names.
    start = min(step for step, (section, _) in rails.by_step.items() if not section.is_outside)
    return _gather(stretches, stretches.leaving(*start), main_line_near)


def _gather(stretches: Stretches, first: Stretch, main_line_near: int | None) -> Rails:
    points, rails = stretches.network.points, Rails(stretches)

    def is_outside(stretch: Stretch) -> bool:
        if not stretch.is_main_line or main_line_near is None:
            return stretch.is_main_line
        limits = (points[stretch.nodes[0]], points[stretch.end])
        return any(metres(points[main_line_near], limit) > MAIN_LINE_METRES for limit in limits)

    def add(section: Section) -> SectionEnd:
        rails.sections.append(section)
        rails.joints |= {(section, 0): [], (section, 1): []}
        for end in (0, 1) if section.stretch.onward and not section.is_outside else (0,):
            rails.by_step[section.step(end)] = section, end
        return section, 0

    add(Section(first))
    # The list grows while it is read.
    for section in rails.sections:
        for end, node, arm in _ways_on(section, stretches):
            if (other := rails.by_step.get((node, arm))) is None:
                ahead = stretches.leaving(node, arm)
                if section.is_outside and is_outside(ahead):
                    continue
                other = add(Section(ahead, is_outside(ahead)))
            if other not in rails.joints[section, end]:
                rails.join((section, end), [other])
    return rails


def _ways_on(section: Section, stretches: Stretches) -> Iterator[tuple[int, int, int]]:
    """The end of the section, its switch, and the next node beyond."""
    stretch = section.stretch
    start, second = stretch.nodes[:2]
    yield from ((0, start, arm) for arm in stretches.network.onward(second, start))
    if not section.is_outside:
        yield from ((1, stretch.end, arm) for arm in stretch.onward)
