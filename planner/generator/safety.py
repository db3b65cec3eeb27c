"""Gives a generated yard weights, dangerous goods and rules for both."""

import random

from attrs import evolve

from planner.domain.blocks import OfKind, named_cuts
from planner.domain.separation import LOCOMOTIVE, STRING, TAIL, TRAIN, Apart, breach
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.domain.train import Train
from planner.domain.yard import Yard

_FLAMMABLE, _TOXIC = "flammable", "toxic"
_EMPTY, _LOADED = 24, (68, 85, 90)
"""The tonnes of a wagon."""
_TONNES_PER_SLOT = 50
"""Of a pull: a string of loaded wagons is too heavy well before it is too long."""
_SHARES_DANGEROUS = 0, 0.3, 0.7
"""Of the cuts of a block."""
_SHARE_TOXIC, _SHARE_CHANGING = 0.25, 0.4
_DRAWS = 20
"""For a train, until it has some dangerous goods. A very short one can have none."""
_BEHIND_THE_LOCOMOTIVE = 3
_RULES = (
    Apart(_FLAMMABLE, LOCOMOTIVE, 1, in_=STRING),
    Apart(_TOXIC, LOCOMOTIVE, 1, in_=STRING),
    Apart(_FLAMMABLE, LOCOMOTIVE, _BEHIND_THE_LOCOMOTIVE, in_=TRAIN),
    Apart(_TOXIC, LOCOMOTIVE, _BEHIND_THE_LOCOMOTIVE, in_=TRAIN),
    Apart(_TOXIC, (_FLAMMABLE, TAIL), 1, in_=TRAIN),
)


def with_safety_rules(rng: random.Random, yard: Yard) -> Yard:
    """Every train has an order that keeps the rules. Only the classes in use get a rule."""
    trains = [evolve(t, head=None if t.track else rng.choice(list(End))) for t in yard.trains]
    classes: dict[str, str] = {}
    for train in (train for train in trains if train.head):
        classes |= next(filter(None, (_classes(rng, yard, train) for _ in range(_DRAWS))), {})
    named = {cut for _, cut in yard.targets}

    def weighed(cut: Cut) -> Cut:
        is_loaded = cut.id in named or cut.deliver_to or (not cut.kind and rng.random() < 0.5)
        tonnes = cut.count * (rng.choice(_LOADED) if is_loaded else _EMPTY)
        return evolve(cut, tonnes=tonnes, classes=classes.get(cut.id, ()))

    stock = {siding: list(map(weighed, cuts)) for siding, cuts in yard.stock.items()}
    heaviest = max(cut.tonnes or 0 for cuts in stock.values() for cut in cuts)
    used = {*classes.values(), LOCOMOTIVE, TAIL}
    rules = [evolve(r, from_=[w for w in r.from_ if w in used]) for r in _RULES if r.class_ in used]
    limit = max(round(_TONNES_PER_SLOT * (yard.pull_limit or 30)), heaviest + 2 * max(_LOADED))
    return evolve(yard, stock=stock, trains=trains, max_tonnes=limit, apart=rules)


def _classes(rng: random.Random, yard: Yard, train: Train) -> dict[str, str]:
    """Some blocks are rich in dangerous goods, and neighbours on a siding mostly carry the same."""
    blocks, classes = list[list[Cut]](), dict[str, str]()
    for block in train.cuts if train.head is End.FAR else train.cuts[::-1]:
        by_kind = [Cut("", block.wagons)] if isinstance(block, OfKind) else []
        blocks.append(by_kind + [yard.cuts[cut] for cut in named_cuts(block)])
        share, own = rng.choice(_SHARES_DANGEROUS), None
        for at, cut in enumerate(named_cuts(block)):
            if not at or rng.random() < _SHARE_CHANGING:
                own = _TOXIC if rng.random() < _SHARE_TOXIC else _FLAMMABLE
                own = own if rng.random() < share else None
            classes |= {cut: own} if own else {}
    while found := breach(_RULES, TRAIN, [c for cuts in blocks for c in _sorted(cuts, classes)]):
        del classes[found.cut.id]
    return classes


def _sorted(block: list[Cut], classes: dict[str, str]) -> list[Cut]:
    """From the locomotive, in an order that is likely to keep the rules."""
    plain, flammable, toxic = (
        [evolve(cut, classes=own or ()) for cut in block if classes.get(cut.id) == own]
        for own in (None, _FLAMMABLE, _TOXIC)
    )
    first = _BEHIND_THE_LOCOMOTIVE
    return [*plain[:first], *flammable, *plain[first : first + 1], *toxic, *plain[first + 1 :]]
