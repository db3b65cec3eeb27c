import pytest

import planner


@pytest.fixture
def report(tmp_path):
    """Writes the report of a yard and its result, and gives its path."""

    def write(case, suffix, **settings):
        path = tmp_path / f"plan.{suffix}"
        planner.write_report(*case, path, **settings)
        return path

    return write
