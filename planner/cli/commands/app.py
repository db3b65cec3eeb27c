import gc
import threading
import webbrowser
from pathlib import Path
from typing import Annotated

import typer

from planner.cli.console import note, say
from planner.extras import require_extra

_NEEDS = ("filelock", "pydantic", "python_multipart", "segno", "starlette", "uvicorn")


def command(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where the shift is kept.")
    ] = Path("shift"),
    port: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=0, max=65535, help="0 takes a free one.  [default: 8765 if free]"
        ),
    ] = None,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="0.0.0.0 lets in the crew's phones.")
    ] = "127.0.0.1",
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
) -> None:
    """Open the dispatcher's page in a browser. Ctrl-C stops it; the shift is always saved."""
    for module in _NEEDS:
        require_extra("app", module, "the dispatcher's page")
    from planner.app.web.server import Server

    server = Server(folder, host, port)
    note(f"The shift is kept in {server.workspace.folder.path}. Ctrl-C stops the page.")
    say(server.link)
    if not no_browser:
        # A browser that runs in the terminal would hold up the server.
        threading.Thread(target=webbrowser.open, args=[server.link], daemon=True).start()
    # A full collection would otherwise go through all the modules, in the middle of a request.
    gc.freeze()
    server.serve_until_stopped()
