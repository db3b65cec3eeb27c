"""Puts the commands together, and turns errors into messages and exit codes."""

import importlib
import logging
import pkgutil
import sys
from collections.abc import Sequence
from typing import Annotated, NoReturn

import typer

import planner
from planner.cli import commands
from planner.cli.console import ExitCode, NoteHandler, guard_streams, note, say
from planner.errors import BackendError, InputError, OutputError, PlanError, PlannerError

_EXIT_CODES: dict[type[PlannerError], ExitCode] = {
    PlanError: ExitCode.NO,
    InputError: ExitCode.BAD_INPUT,
    OutputError: ExitCode.BAD_INPUT,
    BackendError: ExitCode.BACKEND,
}


def _show_version(asked: bool) -> None:
    if asked:
        say(f"planner {planner.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan the shunting that makes up trains from wagons on dead-end sidings."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    importers = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    app.add_typer(importers, name="import", help="Make a yard or a tracks table from other files.")
    for found in pkgutil.iter_modules(commands.__path__):
        module = importlib.import_module(f"{commands.__name__}.{found.name}")
        group = importers if found.name.startswith("import_") else app
        group.command(found.name.removeprefix("import_"))(module.command)
    return app


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    guard_streams()
    log = logging.getLogger("planner")
    handler, level = NoteHandler(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        build_app()(arguments, prog_name="planner")
    except PlannerError as error:
        note(f"error: {error}")
        sys.exit(next(code for kind, code in _EXIT_CODES.items() if isinstance(error, kind)))
    except MemoryError:
        note("error: out of memory")
        sys.exit(ExitCode.BACKEND)
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
    sys.exit(ExitCode.OK)
