"""Tells each open page of changes, and ends a solve that no page is watching."""

import asyncio
import json
import time
from collections.abc import AsyncIterator

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response, StreamingResponse

from planner.app.views.state import status_view
from planner.app.web.requests import language_of
from planner.app.workspace import Workspace

_PERIOD = 0.1
_SECONDS_TO_RELOAD = 3.0
_SECONDS_BETWEEN_SIGNS_OF_LIFE = 5.0


class Events:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._watched_at = time.monotonic()
        self.is_closing = False

    async def route(self, request: Request) -> Response:
        return StreamingResponse(self._stream(request), media_type="text/event-stream")

    async def watch(self) -> None:
        """Runs as long as the server does."""
        while True:
            await asyncio.sleep(_PERIOD)
            if not self._workspace.solve:
                self._watched_at = time.monotonic()
            elif time.monotonic() > self._watched_at + _SECONDS_TO_RELOAD:
                self._workspace.take_best()

    async def _stream(self, request: Request) -> AsyncIterator[str]:
        """With `once` it ends after one status, and the browser comes back for the next.

        A browser has six connections to a server, so six tabs that each kept one would freeze.
        """
        say, last, quiet, query = language_of(request), None, 0.0, request.query_params
        yield f"retry: {250 if 'watching' in query else 1000}\n\n"
        while not self.is_closing:
            status = await run_in_threadpool(status_view, self._workspace, say)
            if "watching" in query:
                self._watched_at = time.monotonic()
            if status != last or quiet > _SECONDS_BETWEEN_SIGNS_OF_LIFE:
                last, quiet = status, 0
                yield f"data: {json.dumps(status)}\n\n"
            if "once" in query:
                return
            await asyncio.sleep(_PERIOD)
            quiet += _PERIOD
