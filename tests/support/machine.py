"""What a test may need from outside the project."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def shared(relative):
    """A file or folder of the benchmark data, which is kept beside the checkout."""
    path = Path(os.environ.get("PLANNER_DATA", ROOT.parent / "shared")) / relative
    if not path.exists():
        pytest.skip(f"the benchmark data has no {relative}; set PLANNER_DATA to its folder")
    return path


def program(name):
    """The path of a program. Its absence skips the test, or fails it where all are required."""
    path = shutil.which(name)
    if path is None:
        give_up = pytest.fail if os.environ.get("PLANNER_REQUIRE_PROGRAMS") else pytest.skip
        give_up(f"{name} is not installed")
    return path
