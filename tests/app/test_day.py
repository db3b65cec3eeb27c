"""A day on the page: posed, followed and handed over, with nothing lost and nothing assumed."""

import random
from contextlib import closing, suppress

import pytest
from attrs import evolve

import planner
from planner import Arrival, Cut, InputError, OfKind, Operation, Track, Train, Yard
from planner.app import following
from planner.app.index import Index
from planner.app.notes import collecting
from planner.app.opening.samples import sample
from planner.app.opening.trial import Trial
from planner.app.opening.upload import Choices, Upload
from planner.app.shift import Shift
from planner.app.solving.solver import Solver
from planner.app.views.day import day_view, keep_off_view, outlook_view
from planner.app.views.plan import figures_view
from planner.app.views.state import crew_view, state_view
from planner.app.views.yard import kinds_view
from planner.app.workspace import DoubtError, Workspace
from planner.domain.language import load_language
from tests.app.support import changed, depot, doubts, planned

ENGLISH, RUSSIAN = load_language("en"), load_language("ru")


def plant(**changes):
    """The rule of thumb loads the two tanks on track 1, and then the two that train 11 brings."""

    def tanks(*numbers):
        return [Cut(own, [own], kind="empty", stops=["loading"]) for own in numbers]

    sidings = [Track(n, 90, parent="lead", capacity=4) for n in ("R1", "R2", "D", "1")]
    fields = {
        "tracks": [Track("lead", 200), *sidings, Track("rack", 90, parent="lead", capacity=2)],
        "assembly": "D",
        "stock": {"1": tanks("a", "b")},
        "arrivals": [Arrival("11", 30, ["R1", "R2"], tanks("c", "d"), minutes=10)],
        "operations": [Operation("loading", "rack", 60, becomes={"kind": "diesel"})],
        "trains": [Train("12", [OfKind("diesel", 4)], from_=["D"], due=180, leaves=200)],
        "handover": 15,
        "start": "08:00",
    }
    return Yard(**fields | changes)


def events(shift):
    return {own["name"]: own for own in day_view(shift, ENGLISH)["events"]}


def reported(shift, event, **changes):
    """As the form does, with the time that it offers."""
    if event.get("is_under_way"):
        return changed(
            shift, "end_event", **{"track": event["track"], "at": event["time"]} | changes
        )
    fields = {key: event[key] for key in ("sort", "name", "track", "cuts")}
    return changed(shift, "begin_event", **fields | {"at": event["time"]} | changes)


def next_step(shift):
    """Whichever the list has first: the next visit, or a report."""
    listed, found = shift.listed, day_view(shift, ENGLISH)
    waiting = found["events"] if found else []
    if listed.done < len(listed.visits) and not keep_off_view(shift, ENGLISH)["awaited"]:
        end = listed.minute_of(shift.facts, listed.replay.clock().ends[listed.done + 1])
        if not waiting or end <= waiting[0]["minute"]:
            return following.ticked(shift, listed.done + 1)
    return reported(shift, waiting[0]) if waiting else None


def wagons(facts):
    return sorted(number for cut in facts.cuts.values() for number in cut.numbers or [cut.id])


@pytest.fixture
def loading():
    """The first two tanks have been on the rack since 08:06, and train 11 is still to come."""
    shift = following.ticked(planned(Shift.of(plant())), 2)
    return reported(shift, events(shift)["loading"])


def generated(seed):
    shape = ("random", "through", "mixed")[seed % 3]
    yard = planner.generate(day=2, seed=seed, wagons=36, shape=shape, safety=seed % 2 == 1)
    return evolve(yard, start="06:00")


DAYS = [plant(), sample("plant", "en"), sample("plant", "ru"), *map(generated, range(3))]


@pytest.mark.parametrize("yard", DAYS)
def test_the_page_plans_the_very_day_that_it_opened(yard):
    assert Shift.of(yard).present == yard


