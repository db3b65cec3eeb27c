"""Cuts a tree of tracks out of a network that has loops.

Each switch is reached by one route. Any other track to it ends there, as a through track; then so
does that route, unless at least two sidings lie beyond. Links and the main line are left out.
"""

from collections.abc import Iterator
from enum import StrEnum, auto

from attrs import define, field, frozen

from planner.formats.osm.routes import LINK_METRES, Routes
from planner.formats.osm.stretches import Stretch, Stretches


class Reason(StrEnum):
    """Why rails are left out. The words for each are under `left_out`."""

    TRAILING = auto()
    CROSSING = auto()
    BLOCKED = auto()
    TURNTABLE = auto()
    MAIN_LINE = auto()
    LINK = auto()
    BEYOND = auto()
    SHARP = auto()


@frozen
class LeftOut:
    """Rails that leave the tree at `node`; `towards` is the next node of a trailing branch."""

    node: int
    reason: Reason
    towards: int | None = None


@define(eq=False)
class Branch:
    """A track of the tree. `is_through` marks one that ends at a switch, not at a dead end."""

    stretches: list[Stretch]
    children: list["Branch"] = field(factory=list)
    left_out: list[LeftOut] = field(factory=list)
    is_through: bool = False

    @property
    def metres(self) -> float:
        return sum(stretch.metres for stretch in self.stretches)

    @property
    def end(self) -> int:
        return self.stretches[-1].end

    @property
    def nodes(self) -> list[int]:
        """All but the first, which belongs to the track before."""
        return [node for stretch in self.stretches for node in stretch.nodes[1:]]

    def walk(self) -> Iterator["Branch"]:
        """Parents before their children, from left to right."""
        pending = [self]
        while pending:
            yield (branch := pending.pop())
            pending += reversed(branch.children)

    def sidings(self) -> list["Branch"]:
        return [branch for branch in self.walk() if not branch.children]


def cut_tree(stretches: Stretches, entry: int, towards: int, *, main_line: bool = False) -> Branch:
    routes = Routes(stretches, stretches.leaving(entry, towards), main_line)
    return _Pruner(routes).tree()


class _Pruner:
    """Works from the far ends inwards, turning each stretch into a branch or into a reason."""

    def __init__(self, routes: Routes) -> None:
        self._routes = routes
        self._grown: dict[tuple[int, ...], Branch | Reason] = {}

    def tree(self) -> Branch:
        for stretch in reversed(self._routes.order):
            self._grown[stretch.nodes[:2]] = self._grow(stretch)
        first = self._routes.order[0]
        root = self._grown[first.nodes[:2]]
        if isinstance(root, Reason):
            return Branch([first], left_out=[LeftOut(first.end, root)], is_through=True)
        return root

    def _grow(self, stretch: Stretch) -> Branch | Reason:
        end = stretch.end
        if not stretch.onward:
            return Branch([stretch], left_out=self._passed(stretch))
        if self._routes.best[end] is not stretch:
            return Branch([stretch], left_out=self._crossed(stretch), is_through=True)
        children, reasons = self._beyond(stretch)
        left_out = self._passed(stretch)
        fans_out = len(children) > 1 or any(child.children for child in children)
        if end in self._routes.meetings and not fans_out:
            left_out.append(LeftOut(end, Reason.BEYOND))
            return Branch([stretch], left_out=left_out, is_through=True)
        if not children:
            return Reason.MAIN_LINE if Reason.MAIN_LINE in reasons else Reason.LINK
        left_out += [LeftOut(end, reason) for reason in reasons]
        if len(children) > 1:
            return Branch([stretch], children, left_out)
        # With one way on, the switch is no fork of the tree, and the track goes on.
        [rest] = children
        rest.stretches.insert(0, stretch)
        rest.left_out[:0] = left_out
        return rest

    def _beyond(self, stretch: Stretch) -> tuple[list[Branch], list[Reason]]:
        fates = [self._fate(stretch.end, node) for node in stretch.onward]
        branches = [fate for fate in fates if isinstance(fate, Branch)]
        # Where only links lead on, one of them is the last piece of a longer through track.
        kept = [branch for branch in branches if not _is_link(branch)] or branches[:1]
        reasons = [fate for fate in fates if isinstance(fate, Reason)]
        return kept, reasons + [Reason.LINK] * (len(branches) - len(kept))

    def _fate(self, node: int, towards: int) -> Branch | Reason:
        run = self._routes.has_run(node, towards)
        return self._grown.get((node, towards), Reason.LINK if run else Reason.MAIN_LINE)

    def _passed(self, stretch: Stretch) -> list[LeftOut]:
        left_out = self._crossed(stretch)
        for node in stretch.behind:
            if not self._routes.has_run(stretch.end, node):
                if self._routes.stretches.leaving(stretch.end, node).is_main_line:
                    left_out.append(LeftOut(stretch.end, Reason.MAIN_LINE))
                else:
                    left_out.append(LeftOut(stretch.end, Reason.TRAILING, node))
        if stretch.is_blocked:
            left_out.append(LeftOut(stretch.end, Reason.BLOCKED))
        elif stretch.end in self._routes.stretches.network.turntables:
            left_out.append(LeftOut(stretch.end, Reason.TURNTABLE))
        return left_out

    @staticmethod
    def _crossed(stretch: Stretch) -> list[LeftOut]:
        return [LeftOut(node, Reason.CROSSING) for node in stretch.crossings]


def _is_link(branch: Branch) -> bool:
    return branch.is_through and branch.metres < LINK_METRES
