import attrs
import pytest

from planner import Cost
from planner.backends import registry
from planner.comparison import dispatch
from tests.comparison import stand_ins


@pytest.fixture
def odd(monkeypatch, tmp_path):
    """Registers the stand-in backend, and gives the file in which it records its processes."""
    listing = registry.Listing(stand_ins.Odd, "", takes_solver=True)
    monkeypatch.setitem(registry._listings, "odd", listing)
    monkeypatch.setenv(stand_ins.PIDS, str(tmp_path / "pids"))
    return tmp_path / "pids"


class Canned:
    """Answers in place of the processes, by backend, and lists the runs asked for."""

    def __init__(self):
        self.runs = []
        self.answers = {}

    def __call__(self, case, stop_file):
        row = case.blank
        self.runs.append((row.yard, row.backend, row.seed))
        usual = {"status": "feasible", "cost": Cost(3, 7, 1900), "bound": Cost(2, 5, 700)}
        measured = {"seconds": 0.25, "build_seconds": 4e-05, "peak_mib": 51.5}
        return attrs.evolve(row, **{**measured, **self.answers.get(row.backend, usual)})


@pytest.fixture
def canned(monkeypatch):
    monkeypatch.setattr(dispatch, "run_case", answers := Canned())
    return answers