@pytest.mark.parametrize("yard", DAYS)
def test_a_day_that_goes_as_listed_keeps_its_list_and_ends_as_planned(yard):
    shift = planned(Shift.of(yard))
    replay = shift.plan.replay
    with collecting() as records:
        while later := next_step(shift):
            shift = later
            assert shift.plan
            rest = planner.replay(shift.present, shift.plan.rest)
            assert len(rest.visits) == len(replay.visits) - shift.plan.done
    assert (records, shift.plan.is_finished, shift.facts.under_way) == ([], True, {})
    assert dict(shift.present.stock) == {track: own for track, own in replay.end.items() if own}
    assert shift.facts.now == pytest.approx(replay.usage().minutes, abs=1)
    sent = {own.train for own in shift.facts.fulfilled}
    assert sent >= {own.id for own in yard.trains if own.from_}


def test_a_snapshot_opens_whole():
    yard = plant(breaks=[(5, 20)], arrivals=[evolve(plant().arrivals[0], at=-10)])
    result = planner.solve(yard, "greedy")
    for visits in range(len(result.plan.visits) + 1):
        later = planner.advance(yard, result, visits)
        assert Shift.of(later).present == later


def test_time_that_passes_brings_no_train_and_ends_no_loading(loading):
    shift = changed(loading, "set_time", time="09:50")
    assert "R1" not in shift.facts.stock
    assert (shift.facts.cuts["a"].kind, shift.facts.cuts["a"].stops) == ("empty", ("loading",))
    assert [own["is_overdue"] for own in events(shift).values()] == [True, True]
    assert keep_off_view(shift, ENGLISH)["keep_off"][0]["track"] == "rack"
    # It is not known to be waiting outside, so no lateness is laid at the yard's door.
    assert shift.present.arrivals[0].at == 0
    fields = {"arrival": "11", "name": "11", "at": "09:30", "on": "R1", "is_held": True}
    assert changed(shift, "set_arrival", **fields).present.arrivals[0].at == -20


def test_a_visit_that_awaits_an_event_is_ticked_only_once_that_is_confirmed(tmp_path, monkeypatch):
    monkeypatch.setattr(Solver, "prepare", lambda *_: None)
    with closing(Workspace(tmp_path)) as workspace:
        workspace.open(0, planned(Shift.of(plant())))
        workspace.tick(1, 2)
        visits = workspace.shift.plan.visits
        number = next(n for n, own in enumerate(visits, 1) if n > 2 and own.to == "rack")
        with pytest.raises(DoubtError, match=r"09:0. End of loading on track rack"):
            workspace.tick(2, number)
        assert workspace.revision == 2
        workspace.tick(2, number, confirmed=True)
        assert workspace.shift.plan.done == number
        assert workspace.shift.facts.cuts["a"].kind == "diesel"


def test_a_late_train_on_the_other_track(loading):
    listed = events(loading)["11"]
    other = ({"R1", "R2"} - {listed["track"]}).pop()
    shift = reported(loading, listed, at="10:20", track=other)
    assert [cut.id for cut in shift.facts.stock[other]] == ["c", "d"]
    assert (shift.plan, shift.present.start, shift.present.station[other].opens) == (
        None,
        "10:20",
        10,
    )
    outlook = outlook_view(shift, ENGLISH)
    assert outlook["title"].startswith("The list no longer fits")
    assert outlook["late"][0].startswith("Train 12: at 11:")
    result = planner.solve(shift.present, "greedy", start=shift.listed.rest, keep=True)
    assert other in {visit.to for visit in result.plan.visits}


def test_a_slow_loading_says_what_it_makes_late(loading):
    shift = reported(loading, events(loading)["loading"], at="10:30", is_over=False)
    assert (shift.plan, shift.facts.now) == (None, loading.facts.now)
    rest = planner.replay(shift.present, shift.listed.rest)
    [delay] = rest.delays()
    ready = shift.facts.hour(shift.facts.now + delay.met)
    assert outlook_view(shift, ENGLISH)["late"] == [
        f"Train 12: at {ready}, {round(delay.late)} min late.",
        "Not ready by the time it should leave: 12",
    ]
    assert outlook_view(loading, ENGLISH)["late"] == []


@pytest.mark.parametrize(("slack", "holds"), [(60, True), (0, False)])
def test_a_few_minutes_leave_the_list_in_force_unless_they_make_something_late(slack, holds):
    ready = planner.solve(plant(), "greedy").plan.events[-1].start
    yard = plant(trains=[evolve(plant().trains[0], due=ready + slack)])
    shift = following.ticked(planned(Shift.of(yard)), 2)
    event = events(shift)["loading"]
    shift = reported(shift, event, at=shift.facts.hour(event["minute"] + 3))
    assert bool(shift.plan) is holds


