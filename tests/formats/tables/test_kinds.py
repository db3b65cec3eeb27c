"""Everyday orders: all of a kind, any kind, and requests that overlap."""

import pytest

import planner
from planner import OfKind

STOCK = """track,wagon,train,kind,owner,Состояние,fixed
A,a,,flat,P,исправен,
A,b,,gondola,P,неисправен,
A,c,,gondola,P,исправен,
A,d,,flat,Q,исправен,
1,e,,tank,Q,течь,
1,f,,gondola,Q,исправен,
1,g,,tank,Q,исправен,yes
1,h,,flat,Q,исправен,"""


def taken(yard):
    """The wagons that a plan puts in each train."""
    replay = planner.check(yard, planner.solve(yard, "greedy"))
    return {
        t.train: "".join(sorted(yard.cuts[c].numbers[0] for c in t.cuts)) for t in replay.trains
    }


@pytest.mark.parametrize(
    ("rows", "trains"),
    [
        ("kind,wagons\nT,flat,all", {"T": "ad"}),
        ("kind,wagons\nT,flat; gondola,все", {"T": "acdf"}),
        ("kind,wagons,owner\nT,flat,rest,\nU,flat,1,Q", {"T": "a", "U": "d"}),
        ("kind,wagons,stays_on\nR,неисправные,2,1", {"R": "be"}),
        ("kind,wagons,Defect\nR,any,2,yes", {"R": "be"}),
        ("wagons,Неисправность\nR,2,да", {"R": "be"}),
        ("wagons,Состояние\nR,1,течь", {"R": "e"}),
        ("kind,wagons,owner\nT,любой,2,any\nU,,2,P", {"T": "df", "U": "ac"}),
    ],
)
def test_an_order_gets_the_wagons_that_it_means(read, tmp_path, rows, trains):
    yard = read(STOCK, trains=f"train,{rows}")
    assert taken(yard) == trains
    planner.write_tables(yard, tmp_path / "book.xlsx")
    again = planner.read_yard(tmp_path / "book.xlsx")
    assert (again.available, again.trains) == (yard.available, yard.trains)


def test_sharing_and_defects_are_told_of(read, caplog):
    yard = read(STOCK, trains="train,kind,wagons,owner\nT,any,2,\nU,any,2,P")
    assert yard.trains[1].cuts == (OfKind("any (owner: P)", 2),)
    assert "are shared out, those nearest an open end first: 2 to 'any (owner: P)'." in caplog.text
    assert "defective wagons are not taken as 'any': 'b', 'e'." in caplog.text
    assert yard.cuts["A/1"].marks["a"]["kind"] == "flat"


def test_too_few_wagons_are_told_of(read, warnings):
    read(STOCK, trains="train,kind,wagons\nT,flat,3")
    assert [(own.row, "give only 2" in own) for own in warnings()] == [(2, True)]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("T,flat,all,\nU,flat,all,", "row 3: row 2 asks for all"),
        ("T,flat,1,any", "row 2: defect 'any' has two meanings"),
    ],
)
def test_an_order_with_two_meanings_is_refused(read, rows, cause):
    with pytest.raises(planner.InputError, match=cause):
        read(STOCK, trains=f"train,kind,wagons,defect\n{rows}")
