"""Finds the `.mzn` files."""

from pathlib import Path

from planner.errors import BackendUnavailableError


def model_path(name: str) -> Path:
    """A wheel holds the models inside the package, and a checkout beside it."""
    package = Path(__file__).resolve().parents[2]
    for folder in (package, package.parent):
        if (path := folder / "models" / name).is_file():
            return path
    raise BackendUnavailableError(f"the model {name} is missing; install shunting-planner again")
