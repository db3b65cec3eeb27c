import pytest

from planner.backends.search import SearchBackend


@pytest.fixture(autouse=True, scope="session")
def compiled():
    SearchBackend().prepare()
    SearchBackend().prepare_free()
