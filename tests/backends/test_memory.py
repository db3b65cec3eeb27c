"""The memory guard under the limits that a shell can set."""

import subprocess
import sys

import pytest

from tests.support.machine import ROOT

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the limits")

PROGRAM = """
import resource, sys, psutil, planner, planner.backends.cpsat
limit, used, wagons, workers = sys.argv[1:]
yard = planner.generate(wagons=int(wagons), sidings=int(wagons) // 25 + 3, seed=1)
most = getattr(psutil.Process().memory_info(), used) + 400 * 2**20
resource.setrlimit(getattr(resource, limit), (most, most))
try:
    print(planner.solve(yard, "cpsat", workers=int(workers), time_limit=20).status)
except planner.UnsupportedError as error:
    print(error)
"""


def answer_with_400_mib_left(limit, used, wagons, workers):
    command = [sys.executable, "-c", PROGRAM, limit, used, str(wagons), str(workers)]
    return subprocess.check_output(command, cwd=ROOT, text=True).strip()


@pytest.mark.parametrize("limit", [("RLIMIT_AS", "vms"), ("RLIMIT_DATA", "data")])
def test_a_ulimit_refuses_a_large_model_but_not_a_small_one(limit):
    assert "ulimit; use the search backend" in answer_with_400_mib_left(*limit, 240, 1)
    assert answer_with_400_mib_left(*limit, 12, 1) == "optimal"


def test_the_addresses_of_each_worker_count():
    assert "use fewer workers" in answer_with_400_mib_left("RLIMIT_AS", "vms", 12, 16)
