"""What the routes share: the parts of a request, and errors as answers."""

import json
from collections.abc import Awaitable, Callable, Iterable
from typing import TypeVar

from pydantic import BaseModel, ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from planner.app.views import Json
from planner.app.views.sentences import fault_sentence
from planner.app.views.state import state_view
from planner.app.workspace import DoubtError, StaleError, Workspace, failure_text
from planner.domain.language import Language, Phrase, load_language
from planner.errors import InputError, OutputError

_Body = TypeVar("_Body", bound=BaseModel)
_FAULTS_SHOWN = 20


def workspace_of(request: Request) -> Workspace:
    workspace: Workspace = request.app.state.workspace
    return workspace


def language_of(request: Request) -> Language:
    return load_language("ru" if request.query_params.get("lang") == "ru" else "en")


def answer(content: object, status: int = 200) -> Response:
    # Escaped, so that half a character in a user's text cannot break the answer.
    return Response(json.dumps(content, separators=(",", ":")), status, None, "application/json")


def state_of(request: Request) -> Json:
    has = request.query_params.getlist("has")
    return state_view(workspace_of(request), language_of(request), has)


def command(
    model: type[_Body], run: Callable[[Workspace, _Body], list[str] | None]
) -> Callable[[Request], Awaitable[Response]]:
    """A route that acts on the workspace, and answers with the state and any warnings."""

    def work(request: Request, body: bytes) -> Response:
        doubts = run(workspace_of(request), model.model_validate_json(body)) or ()
        warnings = [fault_sentence(own, language_of(request)) for own in doubts][:_FAULTS_SHOWN]
        return answer(state_of(request) | ({"warnings": warnings} if warnings else {}))

    async def route(request: Request) -> Response:
        return await run_in_threadpool(work, request, await request.body())

    return route


def error_answer(request: Request, error: Exception) -> Response:
    faults: Iterable[str]
    if isinstance(error, StaleError):
        status, faults = 409, error.args
    elif isinstance(error, InputError):
        status, faults = 428 if isinstance(error, DoubtError) else 422, error.faults[:_FAULTS_SHOWN]
    elif isinstance(error, ValidationError):
        status, faults = 400, [Phrase("app.error.bad_request", cause=error.errors()[0]["msg"])]
    else:
        status, faults = 507 if isinstance(error, OutputError) else 500, [failure_text(error)]
    return answer({"faults": [fault_sentence(own, language_of(request)) for own in faults]}, status)
