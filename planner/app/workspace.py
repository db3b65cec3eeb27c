"""The one shift that the page works on. A change is saved before anyone sees it."""

import errno
import logging
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

from planner.app.deriving import immobile_in_the_way
from planner.app.edits.orders import cured
from planner.app.folder import Folder
from planner.app.following import overdue, ticked
from planner.app.index import Entry
from planner.app.notes import collecting
from planner.app.shift import Shift
from planner.app.solving.messages import Report
from planner.app.solving.solve import Solve
from planner.app.solving.solver import the_solver
from planner.domain.advice import Cure
from planner.domain.language import Phrase
from planner.domain.result import Status
from planner.errors import InputError, OutputError, PlannerError

MOST_UNDONE = 50
_PAUSE_AFTER_CHANGE = 0.6
"""Seconds before a solve starts again. Changes often come several in a row."""


class StaleError(PlannerError):
    """The change was made on a page that shows an older shift."""


class DoubtError(InputError):
    """The change is not made until the dispatcher confirms it."""


class Workspace:
    """`revision` counts the changes. Each change names the revision that it was made on.

    `notice` is what the last solve has to say beside its plan.
    """

    def __init__(self, path: Path) -> None:
        self.lock = threading.RLock()
        self.folder = Folder(path)
        self.solve: Solve | None = None
        self.notice: str | None = None
        try:
            now, best = self.folder.index.now, self.folder.index.best
            self.shift = self.folder.load(now) if now else None
            if best is not None:
                self._commit("plan", self.folder.load(best))
        except PlannerError:
            self.folder.close()
            raise
        the_solver().prepare(self.shift.present if self.shift else None)

    def close(self) -> None:
        with self.lock:
            self._drop_solve()
            self.folder.close()

    @property
    def revision(self) -> int:
        return self.folder.index.revision

    def open(self, revision: int, shift: Shift, action: str = "open", **remembered: Any) -> None:
        """`remembered` has keys of the index."""
        with self.lock:
            self._check(revision)
            self._commit(action, shift, **remembered)

    def change(
        self, revision: int, action: str, step: Callable[[Shift], Shift], *, ask: bool = False
    ) -> list[str]:
        """Gives the doubts about the change. With `ask`, any doubt stops it.

        A solve that is running goes on from the new state of the yard.
        """
        with self.lock:
            with collecting() as records:
                shift = step(self._current(revision))
            # It may turn out to be no yard at all.
            _ = shift.present, shift.standing
            doubts = [record.msg for record in records]
            if ask and doubts:
                raise DoubtError(doubts)
            running = self.solve
            self._commit(action, shift)
            if running is not None and not immobile_in_the_way(shift.facts):
                self.solve, self.notice = running.successor(shift), Phrase("app.plan.goes_on")
                self.solve.start(after=_PAUSE_AFTER_CHANGE)
            return doubts

    def tick(self, revision: int, visit: int, *, confirmed: bool = False) -> None:
        """If it is `confirmed`, the events that the visits had to wait for are reported with it."""
        self.change(revision, "tick", lambda shift: ticked(shift, visit), ask=not confirmed)

    def cure(self, revision: int, number: int) -> None:
        def step(shift: Shift) -> Shift:
            answer = shift.answer
            cure = dict(enumerate(answer.result.cures if answer else ())).get(number)
            if answer is None or not isinstance(cure, Cure):
                raise InputError(Phrase("app.error.no_such_cure"))
            return shift.changed_to(cured(shift.facts, answer.yard, cure.yard))

        self.change(revision, "cure", step)

    def undo(self, revision: int) -> None:
        self._step(revision, "undo", "redo")

    def redo(self, revision: int) -> None:
        self._step(revision, "redo", "undo")

    def plan(self, revision: int, *, seconds: float, keep: bool, lang: str) -> None:
        with self.lock:
            shift = self._current(revision)
            if causes := immobile_in_the_way(shift.facts) or overdue(shift.facts):
                raise InputError(causes)
            self.cancel()
            self.solve = Solve(shift, self._on_report, seconds=seconds, keep=keep, lang=lang)
            self.solve.start()

    def take_best(self) -> None:
        """Ends the solve. Its best plan comes into force a moment later."""
        if (solve := self.solve) is not None:
            solve.stop()

    def cancel(self) -> None:
        """Ends the solve, and forgets its plans."""
        with self.lock:
            self._drop_solve()
            self.notice = None
            if self.folder.index.best is not None:
                with self.folder.changing() as changes:
                    changes["best"] = None

    def _check(self, revision: int) -> None:
        if revision != self.revision:
            raise StaleError(Phrase("app.error.stale"))

    def _current(self, revision: int) -> Shift:
        self._check(revision)
        if self.shift is None:
            raise InputError(Phrase("app.error.no_yard"))
        return self.shift

    def _commit(self, action: str, shift: Shift, **remembered: Any) -> None:
        index = self.folder.index
        with self.folder.changing() as changes:
            undo = (*index.undo, index.now)[-MOST_UNDONE:] if index.now else ()
            changes |= {"now": self.folder.entry(shift, action), "undo": undo, "redo": ()}
            changes |= {"revision": index.revision + 1, "best": None, **remembered}
        self._show(shift)

    def _step(self, revision: int, source: str, target: str) -> None:
        with self.lock:
            self._current(revision)
            index = self.folder.index
            entries: tuple[Entry, ...] = getattr(index, source)
            if not entries:
                raise InputError(Phrase("app.error.nothing_to_undo"))
            with self.folder.changing() as changes:
                shift = self.folder.load(entries[-1])
                changes |= {source: entries[:-1], target: (*getattr(index, target), index.now)}
                changes |= {"now": entries[-1], "revision": index.revision + 1, "best": None}
            self._show(shift)

    def _show(self, shift: Shift) -> None:
        self.shift, self.notice = shift, Phrase("app.plan.dropped") if self.solve else None
        self._drop_solve()
        if not shift.plan:
            the_solver().prepare(shift.present)

    def _drop_solve(self) -> None:
        self.take_best()
        self.solve = None

    def _on_report(self, solve: Solve, report: Report) -> None:
        with self.lock:
            if solve is not self.solve:
                return
            solve.used = min(report.seconds_used, solve.seconds)
            best = solve.best
            if report.result is not None:
                best = solve.shift.planned(report.result, report.baseline)
            try:
                if report.is_last:
                    self.notice = self._adopt(solve.shift, best) if best else None
                    if report.failure:
                        self.notice = Phrase("app.error.failed", cause=report.failure)
                    self.solve = None
                elif best is not None and best is not solve.best:
                    self._save_best(solve.shift, best)
                    solve.best = best
            except OutputError as error:
                self._drop_solve()
                self.notice = failure_text(error)

    def _save_best(self, old: Shift, best: Shift) -> None:
        """A list that still holds gives way only to a solve that has ended."""
        if not old.plan:
            with self.folder.changing() as changes:
                changes["best"] = self.folder.entry(best)

    def _adopt(self, old: Shift, new: Shift) -> str | None:
        """Gives a notice where the result changes nothing."""
        if old.plan and (not new.plan or new.plan.rest == old.plan.rest):
            return Phrase("app.plan.stays")
        if new.answer and new.answer.result.status is Status.UNKNOWN:
            return None if new.answer.result.interrupted else Phrase("app.plan.not_found")
        self._commit("plan", new)
        return None


def failure_text(error: Exception) -> str:
    if isinstance(error, OutputError):
        cause = error.__context__
        is_full = isinstance(cause, OSError) and cause.errno in (errno.ENOSPC, errno.EDQUOT)
        return Phrase("app.error.disk_full" if is_full else "app.error.not_saved", cause=str(error))
    if not isinstance(error, PlannerError):
        logging.getLogger("planner").error("this is a fault in planner itself: %r", error)
    return Phrase("app.error.failed", cause=str(error) or type(error).__name__)
