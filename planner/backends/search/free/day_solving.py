"""The search of a day: the dispatcher's plan first, and then better ones. A tiny day is proved."""

import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

from planner.backends.crew.dispatching import finished
from planner.backends.protocol import Verdict
from planner.backends.run import Run
from planner.backends.search.free.day_improver import DayImprover
from planner.backends.search.free.day_prover import prove
from planner.backends.search.free.solving import WORK_IN_A_SECOND
from planner.backends.search.tuning import FreeTuning
from planner.errors import UnsupportedError
from planner.ir.free.day import DayRows
from planner.ir.free.problem import FreeProblem


def solve_day(problem: FreeProblem, run: Run, tuning: FreeTuning) -> Verdict:
    assert problem.day is not None
    if any(cap is not None for cap in problem.caps):
        raise UnsupportedError("search cannot cap a criterion in a day with events")
    run.report_built()
    if rows := finished(problem, DayRows(problem), lambda: run.stopped, tries=2):
        run.report_plan(tuple(rows.steps), rows.cost)
    ended, is_tiny = threading.Event(), len(problem.day.first_forms) <= tuning.most_cuts_proved
    is_proved = False

    def slices_with_proof(slices: Iterator[int]) -> Iterator[int]:
        """The proof gets most of the work, until it gives up."""
        nonlocal is_proved
        proof, owed = prove(problem, run, tuning.most_states_proved), -float(tuning.solo_work)
        while True:
            try:
                amount = next(proof if owed > 0 else slices)
            except StopIteration as stop:
                is_proved = stop.value
                break
            owed += -amount * tuning.least_proof_share if owed > 0 else amount
            yield amount
        if not is_proved:
            yield from slices

    def work(number: int) -> None:
        slices: Iterator[int] = DayImprover(problem, run, tuning, number).search()
        try:
            for amount in slices_with_proof(slices) if is_tiny and not number else slices:
                run.report_work(amount / WORK_IN_A_SECOND)
                if run.stopped or ended.is_set():
                    return
        finally:
            ended.set()

    # The proof is in Python, so a second thread would only hold it up.
    workers = 1 if is_tiny else run.workers
    with ThreadPoolExecutor(workers, "planner-search") as pool:
        list(pool.map(work, range(workers)))
    if not is_proved:
        return Verdict.STOPPED
    return Verdict.INFEASIBLE if run.best is None else Verdict.OPTIMAL
