"""Tells each open page of changes, and ends a solve that no page is watching."""

import asyncio
import json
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
        self._watchers = 0
        self.is_closing = False

    async def route(self, request: Request) -> Response:
        return StreamingResponse(self._stream(request), media_type="text/event-stream")

    async def watch(self) -> None:
        """Runs as long as the server does."""
        unwatched = 0.0
        while True:
            await asyncio.sleep(_PERIOD)
            unwatched = 0 if self._watchers or not self._workspace.solve else unwatched + _PERIOD
            if unwatched > _SECONDS_TO_RELOAD:
                self._workspace.take_best()

    async def _stream(self, request: Request) -> AsyncIterator[str]:
        say, last, quiet = language_of(request), None, 0.0
        is_watcher = "watching" in request.query_params
        self._watchers += is_watcher
        try:
            yield "retry: 1000\n\n"
            while not self.is_closing:
                status = await run_in_threadpool(status_view, self._workspace, say)
                # A phone that has lost the network can tell only by the silence.
                if status != last or quiet > _SECONDS_BETWEEN_SIGNS_OF_LIFE:
                    last, quiet = status, 0
                    yield f"data: {json.dumps(status)}\n\n"
                await asyncio.sleep(_PERIOD)
                quiet += _PERIOD
        finally:
            self._watchers -= is_watcher
