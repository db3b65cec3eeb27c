import os
import signal
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

import planner
from planner.cli import main
from planner.solving.explaining import explain
from tests.support.machine import ROOT, program

_UNTIMED = {"deadline": None, "suppress_health_check": list(HealthCheck), "database": None}
settings.register_profile("seeded", derandomize=True, **_UNTIMED)
settings.register_profile("explore", max_examples=3000, **_UNTIMED)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


def pytest_configure():
    """A script's background job ignores Ctrl-C, and so would the tests and all their children."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(config, items):
    """Tracing would slow the long property tests, so they count for no coverage."""
    for item in items if config.pluginmanager.hasplugin("pytest_cov") else ():
        if is_hypothesis_test(getattr(item, "obj", None)):
            item.add_marker(pytest.mark.no_cover)


@pytest.fixture(autouse=True)
def cures_only_where_tested(request, monkeypatch):
    """Many random and listed yards have no plan, and their cures take longer than the tests."""
    is_many = request.node.get_closest_marker("hypothesis") or request.node.nodeid.startswith(
        "tests/backends"
    )
    if is_many and "cure" not in request.node.name:
        monkeypatch.setattr(explain, "free_cures", lambda *_: ())


@pytest.fixture
def steelworks_path():
    return ROOT / "examples" / "steelworks.json"


@pytest.fixture
def steelworks(steelworks_path):
    return planner.read_yard(steelworks_path)


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    chromium = program("chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser
        browser.close()


@pytest.fixture
def cli(capsys):
    """Runs the command in this process; the answer has `code`, `out` and `err`."""

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=ended.value.code, out=out, err=err)

    return run