def test_a_few_minutes_that_run_a_visit_into_a_closure_end_the_list():
    tracks = [*plant().tracks[:-1], evolve(plant().tracks[-1], closures=[(71, 200)])]
    yard = plant(tracks=tracks, arrivals=(), trains=[Train("12", [OfKind("diesel", 2)], from_="D")])
    shift = following.ticked(planned(Shift.of(yard)), 2)
    shift = reported(shift, events(shift)["loading"])
    assert reported(shift, events(shift)["loading"]).plan
    later = reported(shift, events(shift)["loading"], at="09:10")
    assert later.plan is None
    [line] = keep_off_view(later, ENGLISH)["keep_off"]
    assert line == {"track": "rack", "why": "closed from 09:11 until 11:20"}


def test_a_report_that_is_hours_late_ends_the_list_and_is_doubted(loading):
    fields = {"track": "rack", "at": "22:00"}
    assert "later than now" in doubts(loading, "end_event", **fields)
    later = changed(loading, "end_event", **fields)
    assert (later.plan, later.facts.now) == (None, 14 * 60)


def test_no_plan_guesses_the_end_of_an_event_that_is_overdue(loading, tmp_path, monkeypatch):
    monkeypatch.setattr(Solver, "prepare", lambda *_: None)
    with closing(Workspace(tmp_path)) as workspace:
        workspace.open(0, changed(loading, "set_time", time="09:50"))
        with pytest.raises(InputError, match="expected at 09:06: End of loading on track rack"):
            workspace.plan(1, seconds=1, keep=True, lang="en")


def test_a_closure_is_on_the_phone_and_a_tick_does_not_wait_for_it():
    shift = changed(planned(Shift.of(plant())), "set_track", track="1", opens="12:00")
    assert keep_off_view(shift, ENGLISH)["keep_off"] == [
        {"track": "1", "why": "closed until 12:00"}
    ]
    assert following.ticked(shift, 1).facts.now < 5


@pytest.mark.parametrize(
    ("edit", "fields", "kinds"),
    [
        ("fail", {"cuts": ["a"], "label": "Defect", "defect": "leak"}, ["empty", "diesel"]),
        ("set_stops", {"cuts": ["b"], "stops": ""}, ["diesel", "empty"]),
        ("end_event", {"track": "rack", "at": "08:30", "is_abandoned": True}, ["empty", "empty"]),
    ],
)
def test_wagons_that_are_taken_out_of_a_loading_stay_empty(loading, edit, fields, kinds):
    shift = changed(loading, edit, **fields)
    if shift.facts.under_way:
        shift = reported(shift, events(shift)["loading"])
    assert [shift.facts.cuts[name].kind for name in "ab"] == kinds


def test_the_next_shift_takes_over_the_loading_and_the_train_to_come(loading):
    shift = changed(loading, "next_shift", time="08:20", clear=False)
    yard = shift.present
    assert (shift.listed, yard.arrivals[0].at, round(yard.station["rack"].opens)) == (None, 10, 46)
    assert events(shift)["loading"]["time"] == events(loading)["loading"]["time"]
    assert reported(shift, events(shift)["loading"]).facts.cuts["a"].kind == "diesel"


def trial(shift, path, text, **choices):
    path.write_text(text, encoding="utf-8")
    upload = Upload("list.csv", path)
    return Trial([upload], Choices(**choices), Index(version=2), shift.facts, ENGLISH)


def test_a_list_for_the_next_shift_keeps_them_too(loading, tmp_path):
    shift = changed(loading, "next_shift", time="08:20")
    text = "track,wagon,kind,stops\nrack,a,empty,loading\nrack,b,empty,loading\n1,e,van,"
    later = trial(shift, tmp_path / "list", text).shift
    assert wagons(later.facts) == [*"abcde"]
    assert events(later)["loading"]["time"] == events(loading)["loading"]["time"]
    assert later.facts.station == shift.facts.station


