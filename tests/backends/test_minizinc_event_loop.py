"""The minizinc backend where the default event loop cannot start processes."""

import asyncio
from types import SimpleNamespace

import pytest

import planner
from tests.support.machine import program


class LoopWithoutProcesses(asyncio.SelectorEventLoop):
    async def subprocess_exec(self, *args, **kwargs):
        raise NotImplementedError


@pytest.mark.parametrize("platform", ["win32", "linux"])
def test_it_solves_under_the_loop_that_jupyter_sets_on_windows(monkeypatch, platform):
    program("minizinc")
    from planner.backends.minizinc import session

    able = getattr(asyncio, "ProactorEventLoop", asyncio.SelectorEventLoop)
    loops = {"ProactorEventLoop": able, "SelectorEventLoop": LoopWithoutProcesses}
    if platform != "win32":
        loops = {"SelectorEventLoop": able}
    for name, loop in loops.items():
        monkeypatch.setattr(asyncio, name, loop, raising=False)
    monkeypatch.setattr(asyncio.events, "new_event_loop", LoopWithoutProcesses)
    monkeypatch.setattr(session, "sys", SimpleNamespace(platform=platform))

    yard = planner.generate(wagons=9, sidings=3, seed=1)
    assert planner.solve(yard, "minizinc", workers=1, time_limit=None).status == "optimal"
