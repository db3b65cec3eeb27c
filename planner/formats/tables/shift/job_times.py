"""The columns `due` and `leaves`, of the wagons and of the trains."""

from attrs import evolve

from planner.domain.language import Phrase
from planner.domain.values import shown
from planner.formats.tables.rows.table import Table
from planner.formats.tables.shift.start import Start
from planner.formats.tables.trains.train_rows import TrainSheet
from planner.formats.tables.wagons.wagon import Wagon, marks_but


def with_times(table: Table, wagons: list[Wagon], trains: TrainSheet, start: Start) -> list[Wagon]:
    """Also fills in the times of the `trains`. A train is due when the first of its wagons is."""
    if trains.table:
        trains.due = _by_train(trains.table, trains, "due", start)
        trains.leaves = _by_train(trains.table, trains, "leaves", start)
    times, read, idle = start.read(table, "due"), [], []
    for wagon in wagons:
        if (due := times.get(wagon.row)) is None:
            read.append(wagon)
        elif wagon.train or wagon.deliver_to:
            if wagon.train:
                trains.due[wagon.train] = min(due, trains.due.get(wagon.train, due))
            own = None if wagon.train else due
            read.append(evolve(wagon, due=own, marks=marks_but(table, wagon, "due")))
        else:
            read.append(wagon)
            idle.append((Phrase("in_wagons.due_for_nothing", column="due"), wagon.row))
    table.warn(idle)
    _check_departures(trains)
    return read


def _by_train(table: Table, trains: TrainSheet, column: str, start: Start) -> dict[str, float]:
    found: dict[str, tuple[float, int]] = {}
    for row, minutes in start.read(table, column).items():
        stated, first = found.setdefault(trains.train_of[row], (minutes, row))
        if stated != minutes:
            table.fault(Phrase("in_trains.two_times", column=column, row=first), row)
    table.raise_faults()
    return {train: minutes for train, (minutes, _) in found.items()}


def _check_departures(trains: TrainSheet) -> None:
    doubts = []
    for train, leaves in trains.leaves.items():
        blanks, row = {"name": shown(train), "column": "leaves"}, trains.rows[train]
        if train in trains.stays_on and trains.table:
            trains.table.fault(Phrase("in_trains.stays_and_leaves", **blanks), row)
        elif train not in trains.due:
            doubts.append((Phrase("in_trains.leaves_without_due", **blanks), row))
        elif trains.due[train] > leaves:
            doubts.append((Phrase("in_trains.leaves_before_due", **blanks), row))
    if trains.table:
        trains.table.raise_faults()
    trains.warn(doubts)
