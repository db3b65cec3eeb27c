"""Runs the workers on each pack of the objective."""

import threading
from concurrent.futures import ThreadPoolExecutor

from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.backends.search.trips.layout import Layout
from planner.backends.search.trips.packing import pack
from planner.backends.search.trips.proof import Proof
from planner.backends.search.trips.worker import Worker
from planner.backends.search.tuning import TripsTuning
from planner.errors import UnsupportedError
from planner.ir import Problem


def solve_trips(problem: Problem, run: Run, tuning: TripsTuning) -> Verdict:
    packs = pack(problem)
    layout = Layout(problem, tuning)
    for stages in packs:
        proof = Proof(layout, stages, run)
        run.report_built()
        _work_on(proof)
        if proof.overflowed and not (proof.complete or run.stopped or run.best):
            raise UnsupportedError(
                f"the search holds plans of up to {layout.most_moves - 1:,} moves of a cut, "
                "and found none so short; plan fewer trains at a time"
            )
        if not proof.complete:
            return Verdict.STOPPED
        if run.best is None:
            return Verdict.INFEASIBLE
    return Verdict.OPTIMAL


def _work_on(proof: Proof) -> None:
    ended = threading.Event()
    first = Worker(proof, 0, ended)
    first.work(proof.tuning.solo_work)
    if first.finished:
        return

    def work(number: int) -> None:
        try:
            (Worker(proof, number, ended) if number else first).work()
        finally:
            ended.set()

    with ThreadPoolExecutor(proof.run.workers, "planner-search") as pool:
        list(pool.map(work, range(proof.run.workers)))
