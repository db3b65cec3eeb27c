import pickle

import pytest

import planner
from planner.domain.values import did_you_mean, shown


@pytest.mark.parametrize(
    ("name", "hint"),
    [
        ("cola", "; did you mean 'coal'?"),
        (" a ", "; did you mean 'A'?"),
        ("юг", "; did you mean 'Юг'?"),
        ("\N{CYRILLIC CAPITAL LETTER A}", "; did you mean 'A', whose letters only look the same?"),
        ("e\N{COMBINING ACUTE ACCENT}", "; did you mean 'é', whose letters only look the same?"),
        ("timber", ""),
    ],
)
def test_hints(name, hint):
    assert did_you_mean(name, ["A", "coal", "Юг", "é"]) == hint


def test_a_quoted_value_is_short_and_harmless():
    deep = []
    for _ in range(5000):
        deep = [deep]
    for value in ("x" * 999, "\x1b[2J\n", "\ud800", deep, [10**5000], list(range(999))):
        assert len(shown(value)) <= 60
        assert shown(value).isprintable()


def test_many_faults_are_all_kept_and_the_first_fifty_printed():
    error = planner.InputError((f"fault {n}" for n in range(60)), "yard.json")
    lines = str(error).splitlines()
    assert (len(error.faults), len(lines)) == (60, 52)
    assert lines[:2] + lines[-1:] == ["yard.json: 60 faults", "  - fault 0", "  ... and 10 more"]


@pytest.mark.parametrize("error", [planner.InputError(["a", "b"], "f"), planner.PlanError("r", 2)])
def test_errors_can_cross_processes(error):
    copy = pickle.loads(pickle.dumps(error))
    assert (str(copy), vars(copy)) == (str(error), vars(error))
