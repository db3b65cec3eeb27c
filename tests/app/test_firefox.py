"""The main path in Firefox, down to the paper."""

import base64
import io
import socket

import pytest
from marionette_driver import By, Wait
from marionette_driver.errors import MarionetteException
from marionette_driver.marionette import Marionette
from pypdf import PdfReader

from tests.app.support import PATIENCE, warm_up
from tests.support.machine import program

# The driver and its helpers use parts of Python that are deprecated, and leave files open.
pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture
def firefox(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    log = str(tmp_path / "firefox.log")
    driver = Marionette(bin=program("firefox-esr"), headless=True, port=port, gecko_log=log)
    try:
        driver.start_session()
        driver.set_window_rect(width=1400, height=900)
        yield driver
    finally:
        driver.cleanup()


def test_a_shift_is_planned_followed_and_printed(server, firefox, tmp_path):
    def until(condition):
        return Wait(firefox, PATIENCE, ignored_exceptions=MarionetteException).until(condition)

    def find(selector, text=""):
        def first(_):
            found = firefox.find_elements(By.CSS_SELECTOR, selector)
            return next((own for own in found if own.is_displayed() and text in own.text), None)

        return until(first)

    def click(selector, text=""):
        until(lambda _: find(selector, text).click() or True)

    warm_up()
    firefox.navigate(server.link)
    click("button", "Small yard")
    click("#solve")
    click("#tick")
    find("#list .done")
    click("button", "Wagons arrived")
    find("dialog textarea").send_keys("52000015")
    click("dialog .primary")
    click("#solve", "Replan")
    find(".changed")
    click("#tick")
    find("#list .done")
    assert not firefox.find_element(By.ID, "offline").is_displayed()

    plan, code = server.workspace.shift.plan, find("#plan-head h2").text.split()[-1]
    firefox.navigate(server.crew_link)
    find(".current", f"Visit 2 of {len(plan.visits)}")

    firefox.navigate(server.link.replace("/?", "/print?"))
    printed = firefox._send_message("WebDriver:Print", {"background": True}, key="value")
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(base64.b64decode(printed))).pages]
    paper = " ".join(pages)
    assert (code in pages[0], all(pages)) == (True, True)
    assert paper.count("Couple") + paper.count("Leave") >= len(plan.visits)
    assert "Done" in paper
