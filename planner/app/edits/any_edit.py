"""Every edit, told apart by its field `edit`."""

from typing import Annotated

from pydantic import Field

from planner.app.edits.orders import Fail, Fix, PutInTrain, Release, Send
from planner.app.edits.station import NextShift, SetStation, SetTime
from planner.app.edits.stock import Arrive, Move, Remove, Split
from planner.app.edits.tracks import RemoveTrack, SetTrack
from planner.app.edits.trains import AskByKind, RemoveTrain, SetTrain

AnyEdit = Annotated[
    (PutInTrain | Send | Fix | Release | Fail)
    | (Arrive | Move | Remove | Split)
    | (SetTrain | RemoveTrain | AskByKind)
    | (SetTrack | RemoveTrack)
    | (SetStation | SetTime | NextShift),
    Field(discriminator="edit"),
]
