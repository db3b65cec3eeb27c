"""Random shifts, held against a plain record of what the dispatcher has entered."""

import datetime
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import pytest
from attrs import evolve, frozen
from hypothesis import seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from planner import InputError
from planner.app.deriving import immobile_in_the_way
from planner.app.opening.trial import Trial
from planner.app.opening.upload import Choices, Upload
from planner.app.shift import Shift
from planner.app.solving.solver import Solver
from planner.app.views.state import crew_view, state_view
from planner.app.workspace import Workspace
from planner.domain.language import load_language
from tests.app.support import changed, depot, planned

ENGLISH = load_language("en")
SIDINGS, TRAINS = st.sampled_from("ABC"), st.sampled_from(["T1", "T2"])
PICK = st.integers(0, 99)


@frozen
class Record:
    """`wagons` are those that have not left in a train. The last two pair names with times."""

    station: object
    wagons: frozenset
    failed: frozenset = frozenset()
    closures: tuple = ()
    arrivals: tuple = ()


def numbers(cuts):
    return sorted(number for cut in cuts for number in cut.numbers)


class Desk(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        self.workspace = Workspace(self.folder / "shift")
        yard = depot(max_pull=5, handover=10)
        self.workspace.open(0, Shift.of(yard))
        self.record = Record(self.shift.facts.station, frozenset(numbers(yard.cuts.values())))
        self.before, self.serial = [], 100

    def teardown(self):
        self.workspace.close()
        shutil.rmtree(self.folder)

    @property
    def shift(self):
        return self.workspace.shift

    def make(self, step, **changes):
        with suppress(InputError):
            old = self.shift
            self.workspace.change(self.workspace.revision, "edit", step)
            self.before.append((self.record, old.present))
            self.record = evolve(self.record, **changes)

    def edit(self, edit, fields, **changes):
        self.make(lambda shift: changed(shift, edit, **fields), **changes)

    def cut(self, pick):
        cuts = list(self.shift.facts.cuts.values())
        return cuts[pick % len(cuts)]

    def clock(self, minutes):
        return self.shift.facts.time.replace(second=0, microsecond=0) + datetime.timedelta(
            minutes=minutes
        )

    @rule(
        rows=st.lists(
            st.tuples(SIDINGS, st.sampled_from([12.02, 14, 19.62])), min_size=3, max_size=9
        ),
        first=st.sampled_from([11, 21]),
    )
    def open_a_list(self, rows, first):
        lines = [
            f"{t},{n},{'T1' * (n % 3 == 0)},{m},c{n % 2}" for n, (t, m) in enumerate(rows, first)
        ]
        (path := self.folder / "list.csv").write_text(
            "\n".join(["track,wagon,train,length,cargo", *sorted(lines)])
        )
        choices = Choices(start=f"{self.clock(0):%Y-%m-%d %H:%M}", keep_closures=True)
        index = self.workspace.folder.index
        trial = Trial([Upload("list.csv", path)], choices, index, self.shift.facts, ENGLISH)
        assert trial.error is None
        wagons, now = frozenset(map(str, range(first, first + len(rows)))), self.clock(0)
        closures = tuple(own for own in self.record.closures if own[1] > now)
        self.make(lambda _: trial.shift, wagons=wagons, closures=closures, arrivals=())

    @precondition(lambda self: self.shift.facts.cuts)
    @rule(pick=PICK, train=TRAINS, siding=SIDINGS, order=st.integers(0, 4))
    def give_an_order(self, pick, train, siding, order):
        cuts = {"cuts": [self.cut(pick).id]}
        edit, fields = [
            ("put_in_train", {**cuts, "train": train, "due": "+40"}),
            ("send", {**cuts, "siding": siding, "due": "+10"}),
            ("release", cuts),
            ("split", cuts),
            ("move", {**cuts, "track": siding}),
        ][order]
        self.edit(edit, fields)

    @rule(train=TRAINS, cargo=st.sampled_from(["coal", "empty", "c0", "c1"]))
    def ask_by_kind(self, train, cargo):
        self.edit("ask_by_kind", {"train": train, "label": "cargo", "kind": cargo, "wagons": "1"})

    @rule(track=SIDINGS, minutes=st.integers(5, 120))
    def close_a_track(self, track, minutes):
        until, others = self.clock(minutes), [c for c in self.record.closures if c[0] != track]
        fields = {"track": track, "opens": f"{until:%H:%M}"}
        self.edit("set_track", fields, closures=(*others, (track, until)))

    @rule(track=SIDINGS, minutes=st.integers(5, 120))
    def expect_a_wagon(self, track, minutes):
        self.serial += 1
        number, at = str(self.serial), self.clock(minutes)
        self.edit(
            "arrive",
            {"track": track, "numbers": number, "at": f"{at:%H:%M}"},
            wagons=self.record.wagons | {number},
            arrivals=(*self.record.arrivals, (number, at)),
        )

    @rule(minutes=st.integers(-200, 200))
    def enter_the_real_time(self, minutes):
        self.edit("set_time", {"time": f"{self.clock(minutes):%H:%M}"})

    @rule(pull=st.integers(3, 6))
    def edit_the_station(self, pull):
        station = evolve(self.record.station, max_pull=pull)
        self.edit("set_station", {"max_pull": str(pull)}, station=station)

    @precondition(lambda self: self.shift.facts.cuts or self.shift.facts.finished)
    @rule(pick=PICK, is_immobile=st.booleans(), in_train=st.booleans())
    def fail(self, pick, is_immobile, in_train):
        last, wagons = self.shift.facts.finished, self.record.wagons
        if last and (in_train or not self.shift.facts.cuts):
            cut, wagons = last.cuts[0], wagons | {*numbers(last.cuts)}
        else:
            cut = self.cut(pick)
        fields = {"cuts": [cut.id], "label": "Defect", "defect": "axle", "fixed": is_immobile}
        self.edit("fail", fields, wagons=wagons, failed=self.record.failed | {*cut.numbers})

    @rule(visits=st.integers(0, 6))
    def plan_and_work(self, visits):
        if not immobile_in_the_way(self.shift.facts):
            self.make(planned)
        self.tick(visits)

    @precondition(lambda self: self.shift.listed)
    @rule(visits=st.integers(1, 6))
    def tick(self, visits):
        listed = self.shift.listed
        if not listed or (done := min(listed.done + visits, len(listed.visits))) == listed.done:
            return
        cuts, old = self.shift.facts.cuts, {train.id for train in self.shift.facts.trains}
        coupled = {cut for visit in listed.visits[listed.done : done] for cut in visit.couple}
        seen = numbers(cuts[cut] for cut in coupled if cut in cuts)
        with suppress(InputError):
            later = self.shift.ticked(done)
            gone = {*numbers(cuts.values())} - {*numbers(later.facts.cuts.values())}
            left = [own for own in self.shift.facts.trains if own not in later.facts.trains]
            assert {own.id for own in left} <= old
            # Only a train takes wagons away, and as many as it asks for.
            asked = (cuts[cut].count for train in left for cut in train.named)
            by_kind = (getattr(block, "wagons", 0) for train in left for block in train.cuts)
            assert len(gone) == sum(asked) + sum(by_kind)
            assert gone & self.record.failed <= {*numbers(cuts[c] for t in left for c in t.named)}
            arrivals = tuple(own for own in self.record.arrivals if own[0] not in seen)
            self.make(lambda _: later, wagons=self.record.wagons - gone, arrivals=arrivals)

    @precondition(lambda self: self.before and self.workspace.folder.index.undo)
    @rule()
    def undo(self):
        self.workspace.undo(self.workspace.revision)
        self.record, yard = self.before.pop()
        assert self.shift.present == yard

    @rule()
    def restart(self):
        seen = state_view(self.workspace, ENGLISH), crew_view(self.workspace, ENGLISH)
        self.workspace.close()
        self.workspace = Workspace(self.folder / "shift")
        assert (state_view(self.workspace, ENGLISH), crew_view(self.workspace, ENGLISH)) == seen

    @invariant()
    def the_station_is_as_it_was_edited(self):
        assert self.shift.facts.station == self.record.station

    @invariant()
    def no_wagon_is_lost_or_doubled(self):
        assert numbers(self.shift.present.cuts.values()) == sorted(self.record.wagons)

    @invariant()
    def a_failed_wagon_stays_failed(self):
        yard = self.shift.present
        for cut in yard.cuts.values():
            for number in self.record.failed.intersection(cut.numbers):
                assert (cut.marks[number]["Defect"], cut.id in yard.available) == ("axle", False)

    @invariant()
    def no_visit_breaks_a_closure_or_comes_before_an_arrival(self):
        """Where no list is in force, that of a plan made now."""
        if immobile_in_the_way(self.shift.facts):
            return
        if not (plan := self.shift.plan or planned(self.shift).plan):
            return
        times = plan.replay.times(plan.timing)
        waits = {wait.visit: wait.end for wait in times.waits}
        place = {n: track for track, cuts in plan.yard.stock.items() for n in numbers(cuts)}
        barred = [*self.record.closures, *((place.get(n), at) for n, at in self.record.arrivals)]
        for number, visit in enumerate(plan.rest.visits, plan.done + 1):
            minutes = waits.get(number, times.after_visits[number - 1]) + 1e-4
            starts = plan.starts + datetime.timedelta(minutes=minutes)
            assert all(starts >= until for track, until in barred if track == visit.to)


@pytest.mark.parametrize("number", range(2))
def test_no_fact_is_lost_or_invented(number, monkeypatch):
    monkeypatch.setattr(Solver, "prepare", lambda *_: None)
    options = settings(max_examples=15, stateful_step_count=40, deadline=None, database=None)
    run_state_machine_as_test(seed(number)(Desk), settings=options)
