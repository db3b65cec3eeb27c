import pytest

from planner.solving.explaining import explain


@pytest.fixture(autouse=True)
def no_cures(monkeypatch):
    """Many random yards have no plan, and their cures would take longer than the tests."""
    monkeypatch.setattr(explain, "free_cures", lambda *_: ())
