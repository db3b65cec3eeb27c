"""The station's separation rules, and the classes and weights that they speak of."""

from dataclasses import replace
from typing import Literal

from attrs import evolve

from planner.app.deriving import Supply, conditions_of
from planner.app.edits import typed
from planner.app.edits.base import Edit, with_cuts, with_request
from planner.app.edits.orders import OnCuts, cured
from planner.app.facts import Facts
from planner.app.shift import Shift
from planner.domain.language import Phrase
from planner.domain.limits import MAX_BARRIER_WAGONS
from planner.domain.separation import LOCOMOTIVE, PLACES, TAIL, Apart
from planner.domain.stock import Cut
from planner.domain.values import check_whole
from planner.errors import InputError
from planner.formats.tables.goods import classes_in
from planner.solving.explaining.safety import add_barriers


class SetRule(Edit):
    """It takes the place of the `rule`, counted from 0, or else is added."""

    edit: Literal["set_rule"]
    rule: int | None = None
    goods: str
    wagons: str
    from_locomotive: bool = False
    from_tail: bool = False
    from_classes: str = ""
    holds_in: Literal["string", "train", "both"] = "both"
    not_counting: str = ""

    def applied(self, facts: Facts) -> Facts:
        own = classes_in(self.goods)
        others = [*[LOCOMOTIVE] * self.from_locomotive, *[TAIL] * self.from_tail]
        others += classes_in(self.from_classes)
        if len(own) != 1 or not others:
            raise InputError(Phrase(f"app.error.{'no_others' if len(own) == 1 else 'one_class'}"))
        count = typed.number(
            self.wagons, "barriers", lambda n: check_whole(n, 1, MAX_BARRIER_WAGONS)
        )
        places = PLACES if self.holds_in == "both" else self.holds_in
        new = Apart(
            own[0], others, int(count), in_=places, not_counting=classes_in(self.not_counting)
        )
        return _with_rules(facts, self.rule, [new])


class RemoveRule(Edit):
    edit: Literal["remove_rule"]
    rule: int

    def applied(self, facts: Facts) -> Facts:
        return _with_rules(facts, self.rule, [])


def _with_rules(facts: Facts, place: int | None, new: list[Apart]) -> Facts:
    rules = facts.station.apart
    if place is None:
        place = len(rules)
    elif not 0 <= place < len(rules):
        raise InputError(Phrase("app.error.no_such_rule"))
    apart = [*rules[:place], *new, *rules[place + 1 :]]
    return replace(facts, station=evolve(facts.station, apart=apart))


class SetGoods(OnCuts):
    """`tonnes` is the gross weight of each wagon."""

    edit: Literal["set_goods"]
    classes: str | None = None
    tonnes: str | None = None

    def applied(self, facts: Facts) -> Facts:
        def changed(cut: Cut) -> list[Cut]:
            if self.classes is not None:
                cut = evolve(cut, classes=classes_in(self.classes))
            if self.tonnes is not None:
                cut = evolve(cut, tonnes=typed.tonnes(self.tonnes, cut.count))
            return [cut]

        return with_cuts(facts, self.cuts, changed)


class AddBarriers(Edit):
    """To each train that lacks them. The kind is named as in `AskByKind`."""

    edit: Literal["add_barriers"]
    kind: str
    label: str | None = None

    def step(self, shift: Shift) -> Shift:
        facts, kind = with_request(shift.facts, self.label, self.kind)
        yard, spare = shift.present, Supply(facts).spare(conditions_of(facts, kind))

        def offered(cuts: tuple[Cut, ...]) -> list[Cut]:
            return [evolve(cut, kind=kind) if cut.id in spare else cut for cut in cuts]

        before = evolve(
            yard,
            stock={track: offered(cuts) for track, cuts in yard.stock.items()},
            locomotive=evolve(yard.locomotive, holding=offered(yard.locomotive.holding)),
            arrivals=[evolve(own, cuts=offered(own.cuts)) for own in yard.arrivals],
        )
        if (after := add_barriers(before, kind)) == before:
            raise InputError(Phrase("app.error.no_lack"))
        return shift.changed_to(cured(facts, before, after))