def test_a_list_for_the_next_shift_keeps_the_tasks_and_a_train_that_is_handed_over(tmp_path):
    shift = planned(Shift.of(plant()))
    while "D" not in shift.facts.under_way:
        shift = next_step(shift)
    shift = changed(shift, "set_arrival", **ARRIVAL, numbers="71, 72", kind="empty")
    shift = changed(shift, "ask_operation", operation="loading", kind="empty", wagons="2")
    shift = changed(shift, "next_shift", time=shift.facts.hour(shift.facts.now))
    text = "track,wagon,kind\n" + "\n".join(f"D,{name},diesel" for name in "abcd")
    later = trial(shift, tmp_path / "list", text).shift
    assert (wagons(later.facts), list(later.present.cuts)) == (["71", "72", *"abcd"], ["71", "72"])
    assert later.present.operations[0].wagons == 2
    assert wagons(reported(later, events(later)["12"]).facts) == ["71", "72"]


ARRIVAL = {"name": "13", "at": "11:00", "on": "R1; R2", "minutes": "5"}


def test_a_dropped_list_adds_a_train_and_replaces_nothing(loading, tmp_path):
    text = "Wagon,Kind,Stops,Train,Cargo\n51,empty,loading,,\n52,,,12,sand\nTotal: 2,,,,"
    later = trial(loading, tmp_path / "list", text, arrival=ARRIVAL).shift.facts
    assert (later.stock, later.under_way) == (loading.facts.stock, loading.facts.under_way)
    new = later.expected[-1]
    assert (new.id, new.at, new.on, new.minutes) == ("13", 180, ("R1", "R2"), 5)
    assert [(cut.numbers, cut.stops) for cut in new.cuts] == [
        (("51",), ("loading",)),
        (("52",), ()),
    ]
    assert (later.trains[0].named, new.cuts[1].marks["52"]["Cargo"]) == (("52",), "sand")


@pytest.mark.parametrize(
    "text",
    [
        "50100106\n50100114",
        "1\t50100106\tsand\n2\t50100114\tlime",
        "Номер вагона\n50100106\n50100114",
        "wagon,arrives\n50100106,10:00\n50100114,10:00",
    ],
)
def test_the_list_of_a_train_needs_only_its_numbers(loading, tmp_path, text):
    new = trial(loading, tmp_path / "list", text, arrival=ARRIVAL).shift.facts.expected[-1]
    assert (new.id, new.at, new.minutes) == ("13", 180, 5)
    assert [number for cut in new.cuts for number in cut.numbers] == ["50100106", "50100114"]


def test_a_dropped_list_may_name_its_own_trains(loading, tmp_path):
    text = "track,wagon,arrives,arrives in\nX,51,10:00,15\nX,52,12:00,17"
    later = trial(loading, tmp_path / "list", text, arrival={"on": "R2"}).shift.facts
    assert [(own.id, own.at) for own in later.expected] == [("11", 30), ("15", 120), ("17", 240)]


@pytest.mark.parametrize(
    ("text", "changes", "fault"),
    [
        ("wagon,kind\na,van", {}, "Wagon 'a' is in the yard already"),
        ("wagon,kind", {}, "has no wagons"),
        ("wagon,kind\n51,van", {"on": "R9"}, "R9"),
        ("wagon,kind\n51,van", {"at": ""}, "Expected at: it is empty"),
        ("wagon,kind\n" + "\n".join(f"5{n},van" for n in range(5)), {}, "takes 5 slots"),
    ],
)
def test_a_dropped_list_that_cannot_be_added(loading, tmp_path, text, changes, fault):
    assert fault in str(trial(loading, tmp_path / "list", text, arrival=ARRIVAL | changes).error)


