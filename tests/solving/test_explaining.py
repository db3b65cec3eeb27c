import math
import pickle
import signal

import pytest
from attrs import evolve
from hypothesis import assume, given, settings

import planner
from planner import Cut, Track, Train, Yard
from planner.domain.language import load_language
from planner.ir.lowering import lower
from planner.solving.explaining.cures import cures
from planner.solving.explaining.explain import explained
from planner.solving.explaining.failing_trip import first_failing_trip, first_trips
from planner.solving.explaining.reason import reason
from planner.solving.explaining.trials import Trials
from tests.support import enumerator
from tests.support.machine import program
from tests.support.strategies import yards


def yard_with(b=0, c=2, *, blockers=None, closed=False, trains=None, headshunt=None, **options):
    tracks = [
        Track("entry", 100, capacity=headshunt),
        Track("G", 100, parent="entry", capacity=20),
        Track("A", 100, parent="entry", capacity=12),
        Track("B", 100, parent="entry", capacity=b + 1, closed=closed),
        Track("C", 100, parent="entry", capacity=c),
    ]
    stock = {"A": [*(blockers or [Cut("empties", 3)]), Cut("steel", 2)], "B": [Cut("repair", 1)]}
    return Yard(tracks, "G", stock, trains or [Train("T", ["steel"])], **options)


@pytest.mark.parametrize("backend", ["search", "cpsat", "mip", "minizinc"])
def test_every_backend_names_the_trip_the_cut_and_the_room_it_lacks(backend):
    if backend == "minizinc":
        program("minizinc")
    result = planner.solve(yard_with(), backend)
    assert result.status == "infeasible"
    assert result.reason == "trip 1, steel on A: empties needs 3 slots; B has 0 free, C has 2"
    assert result.cures == ("make room for 1 more slot on C",)


@pytest.mark.parametrize("working", ["trips", "free"])
def test_a_reason_and_its_cures_can_be_read_in_the_other_language(working):
    yard = yard_with(blockers=[Cut("1", ["11", "12"], slots=2.25)], max_pull=2)
    said = {}
    for lang in ("en", "ru"):
        result = planner.solve(yard, "greedy", working=working, lang=lang)
        said[lang] = pickle.loads(pickle.dumps([result.reason, *result.cures]))
    assert len(said["en"]) > 1
    assert "2,25 усл. ваг." in said["ru"][0]
    for lang, other in (("en", "ru"), ("ru", "en")):
        assert list(map(load_language(other).of, said[lang])) == said[other]


@pytest.mark.parametrize(
    ("yard", "why", "cure"),
    [
        (yard_with(b=5, closed=True), "C has 2 free; B is closed", "open B"),
        (
            yard_with(c=9, max_pull=2),
            "empties is 3 slots long; the pull limit is 2",
            "allow a pull of 3 slots",
        ),
        (
            yard_with(c=9, headshunt=2),
            "the pull limit is 2",
            "allow a pull of 3 slots, which entry must then hold",
        ),
        (
            yard_with(max_pull=2),
            "the pull limit is 2",
            "allow a pull of 3 slots, and make room for 1 more slot on C",
        ),
        (
            yard_with(c=9, blockers=[Cut("gas", 1, only_on=["B"])]),
            "B has 0 free; gas may be left only on B",
            "let gas be left on any siding",
        ),
        (
            yard_with(b=1, c=3, blockers=[Cut("x", 2), Cut("y", 2)]),
            "x (2) and y (2) need 4 slots together; B has 1 free, C has 3; no way of sharing",
            "make room for 1 more slot on C",
        ),
        (
            yard_with(blockers=[Cut("long", 2, slots=2.25)]),
            "long needs 2.25 slots",
            "make room for 0.25 more slots on C",
        ),
        (
            yard_with(trains=[Train("T1", ["steel"]), Train("T2", ["repair"])]),
            "trip 1, steel on A",
            "build train T2, and leave out train T1",
        ),
        (
            yard_with(trains=[Train("T", ["repair", "steel"])]),
            "trip 2, steel on A: empties needs 3 slots; B has 1 free",
            "build only train T, and only as far as repair",
        ),
    ],
)
def test_reasons_and_cures(yard, why, cure):
    result = planner.solve(yard)
    assert why in result.reason
    assert cure in result.cures


@given(yards())
@settings(max_examples=60)
def test_the_trip_named_is_the_first_impossible_and_every_cure_works(yard):
    assume(not enumerator.front(yard))
    trials = Trials(math.inf)
    failing = first_failing_trip(yard, trials)
    assert enumerator.front(first_trips(yard, failing.made))
    assert not enumerator.front(first_trips(yard, failing.impossible))
    assert load_language("ru").of(reason(yard, failing)).startswith(f"подача {failing.made + 1}, ")
    assert reason(yard, failing).startswith(f"trip {failing.made + 1}, ")
    for cure in cures(yard, failing, trials):
        assert enumerator.front(cure.yard), cure


def test_with_no_time_left_the_proof_stands_and_says_so():
    proved = planner.Result(status="infeasible", backend="cpsat")
    result = explained(
        lower(yard_with(), planner.Objective()), proved, deadline=0, say=load_language("en")
    )
    assert (result.status, result.cures) == ("infeasible", ())
    assert "before the cause was found" in result.reason


