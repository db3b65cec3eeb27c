"""The whole web application."""

import asyncio
import io
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager
from pathlib import Path

import segno
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from planner.app.shift import Shift
from planner.app.views import Json
from planner.app.views.day import outlook_view
from planner.app.views.picture import picture_view
from planner.app.views.plan import chart_view
from planner.app.views.state import crew_view
from planner.app.views.yard import kinds_view
from planner.app.web import commands, downloads, uploads
from planner.app.web.events import Events
from planner.app.web.guard import LARGEST_UPLOAD
from planner.app.web.requests import answer, error_answer, language_of, state_of, workspace_of
from planner.app.workspace import Workspace
from planner.domain.language import Language
from planner.errors import PlannerError

_STATIC = Path(__file__).parents[1] / "static"
_OF_REPORTS = Path(__file__).parents[2] / "reports" / "templates"
# Windows takes these from its registry, where a script is often called plain text.
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


def build_app(
    workspace: Workspace, events: Events, crew_links: Mapping[str, str], *, is_local: bool
) -> Starlette:
    """`crew_links` has the network of each link. `is_local` if no other machine can follow them."""
    files = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*")}
    files |= {name: _OF_REPORTS / name for name in ("stage.js", "station.css")}

    first_link = next(iter(crew_links))

    def static(request: Request) -> Response:
        path = files.get(request.path_params["name"])
        if path is None or path.suffix not in _TYPES:
            raise HTTPException(404)
        return FileResponse(path, media_type=_TYPES[path.suffix])

    def crew_code(request: Request) -> Response:
        if (link := request.query_params.get("link", first_link)) not in crew_links:
            raise HTTPException(404)
        segno.make(link).save(picture := io.BytesIO(), kind="svg", scale=5, light="#fff")
        return Response(picture.getvalue(), media_type=_TYPES[".svg"])

    @asynccontextmanager
    async def lifespan(_: Starlette) -> AsyncIterator[None]:
        watch = asyncio.create_task(events.watch())
        yield
        watch.cancel()

    about = {
        "crew_link": first_link,
        "crew_links": list(crew_links.items()),
        "is_local": is_local,
        "folder": str(workspace.folder.path),
        "largest_upload": LARGEST_UPLOAD,
    }
    app = Starlette(
        routes=[
            Route("/", lambda _: FileResponse(_STATIC / "desk.html", media_type="text/html")),
            Route("/crew", lambda _: FileResponse(_STATIC / "crew.html", media_type="text/html")),
            Route("/static/{name:path}", static),
            Route("/print", downloads.for_printing),
            Route("/download/{name}", downloads.download),
            Route("/api/words", lambda request: answer(language_of(request).section("app"))),
            Route("/api/about", lambda _: answer(about)),
            Route("/api/crew-code.svg", crew_code),
            Route("/api/state", lambda request: answer(state_of(request))),
            Route("/api/kinds", _kinds),
            Route(
                "/api/chart",
                _of_list(lambda s, say: chart_view(s.listed, say) if s.listed else None),
            ),
            Route("/api/replay", _of_list(lambda s, say: picture_view(s, say, of_plan=True))),
            Route("/api/outlook", _of_list(outlook_view)),
            Route("/api/crew", _crew),
            Route("/api/events", events.route),
            Route("/api/open", uploads.open_files, methods=["POST"]),
            *commands.ROUTES,
        ],
        exception_handlers=dict.fromkeys((PlannerError, ValidationError, Exception), error_answer),
        lifespan=lifespan,
    )
    app.state.workspace = workspace
    return app


def _kinds(request: Request) -> Response:
    shift = workspace_of(request).shift
    return answer(kinds_view(shift.facts) if shift else [])


def _of_list(view: Callable[[Shift, Language], Json | None]) -> Callable[[Request], Response]:
    """For what takes a while, and so is asked for apart. It names the revision that it shows."""

    def route(request: Request) -> Response:
        with (workspace := workspace_of(request)).lock:
            shift, revision = workspace.shift, workspace.revision
        content = view(shift, language_of(request)) if shift and shift.listed else None
        return answer({"revision": revision, **(content or {})})

    return route


def _crew(request: Request) -> Response:
    has = request.query_params.getlist("has")
    return answer(crew_view(workspace_of(request), language_of(request), has))
