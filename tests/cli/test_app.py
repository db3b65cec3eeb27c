"""Help, exit codes, and what starting the command loads."""

import re
import subprocess
import sys

import pytest

import planner
from planner.cli.options import parse_objective
from tests.fixtures import YARD

HEAVY = {"numba", "ortools", "minizinc", "numpy", "networkx", "matplotlib", "openpyxl", "osmium"}


@pytest.mark.parametrize("arguments", [["-c", "import planner"], ["-m", "planner", "--help"]])
def test_starting_loads_no_solver_and_nothing_heavy(arguments):
    ran = subprocess.run([sys.executable, "-v", *arguments], capture_output=True, text=True)
    loaded = set(re.findall(r"^import '(\w+)", ran.stderr, re.MULTILINE))
    assert (ran.returncode, loaded & {"planner", *HEAVY}) == (0, {"planner"})


def test_the_help_lists_commands_in_order_of_use_with_whole_sentences(cli):
    ran = cli("--help")
    listing = ran.out.partition("Commands:")[2]
    names = re.findall(r"^  (\w+)", listing, re.MULTILINE)
    expected = ["solve", "check", "report", "import", "generate", "compare", "backends"]
    assert (ran.code, [name for name in names if name in expected]) == (0, expected)
    assert "..." not in listing
    assert [cli(name, "-h").code for name in names] == [0] * len(names)


def test_the_version(cli):
    ran = cli("--version")
    assert (ran.code, ran.out) == (0, f"planner {planner.__version__}\n")


@pytest.mark.parametrize(
    "arguments", [[], ["slove"], ["check"], ["import"], ["generate", "--wagons=x"], ["schema", "x"]]
)
def test_bad_usage(cli, arguments):
    ran = cli(*arguments)
    assert ran.code == 2
    assert "Usage: planner" in ran.out + ran.err


@pytest.mark.parametrize(
    ("error", "code", "last_line"),
    [
        (planner.PlanError("wrong", 2), 1, "error: trip 2: wrong"),
        (planner.InputError("bad \x1b[2J", "y"), 2, "error: y: bad \\u001b[2J"),
        (planner.OutputError("full"), 2, "error: full"),
        (planner.UnsupportedError("too large"), 4, "error: too large"),
        (planner.BackendUnavailableError("install it"), 4, "error: install it"),
        (MemoryError(), 4, "error: out of memory"),
        (ZeroDivisionError(), 70, "error: this is a fault in planner itself"),
        (KeyboardInterrupt(), 130, ""),
    ],
)
def test_exit_codes(cli, monkeypatch, error, code, last_line):
    def fail(path):
        raise error

    monkeypatch.setattr(planner, "read_yard", fail)
    ran = cli("check", YARD)
    assert (ran.code, ran.out, ran.err.rstrip().rpartition("\n")[2]) == (code, "", last_line)
    assert ("Traceback" in ran.err) == (code == 70)


@pytest.mark.parametrize(
    ("criteria", "weights", "meant"),
    [
        (None, None, None),
        ("wagons, drops,", None, ["wagons", "drops"]),
        (None, "drops = 3e2, distance=0.5", {"drops": 300, "distance": 0.5}),
    ],
)
def test_objective_options(criteria, weights, meant):
    assert parse_objective(criteria, weights) == (meant and planner.Objective.of(meant))


@pytest.mark.parametrize(
    ("criteria", "weights", "message"),
    [
        ("drops", "drops=1", "not both"),
        ("", None, "name at least one"),
        (None, "drops", "'drops' must read like drops=300"),
        (None, "drops=1,5", "'5' must read like drops=300"),
        (None, "drops=inf", "must be a finite number"),
        (None, "drops=1,drops=2", "named twice"),
    ],
)
def test_bad_objective_options(criteria, weights, message):
    with pytest.raises(planner.InputError, match=message):
        parse_objective(criteria, weights)
