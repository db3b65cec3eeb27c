import pytest

import planner
from planner.backends import register_backend, registry

PLUGIN = """
from planner.backends.greedy import GreedyBackend

class Plugin(GreedyBackend):
    def __init__(self, solver="plain"):
        self.solver = solver

    def version(self):
        return f"plugin on {self.solver}"
"""


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Another distribution, with one working entry point and one broken."""
    (tmp_path / "other_package.py").write_text(PLUGIN)
    info = tmp_path / "other_package-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: other-package\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(
        "[planner.backends]\nother = other_package:Plugin\nbroken = no_such_module:Plugin\n"
    )
    monkeypatch.syspath_prepend(tmp_path)


@pytest.mark.usefixtures("installed")
def test_another_package_adds_a_backend_through_an_entry_point(steelworks, cli):
    result = planner.solve(steelworks, "other:fast")
    assert (result.backend, result.status) == ("other:fast", "feasible")
    assert "plugin on plain" in cli("backends").out


@pytest.mark.usefixtures("installed")
def test_a_broken_entry_point_says_what_is_missing(steelworks):
    with pytest.raises(planner.BackendUnavailableError, match="no_such_module"):
        planner.solve(steelworks, "broken")


def test_a_misspelt_name_gets_a_hint(steelworks):
    with pytest.raises(planner.BackendUnavailableError, match=r"did you mean .cpsat"):
        planner.solve(steelworks, "cpsta")


@pytest.mark.parametrize("name", ["auto", "search", "a:b"])
def test_a_name_cannot_be_taken_twice(name):
    with pytest.raises(planner.InputError, match="taken or holds a colon"):
        register_backend(name, object)


def test_auto_is_the_search():
    assert registry.resolve("auto")[0] == "search"
