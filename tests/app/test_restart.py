"""The real command, killed at any moment."""

import random
import subprocess
import sys
import threading
from contextlib import closing, suppress
from urllib.parse import urlsplit

import httpx
import pytest
from playwright.sync_api import expect

import planner
from planner.app.shift import Shift
from planner.app.workspace import Workspace
from tests.app.support import Api, depot, drawn_stock, press, save, until
from tests.support.machine import ROOT


@pytest.fixture
def start(folder):
    """Runs `planner app` on a folder that holds the depot and its plan."""
    workspace, processes = Workspace(folder), []
    workspace.open(0, Shift.of(depot()).planned(planner.solve(depot(), "greedy")))
    workspace.close()

    def start(port=0):
        command = [sys.executable, "-m", "planner", "app", folder, f"--port={port}", "--no-browser"]
        processes.append(subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True))
        return processes[-1], processes[-1].stdout.readline().strip()

    yield start
    for process in processes:
        process.kill()
        process.wait()
        process.stdout.close()


def test_the_shift_comes_back_as_it_was_last_shown(start, tab):
    def seen(page):
        return drawn_stock(page), [page.inner_text(part) for part in ("#bar", "#plan", "#wagons")]

    process, link = start()
    page = tab(link)
    page.locator("#tick").click()
    press(page, "Wagons arrived")
    save(page, numbers="31", track="C")
    after_one = drawn_stock(page)
    press(page, "Visit 2 is done")
    expect(page.locator("#list .done")).to_have_count(2)
    # The list is out of date, so its picture is drawn anew, a moment after the tick.
    until(lambda: drawn_stock(page) != after_one, 30)
    before = seen(page)
    process.kill()
    expect(page.locator("#offline")).to_be_visible()
    assert process.communicate()[0] == ""

    _, new_link = start()
    assert new_link.partition("?")[2] != link.partition("?")[2]
    page = tab(new_link)
    assert seen(page) == before
    press(page, "Undo")
    expect(page.locator("#list .done")).to_have_count(1)


def test_after_a_restart_the_crew_goes_on_and_the_desk_has_a_new_link(start, tab):
    process, link = start()
    page = tab(link)
    with closing(Api(link)) as api:
        crew = tab(api.get("/api/about").json()["crew_link"])
    process.kill()
    expect(crew.locator("#offline")).to_contain_text("No connection")
    expect(page.locator("#offline")).to_contain_text("does not answer")
    start(urlsplit(link).port)
    expect(crew.locator("#offline")).to_be_hidden()
    expect(page.locator("#offline")).to_contain_text("has a new link")
    page.locator("#tick").click()
    expect(page.locator("#toast")).to_contain_text("has a new link")


@pytest.mark.parametrize("seed", range(2))
def test_a_kill_among_edits_loses_none_that_was_answered(start, folder, seed):
    (process, link), answered = start(), 0
    with closing(Api(link)) as api, suppress(httpx.TransportError):
        while True:
            api.edit("set_station", name=str(answered + 1))
            answered += 1
            if answered == 3:
                threading.Timer(random.Random(seed).uniform(0, 0.3), process.kill).start()
    process.wait()
    workspace = Workspace(folder)
    workspace.close()
    assert int(workspace.shift.present.name) - answered in (0, 1)
    assert list(folder.glob(".*.part*")) == []
