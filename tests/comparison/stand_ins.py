"""Backends that misbehave on purpose. `odd:<trait>` shows its trait only on a real yard."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import attrs
import psutil

from planner import UnsupportedError
from planner.backends import Abilities, Verdict
from planner.backends.greedy import GreedyBackend

PIDS = "PLANNER_TEST_PIDS"
_WARM_UP_CUTS = 4


class Odd(GreedyBackend):
    abilities = Abilities()
    first_call = True
    compiled = False

    def __init__(self, trait):
        self.trait = trait

    def version(self):
        return "odd 1.0"

    def prepare(self):
        if self.trait == "stuck":
            time.sleep(600)
        if self.trait == "compile":
            self.compile_once()
        if self.trait == "compile_apart" and not Odd.compiled:
            subprocess.run([sys.executable, "-c", "b'x' * 200 * 2**20"], check=True)
            Odd.compiled = True

    def compile_once(self):
        cache = Path(os.environ[PIDS]).with_name("cache")
        if not cache.exists():
            cache.touch()
            Odd.ballast = b"x" * 200 * 2**20
            time.process_time = lambda: 1000.0

    def solve(self, problem, run):
        first_call, Odd.first_call = Odd.first_call, False
        if problem.cuts <= _WARM_UP_CUTS or self.trait.startswith("compile"):
            return super().solve(problem, run)
        assert not first_call, "the timed run was not warm"
        return getattr(self, self.trait)(problem, run)

    def refuse(self, problem, run):
        raise UnsupportedError("=too\nlarge")

    def throw(self, problem, run):
        raise RuntimeError("lost the thread")

    def crash(self, problem, run):
        _start_solver()
        print("last words", file=sys.stderr, flush=True)
        os.kill(os.getpid(), signal.SIGKILL)

    def hang(self, problem, run):
        _start_solver(start_new_session=True)
        os.kill(os.getpid(), signal.SIGSTOP)

    def linger(self, problem, run):
        _start_solver(start_new_session=True)
        time.sleep(600)

    def eat(self, problem, run):
        script = "import time; held = b'x' * 200 * 2**20; time.sleep(1)"
        subprocess.run([sys.executable, "-c", script], check=True)
        return super().solve(problem, run)

    def deny(self, problem, run):
        return Verdict.INFEASIBLE

    def deny_own_plan(self, problem, run):
        super().solve(problem, run)
        return Verdict.INFEASIBLE

    def overbound(self, problem, run):
        run.report_bound([999])
        return super().solve(problem, run)

    def improve(self, problem, run):
        time.sleep(0.05)
        for variant in _restricted_then_whole(problem):
            super().solve(variant, run)
            time.sleep(0.02)
        return Verdict.STOPPED


def _restricted_then_whole(problem):
    for barred in range(problem.sidings):
        allowed = tuple(tuple(s for s in own if s != barred) for own in problem.allowed)
        yield attrs.evolve(problem, allowed=allowed)
    yield problem


def _start_solver(**options):
    solver = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"], **options)
    _, scratch = tempfile.mkstemp()
    record = Path(os.environ[PIDS])
    record.with_suffix(".part").write_text(f"{os.getpid()}\n{solver.pid}\n{scratch}")
    record.with_suffix(".part").replace(record)


def wait_until(condition, seconds=120):
    give_up = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.02)


def leftovers(record):
    """The processes and the temporary file of a run that `_start_solver` recorded."""
    *pids, scratch = record.read_text().splitlines()
    return [pid for pid in pids if _lives(int(pid))] + [scratch] * Path(scratch).exists()


def _lives(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
