"""Every edit, told apart by its field `edit`."""

from typing import Annotated

from pydantic import Field

from planner.app.edits.day import (
    AskOperation,
    RemoveArrival,
    RemoveOperation,
    RemoveTask,
    SetArrival,
    SetOperation,
    SetPauses,
    SetStops,
    SetTask,
)
from planner.app.edits.events import BeginEvent, EndEvent
from planner.app.edits.orders import Fix, PutInTrain, Release, Send
from planner.app.edits.rules import AddBarriers, RemoveRule, SetGoods, SetRule
from planner.app.edits.station import NextShift, SetStation, SetTime
from planner.app.edits.stock import Arrive, Fail, Move, Remove, Repair, Split
from planner.app.edits.tracks import CloseSiding, RemoveTrack, SetTrack
from planner.app.edits.trains import AskByKind, RemoveTrain, SetCount, SetTrain

AnyEdit = Annotated[
    (PutInTrain | Send | Fix | Release)
    | (Arrive | Move | Remove | Split | Fail | Repair)
    | (SetTrain | RemoveTrain | AskByKind | SetCount)
    | (SetRule | RemoveRule | SetGoods | AddBarriers)
    | (SetTrack | CloseSiding | RemoveTrack)
    | (SetStation | SetTime | NextShift)
    | (SetArrival | RemoveArrival | SetStops | SetPauses)
    | (SetOperation | RemoveOperation | AskOperation | SetTask | RemoveTask)
    | (BeginEvent | EndEvent),
    Field(discriminator="edit"),
]
