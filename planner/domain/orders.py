"""The parts of a job that have a due time."""

from collections.abc import Iterable

from attrs import frozen

from planner.domain.stock import Cut
from planner.domain.train import Train


@frozen
class Order:
    """A `train` with a due time, or all the `cuts` with the same `deliver_to` and due time."""

    due: float
    train: str | None = None
    cuts: tuple[str, ...] = ()
    deliver_to: tuple[str, ...] = ()


def orders_of(trains: Iterable[Train], cuts: Iterable[Cut]) -> tuple[Order, ...]:
    """The trains as listed, and then the deliveries by their first cuts."""
    deliveries: dict[tuple[float, frozenset[str]], list[Cut]] = {}
    for cut in cuts:
        if cut.due is not None:
            deliveries.setdefault((cut.due, frozenset(cut.deliver_to or ())), []).append(cut)
    return (
        *(Order(train.due, train.id) for train in trains if train.due is not None),
        *(
            Order(due, None, tuple(cut.id for cut in alike), alike[0].deliver_to or ())
            for (due, _), alike in deliveries.items()
        ),
    )
