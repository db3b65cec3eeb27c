"""Gives a generated yard weights, dangerous goods and rules for both."""

import random
from itertools import groupby

from attrs import evolve

from planner.domain.blocks import OfKind, named_cuts
from planner.domain.separation import LOCOMOTIVE, STRING, TAIL, TRAIN, Apart
from planner.domain.stock import Cut
from planner.domain.track import End
from planner.domain.train import Train
from planner.domain.yard import Yard

_FLAMMABLE, _TOXIC = "flammable", "toxic"
_EMPTY, _LOADED = 24, (68, 85, 90)
"""The tonnes of a wagon."""
_TONNES_PER_SLOT = 50
"""Of a pull: a string of loaded wagons is too heavy well before it is too long."""
_SHARE_DANGEROUS, _SHARE_TOXIC = 0.3, 0.3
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
    classes = {cut: own for t in trains if t.head for cut, own in _classes(rng, yard, t).items()}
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
    """Neighbours on a siding mostly carry the same. As listed, the cuts keep the rules."""
    row: list[str | None] = []
    for block in train.cuts:
        row += [None] * block.wagons if isinstance(block, OfKind) else named_cuts(block)
    inner = (row if train.head is End.FAR else row[::-1])[_BEHIND_THE_LOCOMOTIVE:-1]
    home = {cut.id: siding for siding, cuts in yard.stock.items() for cut in cuts}
    classes, before = dict[str, str](), None
    for siding, run in groupby(inner, lambda cut: cut and home[cut]):
        own = None
        if siding and rng.random() < _SHARE_DANGEROUS:
            own = _TOXIC if rng.random() < _SHARE_TOXIC else _FLAMMABLE
        cuts = list(run)[before is not None and own != before :]
        classes |= {cut: own for cut in cuts if cut and own}
        before = own
    return classes