def test_a_day_is_posed_on_a_plain_yard():
    shift = Shift.of(depot(trains=()))
    assert day_view(shift, ENGLISH) is None
    for edit, fields in [
        ("set_operation", {"name": "loading", "on": "C", "minutes": "45", "at_once": "2"}),
        ("set_arrival", ARRIVAL | {"on": "G", "numbers": "51, 52, 53", "kind": "empty tank"}),
        (
            "ask_operation",
            {"operation": "loading", "kind": "empty tank", "wagons": "2"}
            | {"becomes": "diesel", "due": "14:00"},
        ),
        (
            "ask_operation",
            {"operation": "loading", "kind": "empty tank", "wagons": "1"} | {"becomes": "petrol"},
        ),
        ("set_stops", {"cuts": ["w11"], "stops": "Loading"}),
        ("ask_by_kind", {"train": "T", "kind": "diesel", "wagons": "2"}),
        ("set_train", {"train": "T", "leaves_from": "G, B"}),
        ("set_pauses", {"times": "12:00-12:45"}),
        ("set_pauses", {"track": "A", "times": "9:00-9:30; 19:45-20:15"}),
    ]:
        assert doubts(shift, edit, **fields) == ""
        shift = changed(shift, edit, **fields)
    yard = shift.present
    assert [(own.id, own.wagons, own.due, own.at_once) for own in yard.operations] == [
        ("loading", None, None, 2),
        ("loading: diesel", 2, 360, 2),
        ("loading: petrol", 1, None, 2),
    ]
    assert [own.id for own in shift.facts.station.operations] == ["loading"]
    assert (yard.breaks, yard.station["A"].closures) == (((240, 285),), ((60, 90), (705, 735)))
    assert (yard.trains[0].from_, yard.cuts["w11"].stops) == (("G", "B"), ("loading",))
    free = {own["kind"]: own["wagons"] for own in kinds_view(shift.facts) if not own["label"]}
    assert free == {"diesel": 0, "empty tank": 0, "petrol": 1}
    assert planned(shift).plan


def test_wagons_asked_for_by_a_column_are_loaded_once():
    shift = changed(
        Shift.of(depot(trains=())), "set_operation", name="loading", on="C", minutes="9"
    )
    fields = {"label": "cargo", "kind": "empty", "wagons": "2", "becomes": "coal"}
    shift = changed(shift, "ask_operation", operation="loading", **fields)
    shift = planned(changed(shift, "ask_by_kind", train="T", kind="coal", wagons="2"))
    while later := next_step(shift):
        shift = later
        planner.replay(shift.present, shift.plan.rest)
    assert {cut.id for cut in shift.facts.finished.cuts} == {"w13", "w21"}


@pytest.mark.parametrize("backend", ["greedy", "search"])
def test_the_only_train_with_a_kind_can_be_cancelled(backend):
    tanks = Arrival("11", 30, ["R1"], [Cut("c", 2, kind="empty")])
    loading = evolve(plant().operations[0], kind="empty", wagons=2)
    trains = [Train("12", [OfKind("diesel", 2)], from_=["D"])]
    shift = Shift.of(plant(stock={}, arrivals=[tanks], operations=[loading], trains=trains))
    result = planner.solve(changed(shift, "remove_arrival", arrival="11").present, backend)
    assert (result.status, "too few wagons" in result.reason) == ("infeasible", True)


def test_names_follow_a_renaming(loading):
    shift = changed(loading, "set_track", track="rack", name="rack 1")
    shift = changed(
        changed(shift, "set_track", track="R2", name="R"), "set_track", track="D", name="E"
    )
    shift = changed(
        shift,
        "set_operation",
        operation="loading",
        name="fill",
        on="rack 1",
        minutes="60",
        becomes="diesel",
    )
    yard = shift.present
    assert (yard.arrivals[0].on, yard.trains[0].from_) == (("R1", "R"), ("E",))
    assert (yard.cuts["c"].stops, events(shift)["fill"]["track"]) == (("fill",), "rack 1")


def test_a_wagon_that_fails_in_a_train_undoes_its_handover():
    shift = planned(Shift.of(plant()))
    while "D" not in shift.facts.under_way:
        shift = next_step(shift)
    assert (wagons(shift.facts), shift.present.cuts) == ([*"abcd"], {})
    fields = {"cuts": ["a"], "label": "Defect", "defect": "leak"}
    assert "handed over again" in doubts(shift, "fail", **fields)
    later = changed(shift, "fail", **fields)
    assert (len(later.present.cuts), later.facts.under_way, later.facts.fulfilled) == (4, {}, [])


