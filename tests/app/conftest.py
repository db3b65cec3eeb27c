import threading
from contextlib import closing

import pytest
from playwright.sync_api import expect

from planner.app.shift import Shift
from planner.app.web import events
from planner.app.web.server import Server
from tests.app.support import PATIENCE, Api, depot, warm_up


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "shift"


@pytest.fixture
def server(folder):
    """In this process, so that all tests share one solving process."""
    server = Server(folder, port=0)
    thread = threading.Thread(target=server.serve_until_stopped)
    thread.start()
    yield server
    server.stop()
    thread.join()


@pytest.fixture
def load(server):
    """Opens a yard, by default the depot."""

    def load(yard=None):
        server.workspace.open(server.workspace.revision, Shift.of(yard or depot()))

    return load


@pytest.fixture
def api(server, monkeypatch):
    """No page watches its solves, and they must not be ended for that."""
    monkeypatch.setattr(events, "_SECONDS_TO_RELOAD", PATIENCE)
    with closing(Api(server.link)) as api:
        yield api


@pytest.fixture
def tab(browser):
    """Opens a link. The test fails on an error in a script, a breach of the content security
    policy, or a request to another server."""
    contexts, troubles = [], []

    def tab(link, **settings):
        settings = {"viewport": {"width": 1400, "height": 900}, "locale": "en-GB", **settings}
        contexts.append(context := browser.new_context(**settings))
        context.set_default_timeout(30_000)
        origin = link[: link.index("/", len("http://"))]
        context.on("request", lambda sent: origin in sent.url or troubles.append(sent.url))
        context.on("weberror", lambda event: troubles.append(event.error.stack))
        context.on("console", lambda line: "Policy" in line.text and troubles.append(line.text))
        page = context.new_page()
        page.goto(link)
        page.wait_for_selector("#bar h1", state="attached")
        if page.get_by_label("Search for").is_visible():
            page.get_by_label("Search for").select_option("3")
        return page

    expect.set_options(timeout=PATIENCE * 1000 // 10)
    yield tab
    for context in contexts:
        context.close()
    assert troubles == []


@pytest.fixture
def page(server, load, tab):
    """The depot's page, with the search ready."""
    load()
    warm_up()
    return tab(server.link)
