"""The list and the yard as files, and the list for the printer."""

import re
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from attrs import evolve
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, Response

import planner
from planner.app.deriving import yard_of
from planner.app.notes import collecting
from planner.app.shift import Shift
from planner.app.web.requests import language_of, workspace_of
from planner.domain.language import Language, Phrase
from planner.domain.stock import Cut
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.tables.template import template
from planner.reports.writing import write_list

_NAMES = (
    *("list.xlsx", "list.csv", "list.txt", "list.html", "chart.svg"),
    *("yard.xlsx", "yard.json", "template.xlsx", "day.xlsx"),
)
_SCRIPTS = re.compile(rb"<script.*?</script>", re.DOTALL)
_POLICY_OF_PRINT = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"
)


def download(request: Request) -> Response:
    name = request.path_params["name"]
    if name not in _NAMES:
        raise HTTPException(404)
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(_written(request, name), 200, headers, "application/octet-stream")


def for_printing(request: Request) -> Response:
    """The report's own page. Paper needs no script."""
    page = _SCRIPTS.sub(b"", _written(request, "list.html"))
    return HTMLResponse(page, headers={"Content-Security-Policy": _POLICY_OF_PRINT})


def _written(request: Request, name: str) -> bytes:
    shift, lang = workspace_of(request).shift, language_of(request).code
    if name in ("template.xlsx", "day.xlsx"):
        return template(lang, shift=name != "day.xlsx", day=name == "day.xlsx")
    if shift is None:
        raise InputError(Phrase("app.error.no_yard"))
    with TemporaryDirectory(prefix="planner-") as folder, collecting():
        path = Path(folder, name)
        if name == "yard.json":
            planner.write_yard(shift.present, path)
        elif name == "yard.xlsx":
            planner.write_tables(_to_edit(shift, language_of(request)), path, lang=lang)
        elif (plan := shift.plan) and name == "chart.svg":
            date = plan.starts.date()
            planner.draw(plan.yard, plan.result, chart=True, date=date, lang=lang, path=path)
        elif plan:
            write_list(
                plan.yard, plan.result, path, lang=lang, date=plan.starts.date(), done=plan.done
            )
        else:
            raise InputError(Phrase("app.error.no_list"))
        return path.read_bytes()


def _to_edit(shift: Shift, say: Language) -> Yard:
    """Dropped on the page again, it must not make this shift's limits the station's own.

    A wagon that serves a request by another column keeps its own kind as a mark.
    """
    facts, label = replace(shift.facts, eased={}, eased_pull=None), say("app.wagons.own_kind")

    def marked(cut: Cut) -> list[Cut]:
        if cut.kind is None or cut.kind == shift.standing.cuts[cut.id].kind:
            return [cut]
        return [
            evolve(cut, marks={n: {**cut.marks.get(n, {}), label: cut.kind} for n in cut.numbers})
        ]

    return yard_of(facts.with_cuts(marked), shift.present)