def test_trials_that_time_out_name_no_trip_and_no_cure(monkeypatch):
    monkeypatch.setattr(Trials, "spent", True)
    result = planner.solve(yard_with(trains=[Train("T", ["repair", "steel"])]))
    assert result.reason.startswith("one of trips 1 to 2 cannot be made")
    assert result.cures == ()


def test_ctrl_c_while_explaining_keeps_the_proof(monkeypatch):
    monkeypatch.setattr(Trials, "has_plan", lambda *_: signal.raise_signal(signal.SIGINT))
    result = planner.solve(yard_with())
    assert (result.status, result.interrupted) == ("infeasible", True)
    assert result.reason.startswith("trip 1")


def test_the_front_of_a_yard_with_no_plan_is_empty_and_says_why():
    front, result = planner.pareto_front(yard_with()), planner.solve(yard_with())
    assert (front, front.complete) == ([], True)
    assert (front.reason, front.cures) == (result.reason, result.cures)


def test_a_large_station_gets_a_short_reason():
    yard = planner.generate(wagons=600, cuts=120, sidings=30, fill=0.99, seed=1)
    result = planner.solve(evolve(yard, trains=yard.trains[:1]), time_limit=10)
    assert result.status == "infeasible"
    assert "and no other has more" in result.reason


def numbered_yard():
    """Two more slots on either siding would do for trip 1; trip 2 needs a third."""
    tracks = [
        Track("entry", 100),
        Track("G", 100, parent="entry", capacity=20),
        Track("1", 100, parent="entry", capacity=5),
        Track("2", 100, parent="entry", capacity=0.5),
        Track("3", 100, parent="entry", capacity=0.2),
    ]
    first = [Cut("1/1", ["501"]), Cut("1/2", ["502"]), Cut("1/3", ["503"])]
    stock = {"1": [*first, Cut("1/4", ["504"]), Cut("1/5", ["505"])]}
    return Yard(tracks, "G", stock, [Train("T", ["1/3", "1/5"])])


def test_wagon_numbers_numbered_tracks_and_room_for_later_trips():
    result = planner.solve(numbered_yard())
    assert result.reason == (
        "trip 1, 1/3 (wagon 503) on track 1: 1/1 (wagon 501) needs 1 slot, "
        "1/2 (wagon 502) needs 1 slot; track 2 has 0.5 free, track 3 has 0.2"
    )
    assert result.cures == (
        "make room for 3 more slots on track 2 (later trips need room too)",
        "make room for 3 more slots on track 3 (later trips need room too)",
    )


def test_later_trips_that_need_no_more_room_are_not_blamed():
    result = planner.solve(yard_with(trains=[Train("T", ["steel", "repair"])]))
    assert "make room for 1 more slot on C" in result.cures


def test_the_end_wagons_of_a_cut_are_given_once():
    gas = Cut("gas", ["71", "72", "73"], only_on=["B"])
    result = planner.solve(yard_with(c=9, blockers=[gas, Cut("ore", ["81", "82"])]))
    assert result.reason == (
        "trip 1, steel on A: gas (wagons 71 ... 73) needs 3 slots; B has 0 free; "
        "gas may be left only on B; in the way are gas and ore (wagons 81, 82)"
    )


@pytest.mark.parametrize(
    ("yard", "why", "cure"),
    [
        (
            numbered_yard(),
            "на пути 2 свободно 0,5 усл. ваг., на пути 3 — 0,2",
            "освободить на пути 2 ещё 3 усл. ваг. (место нужно и для следующих подач)",
        ),
        (yard_with(b=5, closed=True), "путь «B» закрыт", "открыть путь «B»"),
        (
            yard_with(c=9, headshunt=2),
            "длина группы «empties» — 3 усл. ваг.; за раз можно вытянуть не более 2 усл. ваг.",
            "разрешить вытягивать за раз 3 усл. ваг. (столько же должен вмещать путь «entry»)",
        ),
        (
            yard_with(c=9, blockers=[Cut("gas", ["71"], only_on=["B"])]),
            "группу «gas» можно ставить только на путь «B»",
            "разрешить ставить группу «gas» (вагон №\u00a071) на любой путь",
        ),
        (
            yard_with(b=1, c=3, blockers=[Cut("x", 2), Cut("y", ["1"], slots=2)]),
            "групп «x» (2 усл. ваг.) и «y» (вагон №\u00a01; 2 усл. ваг.) нужно место на 4",
            "освободить на пути «C» ещё 1 усл. ваг.",
        ),
        (
            yard_with(trains=[Train("T1", ["steel"]), Train("T2", ["repair"])]),
            "подача 1, группа «steel» на пути «A»: ",
            "сформировать состав T2, а состав T1 не формировать",
        ),
    ],
)
def test_reasons_and_cures_in_russian(yard, why, cure):
    result = planner.solve(yard, lang="ru")
    assert why in result.reason
    assert cure in result.cures


@pytest.mark.parametrize("call", [planner.solve, planner.pareto_front])
@pytest.mark.parametrize("lang", ["de", None, ["ru"]])
def test_an_unknown_language_is_refused_before_a_backend_is_sought(call, lang):
    with pytest.raises(planner.InputError, match="must be en or ru"):
        call(yard_with(), "none", lang=lang)
