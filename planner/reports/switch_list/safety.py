"""What the list says of weights, barrier wagons and rules. Other yards get none of it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from planner.domain.job import head_of
from planner.domain.language import Language, printable
from planner.domain.replay import Replay
from planner.domain.separation import TRAIN
from planner.domain.stock import Cut
from planner.domain.train import Train
from planner.domain.yard import Yard
from planner.formats.rule_sentences import rule_sentences
from planner.reports import wagons
from planner.reports.ends import end_name


def has_weights(yard: Yard) -> bool:
    is_given = any(own.becomes and own.becomes.wagon_tonnes for own in yard.operations)
    return is_given or any(cut.tonnes is not None for cut in yard.cuts.values())


def checked_rules(yard: Yard, say: Language) -> Iterator[str]:
    """A line for each, between a heading and the word that no others were checked."""
    if not (rules := list(rule_sentences(yard, say))):
        if (
            has_weights(yard)
            or any(cut.classes for cut in yard.cuts.values())
            or _gives_class(yard)
        ):
            yield say("checked.none")
        return
    yield say("checked.these")
    yield from (printable(f"{n}. {own[0].upper()}{own[1:]}.") for n, own in enumerate(rules, 1))
    headless = [train.id for train in yard.trains if head_of(yard, train) is None]
    if headless and _has_train_rules(yard):
        key = "checked.no_heads" if headless[1:] else "checked.no_head"
        yield printable(say(key, names=", ".join(headless)))
    yield say("checked.no_others")


class Strings:
    """The string after each visit, by its number."""

    def __init__(self, replay: Replay, say: Language) -> None:
        self._yard, self._visits, self._say = replay.yard, replay.visits, say
        self._tonnes = replay.tonnes if has_weights(replay.yard) else ()
        self._barriers = replay.barriers if replay.yard.apart else ()

    def tonnes(self, visit: int) -> str:
        weight = self._tonnes[visit - 1] if self._tonnes else None
        return "" if weight is None else tonnes_text(weight, self._say)

    def barriers(self, visit: int, carried: Sequence[str]) -> str:
        """Neighbours are named by the first and the last wagon."""
        if not self._barriers or not (needed := self._barriers[visit - 1]):
            return ""
        end = self._visits[visit - 1].end
        runs = [
            wagons.seen_from(self._yard, list(run), end)
            for is_needed, run in groupby(carried, needed.__contains__)
            if is_needed
        ]
        is_one = sum(cut.count for run in runs for cut in run) == 1
        names = ", ".join(wagons.ends(run, self._say) for run in runs)
        return self._say("visit.barrier" if is_one else "visit.barriers", wagons=names)

    def has_new_barriers(self, visit: int) -> bool:
        before, now = ((), *self._barriers)[visit - 1 : visit + 1] if self._barriers else ((), ())
        return bool(now) and now != before


def classes_text(cuts: Sequence[Cut], say: Language) -> str:
    """Which wagons of a row are of which classes."""
    named: dict[str, list[str]] = {}
    for classes, run in groupby(cuts, lambda cut: cut.classes):
        if classes:
            named.setdefault(", ".join(classes), []).append(wagons.ends(list(run), say))
    return "; ".join(f"{classes}: {', '.join(runs)}" for classes, runs in named.items())


def head_name(yard: Yard, train: Train, track: str, say: Language) -> str:
    """The end from which the rules count, if any hold for this train."""
    head = head_of(yard, train, track) if _has_train_rules(yard) else None
    return end_name(yard, head, say) if head else ""


def _gives_class(yard: Yard) -> bool:
    return any(own.becomes and own.becomes.classes for own in yard.operations)


def _has_train_rules(yard: Yard) -> bool:
    return any(TRAIN in rule.in_ for rule in yard.apart)


def tonnes_text(weight: float, say: Language) -> str:
    return say("list.tonnes", tonnes=say.number(weight, 1))
