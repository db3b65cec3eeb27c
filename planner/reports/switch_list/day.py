"""What is said of a day as a whole: why it is late, and how busy the yard is."""

from collections.abc import Iterator
from functools import partial

from planner.domain.language import Language
from planner.domain.replay import Replay
from planner.reports.summary.verdict import Fact
from planner.reports.switch_list.clock import Clock, duration

_MOST_DELAYS = 10


def day_facts(replay: Replay, clock: Clock, say: Language) -> Iterator[Fact]:
    """Nothing for any other yard."""
    if not replay.yard.needs_a_day:
        return
    delays = replay.delays(clock.timing)
    late = [own.text(say, partial(clock.time, say=say)) for own in delays[:_MOST_DELAYS]]
    if rest := delays[_MOST_DELAYS:]:
        length = duration(sum(own.late for own in rest), say)
        late.append(say("delay.more", count=say.number(len(rest)), length=length))
    yield from _under(say("delay.label"), late)
    usage = replay.usage(clock.timing)
    if not replay.yard.has_events or not usage.minutes:
        return

    def share(minutes: float) -> str:
        return say.number(round(100 * minutes / usage.minutes))

    length = duration(usage.minutes, say)
    busy = [say("usage.locomotive", share=share(usage.locomotive), length=length)]
    for track, own in usage.tracks.items():
        shares = {"occupied": share(own.occupied), "events": share(own.events)}
        busy.append(say("usage.track", track=track, **shares))
    yield from _under(say("usage.busy"), busy)
    if usage.wagons:
        hours, each = (say.number(usage.wagon_hours / n, 1) for n in (1, usage.wagons))
        wagons = say.count("wagons", usage.wagons)
        yield say("usage.on_site"), say("usage.wagon_hours", hours=hours, wagons=wagons, each=each)


def _under(label: str, texts: list[str]) -> Iterator[Fact]:
    return (("" if index else label, text) for index, text in enumerate(texts))
