"""Plans the shunting that makes up trains from wagons on dead-end sidings."""

import importlib
from typing import TYPE_CHECKING, Any

from planner.domain.check import check
from planner.domain.moves import Action, Move
from planner.domain.objective import Cost, Objective
from planner.domain.plan import Drop, Plan, Pull, Trip
from planner.domain.replay import Replay, replay
from planner.domain.result import Result, Status
from planner.domain.station import Station, Track
from planner.domain.stock import Cut, Train
from planner.domain.yard import Yard
from planner.errors import (
    BackendError,
    BackendUnavailableError,
    InputError,
    OutputError,
    PlanError,
    PlannerError,
    UnsupportedError,
)
from planner.formats.documents import read_result, read_yard, write_result, write_yard
from planner.formats.relocation import read_relocation
from planner.formats.result_json import result_from_dict
from planner.formats.yard_json import yard_from_dict, yard_to_dict
from planner.generator import generate

if TYPE_CHECKING:
    from planner.comparison import compare
    from planner.exporting import export
    from planner.formats.osm import read_osm
    from planner.formats.tables import read_tables
    from planner.reports.drawing import draw
    from planner.reports.writing import write_report
    from planner.solving.attempt import Progress
    from planner.solving.front import Front, pareto_front
    from planner.solving.solve import solve

# Imported on first use, so that `import planner` and `planner --help` stay quick.
_LAZY = {
    "Front": "planner.solving.front",
    "Progress": "planner.solving.attempt",
    "compare": "planner.comparison",
    "draw": "planner.reports.drawing",
    "export": "planner.exporting",
    "pareto_front": "planner.solving.front",
    "read_osm": "planner.formats.osm",
    "read_tables": "planner.formats.tables",
    "solve": "planner.solving.solve",
    "write_report": "planner.reports.writing",
}

__version__ = "0.1.0"

__all__ = [
    "Action",
    "BackendError",
    "BackendUnavailableError",
    "Cost",
    "Cut",
    "Drop",
    "Front",
    "InputError",
    "Move",
    "Objective",
    "OutputError",
    "Plan",
    "PlanError",
    "PlannerError",
    "Progress",
    "Pull",
    "Replay",
    "Result",
    "Station",
    "Status",
    "Track",
    "Train",
    "Trip",
    "UnsupportedError",
    "Yard",
    "check",
    "compare",
    "draw",
    "export",
    "generate",
    "pareto_front",
    "read_osm",
    "read_relocation",
    "read_result",
    "read_tables",
    "read_yard",
    "replay",
    "result_from_dict",
    "solve",
    "write_report",
    "write_result",
    "write_yard",
    "yard_from_dict",
    "yard_to_dict",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _LAZY:
            raise AttributeError(f"module 'planner' has no attribute {name!r}")
        return getattr(importlib.import_module(_LAZY[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
