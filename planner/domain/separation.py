"""A rule that keeps dangerous goods apart, and what it says of a row of cuts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, NamedTuple

from attrs import field, frozen

from planner.domain import values
from planner.domain.keys import in_python, key, keyed
from planner.domain.language import Phrase, joined, printable
from planner.domain.limits import MAX_BARRIER_WAGONS
from planner.domain.stock import Cut
from planner.domain.values import Check, shown

LOCOMOTIVE, TAIL = ENDS = "locomotive", "tail"
STRING, TRAIN = PLACES = "string", "train"


def _check_class(word: Any) -> str | None:
    if fault := values.check_text(word) or values.check_words(word):
        return fault
    return Phrase("safety.no_class", value=shown(word)) if word in ENDS else None


def _check_from(words: Any) -> str | None:
    return values.check_words(words) or (None if words else Phrase("value.none_listed"))


def _check_not_counting(words: Any) -> str | None:
    fault = values.check_words(words)
    return fault or next(filter(None, map(_check_class, values.as_words(words))), None)


def _as_places(given: Any) -> Any:
    words = values.as_words(given)
    return PLACES if isinstance(words, tuple) and words == PLACES[::-1] else words


def _check_places(places: Any) -> str | None:
    check = values.check_one_of(*PLACES)
    return _check_from(places) or next(filter(None, map(check, values.as_words(places))), None)


@keyed
@frozen
class Apart:
    """At least so many barrier `wagons` stand between a cut of the class and anything in `from_`.

    `from_` is a word or several: classes, "locomotive", or "tail" for the last end of a train. A
    barrier wagon has none of the classes that the rule names, and none in `not_counting`. The rule
    holds `in_` the "string" after every visit, in each "train", or by default in both.
    """

    class_: str = field(metadata=key(_check_class, since=4, written="class"))
    from_: tuple[str, ...] = field(
        converter=values.as_words, metadata=key(_check_from, since=4, written="from")
    )
    wagons: int = field(
        converter=values.plain_number,
        metadata=key(partial(values.check_whole, least=1, most=MAX_BARRIER_WAGONS), since=4),
    )
    in_: tuple[str, ...] = field(
        default=PLACES,
        kw_only=True,
        converter=_as_places,
        metadata=key(_check_places, since=4, written="in"),
    )
    not_counting: tuple[str, ...] = field(
        default=(),
        kw_only=True,
        converter=values.as_words,
        metadata=key(_check_not_counting, since=4),
    )

    CHECKS: ClassVar[Mapping[str, Check]]

    def __attrs_post_init__(self) -> None:
        values.validate(self, lambda: values.named("rule", self.class_), self.CHECKS)

    @property
    def classes(self) -> tuple[str, ...]:
        """All that it names. A wagon with any of them is no barrier."""
        named = self.class_, *self.from_, *self.not_counting
        return tuple(word for word in dict.fromkeys(named) if word not in ENDS)

    @property
    def sentence(self) -> str:
        """In English. `load_language("ru").of(sentence)` gives it in Russian."""
        others = (
            Phrase(f"safety.{word}") if word in ENDS else Phrase("safety.other", name=word)
            for word in self.from_
        )
        text = Phrase(
            "safety.rule",
            where=Phrase(f"safety.in_{'_'.join(self.in_)}"),
            wagons=Phrase("safety.at_least", n=self.wagons),
            name=_quoted(self.class_),
            others=joined(Phrase("safety.or"), others),
        )
        if not self.not_counting:
            return text
        names = joined(Phrase("safety.or"), map(_quoted, self.not_counting))
        return Phrase("safety.not_counting", rule=text, names=names)


def _quoted(word: str) -> str:
    return Phrase("safety.class", name=word)


def as_rules(given: Any) -> Any:
    """A rule may be written as in a yard file; anything else is left for a check."""

    def rule(item: Any) -> Any:
        if not isinstance(item, Mapping):
            return item
        own = in_python(Apart, item)
        is_whole = {"class_", "from_", "wagons"} <= own.keys() <= Apart.CHECKS.keys()
        return Apart(**own) if is_whole else item

    listed = values.plain_tuple(given)
    return tuple(map(rule, listed)) if isinstance(listed, tuple) else listed


class Spacing(NamedTuple):
    """A cut of a rule's class, an `other` cut or an end, and the `barriers` between the two."""

    rule: Apart
    cut: Cut
    other: Cut | str
    barriers: tuple[Cut, ...]
    """From the locomotive outwards."""

    @property
    def wagons(self) -> int:
        return sum(cut.count for cut in self.barriers)

    def __str__(self) -> str:
        other = f"the {self.other}" if isinstance(self.other, str) else with_wagons(self.other)
        count = f"{self.wagons or 'no'} barrier wagon{'s' * (self.wagons != 1)}"
        return (
            f"{with_wagons(self.cut)} has {count} between it and {other}, "
            f"against the rule: {self.rule.sentence}"
        )


def with_wagons(cut: Cut) -> str:
    """A cut as a broken rule names it."""
    if cut.numbers in ((), (cut.id,)):
        return shown(cut.id)
    ends = " ... ".join(dict.fromkeys((cut.numbers[0], cut.numbers[-1])))
    return f"{shown(cut.id)} (wagon{'s' * (cut.count > 1)} {printable(ends)})"


def spacings(rules: Iterable[Apart], place: str, cuts: Sequence[Cut]) -> Iterator[Spacing]:
    """Each nearest pair that a rule keeps apart, in a row from the locomotive outwards."""
    row: list[Cut | str] = [LOCOMOTIVE, *cuts, *([TAIL] if place == TRAIN else [])]
    for rule in (rule for rule in rules if place in rule.in_):
        named, others = set(rule.classes), set(rule.from_) - set(ENDS)
        last_own: int | None = None
        last_other: int | None = None
        for at, item in enumerate(row):
            is_own = isinstance(item, Cut) and rule.class_ in item.classes
            is_other = item in rule.from_ if isinstance(item, str) else others & set(item.classes)
            for own, other in ((at, last_other),) * is_own + ((last_own, at),) * bool(is_other):
                if own is not None and other is not None:
                    between = cuts[min(own, other) : max(own, other) - 1]
                    barriers = tuple(cut for cut in between if named.isdisjoint(cut.classes))
                    yield Spacing(rule, cuts[own - 1], row[other], barriers)
            # Whatever follows a pair is farther from its first member.
            last_own = at if is_own else None if is_other else last_own
            last_other = at if is_other else None if is_own else last_other


def breach(rules: Iterable[Apart], place: str, cuts: Sequence[Cut]) -> Spacing | None:
    """The first pair that stands too close."""
    return next((s for s in spacings(rules, place, cuts) if s.wagons < s.rule.wagons), None)


def needed_barriers(rules: Iterable[Apart], place: str, cuts: Sequence[Cut]) -> tuple[str, ...]:
    """The cuts that serve as barriers. Of more than enough, those nearest to the locomotive."""
    needed = set()
    for spacing in spacings(rules, place, cuts):
        lacking = spacing.rule.wagons
        for cut in spacing.barriers:
            if lacking > 0:
                needed.add(cut.id)
            lacking -= cut.count
    return tuple(cut.id for cut in cuts if cut.id in needed)
