"""`keep`, and the count of the old list's lines."""

import logging
from functools import cache

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner import Cut, FreePlan, Track, Train, Visit, Yard
from planner.solving.replanning.lines import kept_lines


@pytest.fixture(autouse=True)
def _notes(caplog):
    caplog.set_level(logging.INFO, "planner")


def job(trains, detour, **first_train):
    """Trains of one wagon, each 6.05 minutes' work. Sidings D and E lie `detour` metres away."""
    tracks = [Track("in", 400), Track("way", detour, parent="in")]
    tracks += [Track(name, 200, parent="in", capacity=99) for name in "GA"]
    tracks += [Track(name, 200, parent="way", capacity=9) for name in "DE"]
    listed = [Train(f"T{n}", [f"c{n}"]) for n in range(trains)]
    stock = {"A": [Cut(f"c{n}", 1) for n in range(trains)], "D": [Cut("d", 1)]}
    return Yard(tracks, "G", stock, [evolve(listed[0], **first_train), *listed[1:]])


def direct(yard):
    cuts = (train.cuts for train in yard.trains)
    return [v for own in cuts for v in (Visit("A", couple=own), Visit("G", uncouple=own))]


def wasteful(yard):
    """First a wagon is moved from D to E beside it: two more visits, and twice the detour."""
    return FreePlan([Visit("D", couple=["d"]), Visit("E", uncouple=["d"]), *direct(yard)])


def replanned(yard, start, **options):
    result = planner.solve(yard, "greedy", start=start, **options)
    planner.check(yard, planner.result_from_dict(result.to_dict()))
    return result


@pytest.mark.parametrize(
    ("trains", "coupling", "is_kept", "note"),
    [
        (20, 2, True, "kept, as the best one found is only 6 min (4.8%) quicker"),
        (19, 2, False, "replaced, as the new one is 6 min (5%) quicker"),
        (2, 1.45, True, "kept, as the best one found is only 5 min (33.3%) quicker"),
        (2, 1.475, False, "replaced, as the new one is 5 min (33.3%) quicker"),
    ],
)
def test_a_new_list_must_save_both_5_percent_and_5_minutes(caplog, trains, coupling, is_kept, note):
    old, seen = wasteful(yard := job(trains, 0)), []
    result = replanned(yard, old, keep=True, coupling_minutes=coupling, on_plan=seen.append)
    assert result.plan == (old if is_kept else FreePlan(direct(yard)))
    assert not is_kept or (result.status, seen) == ("feasible", [])
    assert note in caplog.text
    assert f"in the new one: {len(result.plan.visits)} of {len(old.visits)}." in caplog.text


def test_without_keep_any_gain_is_taken_and_the_lines_are_counted(caplog):
    yard = job(40, 0)
    assert replanned(yard, wasteful(yard)).plan == FreePlan(direct(yard))
    assert caplog.messages == ["Visits of the old list that are in the new one: 80 of 82."]


def test_a_plan_that_is_less_late_replaces_the_old_one(caplog):
    on_time, late = job(40, 0, due=12.1), job(40, 0, due=12)
    assert replanned(on_time, wasteful(on_time), keep=True).plan == wasteful(on_time)
    assert replanned(late, wasteful(late), keep=True).plan == FreePlan(direct(late))
    assert "the new one is 0.1 min less late" in caplog.text


def test_the_old_plan_is_mended_and_the_count_is_of_the_plan_returned(caplog):
    yard = job(60, 0)
    edited = evolve(yard, stock={**yard.stock, "A": [Cut("new", 1), *yard.stock["A"]]})
    old = wasteful(yard)
    aside = Visit("A", couple=["new"]), Visit("D", uncouple=["new"])
    assert replanned(edited, old, keep=True).plan.visits == (*old.visits[:2], *aside, *direct(yard))
    assert "; 122 of the 122 visits still to make are in the new list" in caplog.text
    kept = len(set(replanned(edited, old).plan.visits) & set(old.visits))
    assert kept <= 120
    assert f"; {kept} of the 122 visits still to make are in the new list" in caplog.text


def test_a_visit_that_now_moves_another_wagon_is_not_the_same_line(caplog):
    yard = job(60, 0)
    edited = evolve(yard, stock={**yard.stock, "D": [Cut("new", 1), *yard.stock["D"]]})
    replanned(edited, wasteful(yard), time_limit=0)
    assert "in the new one: 120 of 122" in caplog.text
    renamed = evolve(yard, stock={**yard.stock, "D": [Cut("D/1", 1)]})
    replanned(renamed, wasteful(yard), time_limit=0)
    assert "in the new one: 122 of 122" in caplog.text


def test_trips_are_kept_too(steelworks):
    old = planner.solve(steelworks, "greedy")
    best = planner.solve(steelworks, start=old.plan)
    before, after = (
        planner.replay(steelworks, r.plan).times().after_visits[-1] for r in (old, best)
    )
    kept = planner.solve(steelworks, start=old.plan, keep=True)
    assert kept.plan == (best if before - after >= max(5, before / 20) else old).plan
    assert planner.check(steelworks, kept)


@pytest.mark.parametrize(
    ("keep", "fault"), [(True, "keep needs the old plan"), (FreePlan([]), "keep must be true or")]
)
def test_keep_is_a_flag_beside_start(steelworks, keep, fault):
    with pytest.raises(planner.InputError, match=fault):
        planner.solve(steelworks, "greedy", keep=keep)


lists = st.lists(st.builds(Visit, st.sampled_from("AD"), end=st.sampled_from(planner.End)))


@given(lists, lists)
def test_the_lines_kept_are_a_longest_common_subsequence(old, new):
    @cache
    def longest(i, j):
        if i == len(old) or j == len(new):
            return 0
        return (
            1 + longest(i + 1, j + 1)
            if old[i] == new[j]
            else max(longest(i + 1, j), longest(i, j + 1))
        )

    kept, rest = sorted(kept_lines(job(1, 0), old, new)), iter(old)
    assert len(kept) == longest(0, 0)
    assert all(new[index] in rest for index in kept)


def test_a_cut_that_an_edit_has_parted_is_the_same_only_when_whole():
    yard = evolve(job(1, 0), stock={"A": [Cut("c0", 1), Cut("c0 (2)", 1)]})
    old = [Visit("A", couple=["c0"]), Visit("G", uncouple=["c0"])]
    new = [Visit("A", couple=["c0", "c0 (2)"]), Visit("G", uncouple=["c0 (2)"])]
    assert kept_lines(yard, old, new) == {0}


def test_a_kept_plan_loses_its_loops():
    yard = job(40, 250)
    loop = [Visit("D", couple=["d"]), Visit("D", uncouple=["d"])]
    result = replanned(yard, FreePlan([*loop, *wasteful(yard).visits]), keep=True)
    assert result.plan == wasteful(yard)