@pytest.mark.parametrize(
    ("edit", "fields", "fault"),
    [
        (
            "begin_event",
            {"sort": "receive", "name": "11", "track": "rack"},
            "Report this first: End",
        ),
        ("begin_event", {"sort": "receive", "name": "99", "track": "R1"}, "it must be expected"),
        ("begin_event", {"sort": "receive", "name": "11", "track": "lead"}, "is a running track"),
        ("begin_event", {"sort": "send", "name": "12", "track": "D"}, "Tick off visit"),
        ("end_event", {"track": "R1"}, "No event is under way"),
        ("end_event", {"track": "rack", "at": "07:00"}, "before the event began"),
        ("remove_operation", {"operation": "loading"}, "is under way"),
        ("set_stops", {"cuts": ["c"], "stops": "lading"}, "loading"),
        ("set_pauses", {"times": "noon"}, "Times: "),
        ("set_operation", {"name": "loading", "on": "1", "minutes": "5"}, "already"),
        ("set_operation", {"name": "x", "on": "D", "minutes": "5"}, "never on the assembly"),
    ],
)
def test_what_cannot_be_so_is_refused_by_name(loading, edit, fields, fault):
    with pytest.raises(InputError, match=fault):
        changed(loading, edit, **({"at": "09:00"} if "event" in edit else {}) | fields)


def any_change(shift, pick):
    """One that a dispatcher might make, and the wagons that it adds."""
    facts, day = shift.facts, day_view(shift, ENGLISH)
    cuts = {"cuts": [pick.choice(list(facts.cuts) or ["none"])]}
    track, time = (
        pick.choice(["R1", "R2", "D", "1", "rack"]),
        facts.hour(facts.now + pick.randint(0, 90)),
    )
    number = str(pick.random())
    if day["events"] and pick.random() < 0.3:
        event = pick.choice(day["events"])
        odd = {"is_over": pick.random() < 0.5, "at": time}
        return lambda s: reported(
            s,
            event,
            **odd,
            **{"track": track}
            if event["sort"] == "receive" and "is_under_way" not in event
            else {},
        ), []
    if shift.listed and pick.random() < 0.5:
        return lambda s: following.ticked(s, s.listed.done + pick.randint(1, 3)), []
    if pick.random() < 0.3:
        return planned, []
    edit, fields = pick.choice(
        [
            (
                "set_arrival",
                {"name": number, "at": time, "on": "R1; R2", "numbers": number, "kind": "empty"},
            ),
            (
                "ask_operation",
                {"operation": "loading", "kind": "empty", "wagons": "1", "due": time},
            ),
            ("set_stops", {**cuts, "stops": pick.choice(["loading", ""])}),
            ("send", {**cuts, "siding": "1", "due": time}),
            ("put_in_train", {**cuts, "train": "T"}),
            ("move", {**cuts, "track": track}),
            ("fail", {**cuts, "label": "Defect", "defect": "leak", "fixed": pick.random() < 0.3}),
            ("set_pauses", {"track": track, "times": f"{time}-{facts.hour(facts.now + 100)}"}),
            ("set_time", {"time": time}),
            ("next_shift", {"time": time, "clear": pick.random() < 0.3}),
        ]
    )
    return lambda s: changed(s, edit, **fields), [number] * (edit == "set_arrival")


@pytest.mark.parametrize("seed", range(12))
def test_no_wagon_is_lost_in_any_day_and_a_restart_changes_nothing(seed, tmp_path, monkeypatch):
    monkeypatch.setattr(Solver, "prepare", lambda *_: None)
    pick, workspace = random.Random(seed), Workspace(tmp_path)
    workspace.open(0, planned(Shift.of(plant())))
    for _ in range(40):
        old = workspace.shift
        step, new = any_change(old, pick)
        with suppress(InputError):
            workspace.change(workspace.revision, "edit", step)
            facts = workspace.shift.facts
            gone = {*wagons(old.facts), *new} - {*wagons(facts)}
            has_left = {own.id for own in old.facts.trains} - {own.id for own in facts.trains}
            assert wagons(facts) == sorted({*wagons(old.facts), *new} - gone)
            assert has_left or not gone
            assert facts.station == old.facts.station
        if plan := workspace.shift.plan:
            planner.replay(workspace.shift.present, plan.rest)
        seen = state_view(workspace, RUSSIAN), crew_view(workspace, RUSSIAN)
        outlook_view(workspace.shift, RUSSIAN)
        workspace.close()
        workspace = Workspace(tmp_path)
        assert (state_view(workspace, RUSSIAN), crew_view(workspace, RUSSIAN)) == seen
    workspace.close()


def test_an_operation_that_is_due_at_the_very_start_shows_its_lateness():
    yard = plant(arrivals=[], trains=[], operations=[Operation("loading", "rack", 60, due=0)])
    assert figures_view(planned(Shift.of(yard)).plan, ENGLISH)["late"] > 60
