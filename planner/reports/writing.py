"""A result as a file for people."""

import datetime
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

from planner.domain.check import CHANGED, check_quietly, is_outdated, warn_if_outdated
from planner.domain.language import load_language
from planner.domain.replay import Replay
from planner.domain.result import Result
from planner.domain.values import shown
from planner.domain.yard import Yard, require_yard
from planner.errors import InputError
from planner.formats.files import PathLike, ensure_writable, write_file
from planner.reports.form import chosen_form
from planner.reports.one_shift import one_shift
from planner.reports.page import as_page
from planner.reports.switch_list import clock
from planner.reports.switch_list.csv_file import as_csv
from planner.reports.switch_list.listing import SwitchList, switch_list
from planner.reports.switch_list.text import as_text


def _as_xlsx(listing: SwitchList) -> bytes:
    # openpyxl is slow to load.
    from planner.reports.switch_list.workbook import as_xlsx

    return as_xlsx(listing)


_FORMATS: Mapping[str, Callable[[SwitchList], bytes]] = {
    ".html": as_page,
    ".htm": as_page,
    ".txt": as_text,
    ".csv": as_csv,
    ".xlsx": _as_xlsx,
}


def write_report(
    yard: Yard,
    result: Result,
    path: PathLike,
    *,
    lang: str = "en",
    start: str | datetime.time | None = None,
    date: str | datetime.date | None = None,
    speed: float | None = None,
    coupling_minutes: float | None = None,
    reversal_minutes: float | None = None,
    wagon_minutes: float | None = None,
    form: str | None = None,
    marks: Iterable[str] | None = None,
    between: str | None = None,
) -> None:
    """Write the crew's switch list as .txt, .csv or .xlsx, or with its replay as .html.

    `form` is `short`, a line for each visit and the default for free working, or `detailed`, a
    line for each move. `lang` is `en` or `ru`. Clock times follow from `start`, `speed` in km/h,
    and the minutes for each coupling or uncoupling, reversal and wagon hauled. These default to
    `result.timing` or, for trips, to 10, 2, 1 and 0. The plan is checked first, as by `check`.
    `start` defaults to the yard's own, or to 08:00, and `date`, for the heading, to today.
    `marks` names the marks to print; those of danger or of defects are printed in any case.
    `between`, such as `20:00-08:00`, lists only that shift of a longer plan.
    """
    write_list(
        yard,
        result,
        path,
        lang=lang,
        start=start,
        date=date,
        form=form,
        marks=marks,
        between=between,
        speed=speed,
        coupling_minutes=coupling_minutes,
        reversal_minutes=reversal_minutes,
        wagon_minutes=wagon_minutes,
    )


def write_list(
    yard: Yard,
    result: Result,
    path: PathLike,
    *,
    lang: str = "en",
    start: str | datetime.time | None = None,
    date: str | datetime.date | None = None,
    form: str | None = None,
    marks: Iterable[str] | None = None,
    between: str | None = None,
    done: int = 0,
    **timing: float | None,
) -> None:
    """`write_report` with the first `done` visits marked as carried out."""
    require_yard(yard, "write_report")
    if not isinstance(result, Result):
        raise InputError(
            f"write_report needs the whole Result of solve or result_of, not {shown(result)}"
        )
    say = load_language(lang)
    pace = clock.Clock.for_yard(yard, start, result.timing, **timing).dated(date)
    chosen = chosen_form(form, result.plan)
    render = _FORMATS.get(Path(path).suffix.lower())
    if render is None:
        raise InputError(
            "a report's name must end in .html, .txt, .csv or .xlsx; a picture is drawn as .svg",
            os.fspath(path),
        )
    period = pace.period(between)
    replayed = checked_plan(yard, result)
    warn_if_outdated(yard, result)
    ensure_writable(path)
    listing = switch_list(result, replayed, pace, say, chosen, marks, done)
    write_file(path, render(one_shift(listing, period) if period else listing))


def checked_plan(yard: Yard, result: Result) -> Replay:
    replayed = check_quietly(yard, result)
    if replayed is None and is_outdated(yard, result):
        raise InputError(f"there is no plan to report, but {CHANGED}, so solve it again")
    if replayed is None:
        reason = f": {result.reason}" if result.reason else ""
        raise InputError(f"the result is {result.status}, so it has no plan to report{reason}")
    return replayed
