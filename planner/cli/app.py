"""Puts the commands together, and turns errors into messages and exit codes."""

import gc
import importlib
import logging
import pkgutil
import re
import sys
import traceback
from collections.abc import Sequence
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup

import planner
from planner.cli import commands
from planner.cli.console import (
    ExitCode,
    NoteHandler,
    flush_or_discard_output,
    guard_streams,
    note,
    say,
)
from planner.errors import BackendError, InputError, OutputError, PlanError
from planner.formats.tables.faults import TableError

_ORDER = (
    *("app", "solve", "front", "check", "report", "advance"),
    *("template", "import", "generate", "schema"),
    *("export", "compare", "backends"),
    *("tables", "osm", "relocation"),
)
_EXIT_CODES: dict[type[Exception], ExitCode] = {
    PlanError: ExitCode.NO,
    InputError: ExitCode.BAD_INPUT,
    OutputError: ExitCode.BAD_INPUT,
    OSError: ExitCode.BAD_INPUT,
    BackendError: ExitCode.BACKEND,
    MemoryError: ExitCode.BACKEND,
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
    """Plan the shunting that makes up trains from the wagons in a station."""


class _InOrderOfUse(TyperGroup):
    def list_commands(self, ctx: Any) -> list[str]:
        return sorted(self.commands, key=lambda name: [*_ORDER, name].index(name))


def build_app() -> typer.Typer:
    app = typer.Typer(
        cls=_InOrderOfUse,
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    importers = typer.Typer(cls=_InOrderOfUse, no_args_is_help=True, rich_markup_mode=None)
    app.add_typer(importers, name="import", help="Make a yard or a tracks table from other files.")
    for found in pkgutil.iter_modules(commands.__path__):
        command = importlib.import_module(f"{commands.__name__}.{found.name}").command
        group = importers if found.name.startswith("import_") else app
        # Left to itself, the list of commands would cut a long sentence short.
        first_sentence = re.split(r"(?<=\.)\s", command.__doc__ or "", maxsplit=1)[0]
        group.command(found.name.removeprefix("import_"), short_help=first_sentence)(command)
    return app


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    guard_streams()
    # At the default of 700, the collector walks a large yard again and again while it is read.
    gc.set_threshold(50_000)
    log = logging.getLogger("planner")
    handler, level = NoteHandler(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        build_app()(arguments, prog_name="planner")
    except SystemExit as ending:
        # Typer answers a pipe that closes on the help with 1, which here says that no plan exists.
        if isinstance(ending.__context__, BrokenPipeError):
            sys.exit(ExitCode.OK)
        raise
    except KeyboardInterrupt:
        sys.exit(ExitCode.INTERRUPTED)
    except Exception as error:
        sys.exit(_report(error))
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
    sys.exit(ExitCode.OK)


def _report(error: Exception) -> ExitCode:
    if isinstance(error, OutputError) and isinstance(error.__context__, BrokenPipeError):
        return ExitCode.BAD_INPUT
    for kind, code in _EXIT_CODES.items():
        if isinstance(error, kind):
            flush_or_discard_output()
            prefix = error.say("error") if isinstance(error, TableError) else "error: "
            note(f"{prefix}{'out of memory' if kind is MemoryError else error}")
            return code
    # Left to Python, this too would exit with 1.
    note("".join(traceback.format_exception(error)) + "error: this is a fault in planner itself")
    return ExitCode.BUG
