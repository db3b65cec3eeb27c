"""Why the safety rules leave a job no plan, and the barrier wagons that would give it one."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from attrs import evolve

from planner.domain.advice import Cure, Reason
from planner.domain.blocks import AnyOrder, Block, OfKind, named_cuts
from planner.domain.features import WEIGHT
from planner.domain.language import Phrase, load_language, wordings
from planner.domain.objective import Objective
from planner.domain.separation import ENDS, LOCOMOTIVE, STRING, TRAIN, Apart
from planner.domain.values import check_text, did_you_mean, kilograms, shown
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError
from planner.ir.free.lowering import FreeLowered, as_separation, class_bits, lower
from planner.ir.free.make_up import (
    EXTRA,
    MOST_STEPS,
    MakeUps,
    Sort,
    sort_of,
    usable_cuts,
    with_fewest,
)
from planner.ir.free.obstacles import Cause, Obstacle, obstacles
from planner.solving.explaining.words import Sentence

SAFETY_CAUSES = Cause.TOO_HEAVY, Cause.NO_BARRIERS, Cause.NO_SAFE_ORDER
_MOST_TRIED = 12
_MOST_BARRIERS = 2_000
_PLAIN = Sort(EXTRA, 0, 1)


def safety_reason(lowered: FreeLowered, found: Obstacle, say: Sentence) -> Reason:
    if found.cause is Cause.NO_SAFE_ORDER:
        return _lack_in_train(lowered, found.item, say)
    yard = lowered.yard
    cut = yard.cuts[lowered.cuts[found.item]]
    if found.cause is Cause.NO_BARRIERS:
        rules = (r for r in yard.apart if STRING in r.in_ and LOCOMOTIVE in r.from_)
        rule = next(r for r in rules if r.class_ in cut.classes and r.wagons == found.needed)
        wagons, name = say("unsafe.barriers", n=found.needed), say("safety.class", name=rule.class_)
        blanks: dict[str, Any] = {
            "cut": say.cut(cut),
            "name": name,
            "wagons": wagons,
            "present": found.present,
        }
        return Reason(say("unsafe.no_barriers", **blanks), [cut.id])
    names = list(dict.fromkeys(lowered.tracks[track] for track in found.tracks))
    limit = max((yard.station[name].max_tonnes or 0 for name in names), default=yard.max_tonnes)
    blanks = {"cut": say.cut(cut), "weight": _tonnes(cut.tonnes), "limit": _tonnes(limit)}
    if not names:
        return Reason(say("unsafe.too_heavy", **blanks), [cut.id])
    return Reason(say.about("unsafe.too_heavy", names, say.track, "and", **blanks), [cut.id], names)


def with_safety_rules(reason: Reason, yard: Yard, say: Sentence) -> Reason:
    """For a job that no plain fact rules out."""
    text: str = reason
    if WEIGHT in yard.features:
        text = say("unsafe.with_weight", reason=text)
    if yard.apart:
        text = say("unsafe.with_separation", reason=text)
    return Reason(text, reason.cuts, reason.tracks)


def _tonnes(tonnes: float | None) -> dict[str, str]:
    """To the kilogram, or a cut might seem to weigh no more than its limit."""
    return {
        code: load_language(code).number(kilograms(tonnes or 0) / 1000, 3) for code in wordings("")
    }


def _lack_in_train(lowered: FreeLowered, index: int, say: Sentence) -> Reason:
    """It names one rule and one side of it, if that alone accounts for all that is lacking."""
    yard, problem, name = lowered.yard, lowered.problem, lowered.trains[index]
    train, bits = problem.trains[index], class_bits(lowered.yard)
    groups = {need.group for need in train.blocks}
    # By the problem's classes, which on a day are those that operations leave.
    cuts = [cut for group in groups for cut in problem.members[group]]
    present = {word for word in bits if any(problem.classes[cut] & bits[word] for cut in cuts)}
    rules = [rule for rule in yard.apart if TRAIN in rule.in_ and rule.class_ in present]
    sides = [(rule, word) for rule in rules for word in rule.from_ if word in {*present, *ENDS}]

    def needs_them_all(rule: Apart, word: str) -> bool:
        alone = evolve(problem, apart=(as_separation(rule, bits)._replace(others=bits[word]),))
        fewer, usable = [_PLAIN] * (needed - 1), usable_cuts(problem, train)
        make_ups = MakeUps(alone, train, usable, fewer, MOST_STEPS // _MOST_TRIED)
        return make_ups.can_finish(make_ups.start) is False

    def about(rules: Sequence[Apart]) -> list[str]:
        ruled = sum({bits[rule.class_] for rule in rules})
        return list(dict.fromkeys(lowered.cuts[c] for c in cuts if problem.classes[c] & ruled))

    order, is_fewest = with_fewest(problem, train, [_PLAIN] * _MOST_BARRIERS)
    if not (needed := (order or []).count(_PLAIN)):
        return Reason(say("unsafe.no_order", train=name), about(rules))
    blanks = {"train": name, "wagons": say("unsafe.more_barriers", n=needed)}
    for rule, word in (side for side in sides[:_MOST_TRIED] if needs_them_all(*side)):
        other = say(f"unsafe.{word}") if word in ENDS else say("safety.other", name=word)
        own = say("safety.class", name=rule.class_)
        return Reason(say("unsafe.between", **blanks, name=own, other=other), about([rule]))
    names = say.listed(
        [*dict.fromkeys(r.class_ for r in rules)], lambda w: say("safety.class", name=w)
    )
    key = "unsafe.for_classes" if is_fewest else "unsafe.would_do"
    return Reason(say(key, **blanks, names=names), about(rules))


def add_barriers(yard: Yard, kind: str) -> Yard:
    """The yard in which each train that lacks barrier wagons asks for them, of this kind.

    They are put in where the rules need them, which may part a block in two. No rule changes.
    Raises `InputError` if the yard has too few such wagons to spare.
    """
    require_yard(yard, "add_barriers")
    if fault := check_text(kind):
        raise InputError(f"kind {fault}")
    if (cure := with_barriers(yard, kind)) is None:
        kinds = {cut.kind for cut in yard.cuts.values() if cut.kind}
        hint = "" if kind in kinds else did_you_mean(kind, kinds)
        raise InputError(Phrase("unsafe.too_few", kind=shown(kind), hint=hint))
    return cure.yard


def lacks_barriers(yard: Yard) -> bool:
    return bool(yard.apart and _short_trains(_lowered(yard)))


def barrier_kinds(yard: Yard) -> list[str]:
    """Those worth offering, with the most wagons to spare first. None if no train lacks any."""
    if not yard.apart or not _short_trains(lowered := _lowered(yard)):
        return []
    kinds = dict.fromkeys(cut.kind for cut in yard.cuts.values() if cut.kind is not None)
    spare = {kind: sum(sort.wagons for sort in _spare(lowered, kind)) for kind in kinds}
    return sorted(filter(spare.__getitem__, spare), key=lambda kind: -spare[kind])


def with_barriers(yard: Yard, kind: str) -> Cure | None:
    """None if there are too few of that kind."""
    say, added = Sentence(), list[str]()
    for name in _short_trains(lowered := _lowered(yard)):
        train = lowered.problem.trains[lowered.trains.index(name)]
        if (order := with_fewest(lowered.problem, train, _spare(lowered, kind))[0]) is None:
            return None
        blocks = list(_blocks(lowered, name, order, kind))
        yard = evolve(
            yard, trains=[evolve(t, cuts=blocks) if t.id == name else t for t in yard.trains]
        )
        wagons = say("count.wagons", n=sum(sort.wagons for sort in order if sort.group == EXTRA))
        added.append(say("unsafe.to_train", wagons=wagons, train=name))
        lowered = _lowered(yard)
    return Cure(
        say("unsafe.add", kind=kind, added=say.listed(added, lambda own: own) if added else ""),
        yard,
    )


def _lowered(yard: Yard) -> FreeLowered:
    return lower(yard, Objective(("minutes",)))


def _short_trains(lowered: FreeLowered) -> list[str]:
    found = obstacles(lowered.problem)
    return [lowered.trains[own.item] for own in found if own.cause is Cause.NO_SAFE_ORDER]


def _spare(lowered: FreeLowered, kind: str) -> list[Sort]:
    """The cuts of a kind that the trains can do without: the least dangerous and shortest first."""
    yard, problem = lowered.yard, lowered.problem
    sorts = sorted(
        Sort(EXTRA, problem.classes[number], cut.count)
        for number in (problem.day.first_forms if problem.day else range(len(lowered.cuts)))
        if yard.available_as(cut := yard.cuts[lowered.cuts[number]]) == kind
    )
    blocks = (b for train in yard.trains if train.id in lowered.trains for b in train.cuts)
    asked = sum(b.wagons for b in blocks if isinstance(b, OfKind) and b.kind == kind)
    asked += sum(own.wagons or 0 for own in yard.operations if own.kind == kind)
    while sorts and asked > 0:
        asked -= sorts.pop().wagons
    return sorts[:_MOST_BARRIERS]


def _blocks(lowered: FreeLowered, name: str, order: list[Sort], kind: str) -> Iterator[Block]:
    """The train's blocks, parted wherever the order has barriers put in."""
    problem, train = lowered.problem, next(t for t in lowered.yard.trains if t.id == name)
    needs = problem.trains[lowered.trains.index(name)].blocks
    at, wagons, places = 0, 0, list[int | None]()
    for sort in order:
        places.append(None if sort.group == EXTRA else at)
        wagons += sort.wagons * (sort.group != EXTRA)
        if at < len(needs) and wagons == needs[at].wagons:
            at, wagons = at + 1, 0
    left = {need.group: list(problem.members[need.group]) for need in needs}
    for place, pairs in groupby(zip(places, order, strict=True), lambda pair: pair[0]):
        sorts = [sort for _, sort in pairs]
        block = OfKind(kind, 1) if place is None else train.cuts[place]
        if isinstance(block, OfKind):
            yield OfKind(block.kind, sum(sort.wagons for sort in sorts))
            continue
        assert place is not None
        cuts, own = [], left[needs[place].group]
        for sort in sorts:
            own.remove(cut := next(cut for cut in own if sort_of(problem, cut) == sort))
            cuts.append(lowered.cuts[cut])
        is_whole = set(cuts) == set(named_cuts(block))
        yield block if is_whole else AnyOrder(cuts) if cuts[1:] else cuts[0]
