from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.domain.requests import Candidate, Request, meets, share_out


@pytest.mark.parametrize(
    ("column", "text", "wanted", "is_met"),
    [
        ("Owner", "п гк", "ПГК", True),
        ("Owner", "CTC", "СТС", True),
        ("Owner", "ФГК", "ПГК", False),
        ("Defect", "", "none", True),
        ("Defect", "N/A", "no", True),
        ("Defect", "flat wheel", "no", False),
        ("Defect", "flat wheel", "yes", True),
        ("Defect", "нет", "да", False),
        ("Loaded", "empty", "yes", False),
        ("Defect", "OK", "none", True),
        ("Brakes", "cut out", "yes", False),
        ("Loaded", "x", "yes", True),
    ],
)
def test_a_condition_is_met_however_it_is_typed(column, text, wanted, is_met):
    assert meets({column: text}, {column: (wanted,)}) is is_met


def owned(owners):
    return [Candidate({"owner": owner}, 1, depth) for depth, owner in enumerate(owners)]


def of(owners, wagons):
    return Request(owners or "any", {"owner": tuple(owners)} if owners else {}, wagons)


@pytest.mark.parametrize(
    ("requests", "owners", "kinds"),
    [
        ([of("a", 1), of("b", 9)], "abca", ["a", "b", None, "a"]),
        ([of("", 2), of("a", 2)], "aabb", ["a", "a", "any", "any"]),
        ([of("a", 1), of("a", 1), of("", 1)], "aab", ["a", "a", "any"]),
        ([of("", 2), of("a", 2)], "aa", ["any", "any"]),
        ([of("a", None), of("", 2)], "aaab", ["any", "a", "a", "any"]),
        ([of("a", None), of("", 1)], "aabb", ["a", "a", "any", "any"]),
        ([of("a", 1)], "", []),
    ],
)
def test_wagons_are_shared_out(requests, owners, kinds):
    assert share_out(requests, owned(owners)) == kinds


def test_each_request_gets_a_shallow_wagon_and_a_spare_one():
    kinds = share_out([of("a", 1), of("", 1)], owned("aaaa"))
    assert set(kinds[:2]) == set(kinds[2:]) == {"a", "any"}


@given(
    st.lists(st.tuples(st.sampled_from("abc"), st.integers(1, 3)), max_size=6),
    st.dictionaries(st.sampled_from(["a", "ab", "bc", "ac", ""]), st.integers(1, 5), max_size=3),
)
def test_no_sharing_of_whole_cuts_serves_the_earlier_requests_better(cuts, counts):
    requests = [of(owners, wagons) for owners, wagons in counts.items()]
    candidates = [Candidate({"owner": o}, size, depth) for depth, (o, size) in enumerate(cuts)]

    def served(kinds):
        pairs = list(zip(candidates, kinds, strict=True))
        return [min(r.wagons, sum(c.wagons for c, k in pairs if k == r.kind)) for r in requests]

    choices = [
        [r.kind for r in requests if meets(c.columns, r.conditions)] or [None] for c in candidates
    ]
    kinds = share_out(requests, candidates)
    assert all(kind in own for kind, own in zip(kinds, choices, strict=True))
    assert served(kinds) == max(map(served, product(*choices)))
