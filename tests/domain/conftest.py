import pytest

import planner
from tests.fixtures import RESULT, YARD


@pytest.fixture
def yard():
    return planner.read_yard(YARD)


@pytest.fixture
def result():
    return planner.read_result(RESULT)
