"""The routes that change the shift."""

from typing import Literal

from pydantic import BaseModel, Field
from starlette.routing import Route

from planner.app.edits.any_edit import AnyEdit
from planner.app.opening.samples import Sample, sample
from planner.app.shift import Shift
from planner.app.web.requests import command


class _Empty(BaseModel):
    pass


class _Change(BaseModel):
    revision: int


class _Edit(_Change):
    edit: AnyEdit
    ask: bool = False


class _Numbered(_Change):
    number: int


class _Tick(_Numbered):
    confirmed: bool = False


class _Sample(_Change):
    name: Sample
    lang: Literal["en", "ru"] = "en"


class _Plan(_Change):
    seconds: float = Field(default=10, gt=0, le=3600)
    keep: bool = True
    lang: Literal["en", "ru"] = "en"


_COMMANDS = {
    "sample": command(_Sample, lambda w, c: w.open(c.revision, Shift.of(sample(c.name, c.lang)))),
    "edit": command(_Edit, lambda w, c: w.change(c.revision, c.edit.edit, c.edit.step, ask=c.ask)),
    "tick": command(_Tick, lambda w, c: w.tick(c.revision, c.number, confirmed=c.confirmed)),
    "cure": command(_Numbered, lambda w, c: w.cure(c.revision, c.number)),
    "undo": command(_Change, lambda w, c: w.undo(c.revision)),
    "redo": command(_Change, lambda w, c: w.redo(c.revision)),
    "plan": command(
        _Plan, lambda w, c: w.plan(c.revision, seconds=c.seconds, keep=c.keep, lang=c.lang)
    ),
    "take": command(_Empty, lambda w, _: w.take_best()),
    "cancel": command(_Empty, lambda w, _: w.cancel()),
}
ROUTES = [Route(f"/api/{name}", route, methods=["POST"]) for name, route in _COMMANDS.items()]
