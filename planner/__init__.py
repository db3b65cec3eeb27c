"""Plans the shunting that makes up trains from wagons on dead-end sidings."""

import importlib
from typing import TYPE_CHECKING, Any

from planner.errors import (
    BackendError,
    BackendUnavailableError,
    InputError,
    OutputError,
    PlanError,
    PlannerError,
    UnsupportedError,
)

if TYPE_CHECKING:
    from planner.comparison import compare
    from planner.domain.check import check
    from planner.domain.moves import Action, Move
    from planner.domain.objective import Cost, Objective
    from planner.domain.plan import Drop, Plan, Pull, Trip
    from planner.domain.replay import Replay, replay
    from planner.domain.result import Result, Status
    from planner.domain.station import Station, Track
    from planner.domain.stock import Cut, Train
    from planner.domain.yard import Yard
    from planner.exporting import export
    from planner.formats.documents import read_result, read_yard, write_result, write_yard
    from planner.formats.osm import read_osm
    from planner.formats.relocation import read_relocation
    from planner.formats.result_json import result_from_dict
    from planner.formats.tables import read_tables
    from planner.formats.yard_json import yard_from_dict, yard_to_dict
    from planner.generator import generate
    from planner.reports.drawing import draw
    from planner.reports.writing import write_report
    from planner.solving.attempt import Progress
    from planner.solving.front import Front, pareto_front
    from planner.solving.solve import solve

# Imported on first use: `import planner` stays quick, and the command catches an early Ctrl-C.
_LAZY = {
    "Action": "planner.domain.moves",
    "Cost": "planner.domain.objective",
    "Cut": "planner.domain.stock",
    "Drop": "planner.domain.plan",
    "Front": "planner.solving.front",
    "Move": "planner.domain.moves",
    "Objective": "planner.domain.objective",
    "Plan": "planner.domain.plan",
    "Progress": "planner.solving.attempt",
    "Pull": "planner.domain.plan",
    "Replay": "planner.domain.replay",
    "Result": "planner.domain.result",
    "Station": "planner.domain.station",
    "Status": "planner.domain.result",
    "Track": "planner.domain.station",
    "Train": "planner.domain.stock",
    "Trip": "planner.domain.plan",
    "Yard": "planner.domain.yard",
    "check": "planner.domain.check",
    "compare": "planner.comparison",
    "draw": "planner.reports.drawing",
    "export": "planner.exporting",
    "generate": "planner.generator",
    "pareto_front": "planner.solving.front",
    "read_osm": "planner.formats.osm",
    "read_relocation": "planner.formats.relocation",
    "read_result": "planner.formats.documents",
    "read_tables": "planner.formats.tables",
    "read_yard": "planner.formats.documents",
    "replay": "planner.domain.replay",
    "result_from_dict": "planner.formats.result_json",
    "solve": "planner.solving.solve",
    "write_report": "planner.reports.writing",
    "write_result": "planner.formats.documents",
    "write_yard": "planner.formats.documents",
    "yard_from_dict": "planner.formats.yard_json",
    "yard_to_dict": "planner.formats.yard_json",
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
