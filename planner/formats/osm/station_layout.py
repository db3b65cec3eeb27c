"""A whole station as tracks with names, directions, roles and capacities."""

import math
from collections.abc import Iterable, Iterator, Sequence

import networkx as nx
from attrs import evolve

from planner.domain.language import Language, Phrase, joined
from planner.domain.limits import MAX_SIDINGS_OFF_A_TREE, MAX_TRACKS
from planner.domain.reach import USUAL_STRING, Passage, Reach, reach_of
from planner.domain.routes import LOCOMOTIVE_METRES
from planner.domain.station import Station, Track
from planner.domain.values import over_limit, shown
from planner.errors import InputError
from planner.formats.osm import geometry
from planner.formats.osm.layout import Layout, credited, omissions, remarks
from planner.formats.osm.naming import name_branches
from planner.formats.osm.pointing import one_way_graph, point_one_way
from planner.formats.osm.running_lines import Choice, Sidings, Verdict, choose_sidings
from planner.formats.osm.sections import Rails, Section
from planner.formats.osm.tree import Branch, LeftOut, Reason
from planner.formats.tables.faults import listed
from planner.formats.tables.names import Names
from planner.formats.tables.units import Scale

_NARROW_LOSS = 0.75
"""Of a siding's worth of 1, where only single wagons pass. Each doubling wins as much back."""
_HANDOVER_WORTH = 0.95
"""The share of its worth that a siding keeps for each handover on the way to it."""
_RUN_ROUND_WORTH = 2.5
"""So running round is worth two sidings, but not three."""


