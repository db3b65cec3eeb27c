import pytest

import planner
from planner import Cut, Track, Train, Yard


def yard(entry, length=200, **more):
    ends = (Track(name, length, parent="in", capacity=9) for name in "GAB")
    stock = {"A": [Cut("x", 2, slots=3), Cut("a", 1)]}
    return Yard([Track("in", entry), *ends], "G", stock, [Train("T", ["a"])], **more)


@pytest.mark.parametrize("working", ["trips", "free"])
def test_a_string_longer_than_the_entry_track(caplog, working):
    planner.solve(yard(41), "greedy", working=working)
    assert caplog.text.count("but the entry track 'in' is 41 m long") == 1


@pytest.mark.parametrize("case", [yard(42), yard(41, max_pull=5), yard(0), yard(1, length=1)])
def test_no_warning_with_room_or_a_limit_or_token_lengths(caplog, case):
    assert planner.solve(case, "greedy").plan
    assert caplog.text == ""


@pytest.mark.parametrize("working", ["trips", "free"])
def test_only_the_users_own_solve_warns(cli, tmp_path, working):
    planner.write_yard(yard(41), path := tmp_path / "yard.json")
    result = tmp_path / "result.json"
    ran = cli("solve", path, "--backend", "greedy", "--working", working, "-o", result)
    assert ran.err.count("entry track") == 1
    for command in (("report", path, result, "-o", tmp_path / "plan.txt"), ("check", path, result)):
        ran = cli(*command)
        assert (ran.code, "entry track" in ran.err) == (0, False)