class StationDraft:
    """All that the map settles. What is left open is which tracks are sidings."""

    def __init__(self, rails: Rails, scale: Scale, say: Language) -> None:
        _check_size(rails)
        self._say = say
        self.rails, self.scale, self.network = rails, scale, rails.stretches.network
        # Measured before any loop is opened: a track is no longer for being cut off.
        self._switches = {own: 2 - rails.is_dead_end(own) for own in rails.sections}
        self.near, self.openings = point_one_way(rails)
        if self._points_backwards():
            self.near = {section: 1 - end for section, end in self.near.items()}
        self.ways_in = rails.ways_in()
        course = self._course()
        near, far = (say(f"compass.{geometry.compass(own)}") for own in (course + 180, course))
        self.ends = near, far
        graph = one_way_graph(rails, self.near)
        self._possible = [own for own in rails.sections if rails.may_be_siding(own)]
        self.branches = {own: self._branch(own) for own in self._in_order(graph, course)}
        self.names = self._names()
        self.graph = nx.relabel_nodes(graph, self.names)
        self._running = {name: self._track(own, False) for own, name in self.names.items()}
        self._sidings = {name: self._track(own, True) for own, name in self.names.items()}

    def choose(self, keep_clear: Iterable[str], sidings: Iterable[str]) -> Sidings:
        find = Names("track", self.graph).find
        clear, required = frozenset(map(find, keep_clear)), frozenset(map(find, sidings))
        for name in sorted(clear & required):
            raise InputError(Phrase("map_choice.both_roles", name=shown(name)))
        possible = self.possible - clear | required
        if not possible:
            raise InputError(Phrase("map_choice.all_clear"))
        spare = (
            name
            for own, name in self.names.items()
            if self.rails.is_inner(own) and self._sidings[name].capacity
        )
        choice = Choice(
            self.graph,
            metres={name: track.length for name, track in self._running.items()},
            possible=possible,
            required=required,
            spare=frozenset(spare) - possible - clear,
            ways_in=frozenset(self.names[own] for own in self.ways_in) - required,
        )
        return choose_sidings(choice, lambda chosen: self._verdict(chosen, possible))

    @property
    def possible(self) -> Sidings:
        """The tracks that are long enough for sidings."""
        return frozenset(self.names[own] for own in self._possible)

    def reach(self, sidings: Sidings) -> Reach:
        for name in sorted(sidings):
            if sidings.issuperset(beside := list(nx.all_neighbors(self.graph, name))):
                raise InputError(
                    Phrase("map_choice.shut_in", name=shown(name), names=listed(beside))
                )
        station = Station(self._tracks(sidings), assembly=min(sidings))
        return reach_of(station, self.scale.wagon_length)

    def layout(self, sidings: Sidings, reach: Reach) -> Layout:
        notes = {name: self._note(own, sidings, reach) for own, name in self.names.items()}
        names = {self.branches[own]: name for own, name in self.names.items()}
        passed = {name: own.stretch.nodes for own, name in self.names.items() if not own.is_outside}
        tracks = self._tracks(sidings)
        left_out = omissions(names, passed, self.rails.stretches, self._say)
        layout = Layout(tracks, credited(notes, self._say), left_out)
        # A tree needs none of the rest, and with it could not be worked by trips.
        if Station(tracks, min(sidings)).is_tree:
            return layout
        metres = self.scale.wagon_length
        return evolve(layout, ends=self.ends, slot_metres=metres, out_of_reach=reach.out_of_reach)

    def _verdict(self, sidings: Sidings, possible: Sidings) -> Verdict:
        reach = self.reach(sidings)
        passages = {name: own for name, own in reach.passages.items() if name in possible}
        score = math.fsum(map(_worth, passages.values()))
        # With one siding there is no shunting to do.
        score += _RUN_ROUND_WORTH * (reach.runs_round and len(passages) > 1)
        narrow = frozenset(name for name, own in passages.items() if own.wagons < USUAL_STRING)
        wanting = possible.intersection(reach.cramped).union(reach.out_of_reach)
        return Verdict(score, wanting, narrow, reach.runs_round)

    def _tracks(self, sidings: Sidings) -> tuple[Track, ...]:
        return tuple(
            (self._sidings if name in sidings else self._running)[name] for name in self._running
        )

    def _track(self, section: Section, is_siding: bool) -> Track:
        name, stretch = self.names[section], section.stretch
        parents = [self.names[own] for own, _ in self.rails.joints[section, self.near[section]]]
        usable = round(stretch.metres - stretch.overhang)
        capacity: int | None = self.scale.capacity(usable, self._switches[section])
        # A track that is kept clear has its capacity too, so that its role alone need be edited.
        if not is_siding and self.rails.is_dead_end(section):
            room = evolve(self.scale, clearance=LOCOMOTIVE_METRES).capacity(usable)
            capacity = min(room, capacity or 0) if section in self._possible else room
        if not is_siding and section not in self._possible:
            is_limited = self.rails.is_dead_end(section) and section not in self.ways_in
            capacity = capacity if is_limited else None
        use = "siding" if is_siding else "running"
        is_plain = is_siding != bool(self.graph.out_degree(name))
        return Track(
            name,
            round(stretch.metres),
            parent=tuple(parents),
            capacity=capacity,
            use=None if is_plain else use,
        )

    def _points_backwards(self) -> bool:
        """Most dead ends should open at the near end, so that a plain fan becomes a tree."""
        votes = {True: 0, False: 0}
        for section, near in self.near.items():
            facing = bool(self.rails.joints[section, near]) - bool(
                self.rails.joints[section, 1 - near]
            )
            if section.is_outside:
                votes[False] -= facing
            elif self.rails.may_be_siding(section):
                votes[True] += facing
        return (votes[True], votes[False], math.sin(math.radians(self._course()))) < (0, 0, 0)

    def _course(self) -> float:
        """The bearing from near to far, over all the yard's tracks."""
        points = self.network.points
        return geometry.mean_bearing(
            (points[own.node(near)], points[own.node(1 - near)])
            for own, near in self.near.items()
            if not own.is_outside
        )

    def _in_order(self, graph: "nx.DiGraph[Section]", course: float) -> Iterator[Section]:
        """Parents before their children, from left to right."""
        points = self.network.points
        origin = points[self.rails.sections[0].node(0)]
        roots = [own for own in graph if not graph.in_degree(own)]
        roots.sort(key=lambda own: geometry.aside(origin, course, points[own.stretch.end]))
        waiting, pending = dict(graph.in_degree), roots[::-1]
        while pending:
            yield (section := pending.pop())
            for child in reversed(self.rails.left_to_right((section, 1 - self.near[section]))):
                waiting[child] -= 1
                if not waiting[child]:
                    pending.append(child)

    def _branch(self, section: Section) -> Branch:
        stretch, rails = section.stretch, self.rails
        if section.is_outside:
            return Branch([stretch])
        left_out = [LeftOut(node, Reason.SHARP) for node in rails.sharp_joints(section)]
        left_out += [LeftOut(node, Reason.CROSSING) for node in stretch.crossings]
        if stretch.is_blocked:
            left_out.append(LeftOut(stretch.end, Reason.BLOCKED))
        elif stretch.end in self.network.turntables:
            left_out.append(LeftOut(stretch.end, Reason.TURNTABLE))
        return Branch([stretch], left_out=left_out)

    def _names(self) -> dict[Section, str]:
        """They do not depend on what is kept clear, as the user changes that by name."""
        given = {
            branch: self._say("map_track.main_line", compass=self.ends[self.near[own] == 0])
            for own, branch in self.branches.items()
            if own.is_outside
        }
        sidings = {self.branches[own] for own in self._possible}
        names = name_branches(list(self.branches.values()), sidings, given)
        return {own: names[branch] for own, branch in self.branches.items()}

    def _note(self, section: Section, sidings: Sidings, reach: Reach) -> str:
        name, near = self.names[section], self.near[section]
        is_headshunt = self.rails.is_dead_end(section) and name not in sidings
        facts = {
            "outside": section.is_outside,
            "headshunt": is_headshunt,
            "clear": section in self._possible and name not in sidings,
            "out_of_reach": name in reach.out_of_reach,
            "parted": any(opening.end[0] is section for opening in self.openings),
        }
        true: list[str] = [Phrase(f"map_track.{fact}") for fact, holds in facts.items() if holds]
        if name in sidings:
            true += remarks(self.branches[section], self.network)
        to = Phrase("map_track.to", node=section.node(1 - near))
        return joined(". ", [Phrase("map_track.from", node=section.node(near), rest=to), *true])


def _worth(passage: Passage) -> float:
    narrowness = 1 - math.log(passage.wagons, USUAL_STRING)
    return (1 - _NARROW_LOSS * narrowness) * _HANDOVER_WORTH**passage.handovers


def _check_size(rails: Rails) -> None:
    sections: Sequence[Section] = rails.sections
    sidings = sum(map(rails.may_be_siding, sections))
    for count, limit, noun in (
        (len(sections), MAX_TRACKS, "tracks"),
        (sidings, MAX_SIDINGS_OFF_A_TREE, "sidings"),
    ):
        if count > limit:
            raise InputError(Phrase("in_map.large_station", excess=over_limit(count, noun, limit)))
