"""The main path in Firefox, down to the paper.

Playwright cannot drive Debian's Firefox, and Mozilla's client needs a module that Python 3.13
dropped. So this speaks Marionette itself: each message is its length, a colon, and JSON.
"""

import base64
import io
import json
import socket
import subprocess

import pytest
from pypdf import PdfReader

from tests.app.support import PATIENCE, until, warm_up
from tests.support.machine import program

_FIND = """const [selector, text] = arguments;
return [...document.querySelectorAll(selector)]
  .find((own) => own.checkVisibility() && own.textContent.includes(text)) ?? null"""


class Firefox:
    def __init__(self, stream):
        self._stream = stream
        self._answer()
        self.send("NewSession")
        self.send("SetWindowRect", width=1400, height=900)

    def send(self, command, **fields):
        """Gives None if the page has replaced the element meanwhile."""
        message = json.dumps([0, 1, f"WebDriver:{command}", fields]).encode()
        self._stream.write(b"%d:%b" % (len(message), message))
        self._stream.flush()
        _, _, error, result = self._answer()
        assert error is None or error["error"] == "stale element reference", error
        return result

    def find(self, selector, text=""):
        found = until(
            lambda: self.send("ExecuteScript", script=_FIND, args=[selector, text])["value"]
        )
        return next(iter(found.values()))

    def click(self, selector, text=""):
        until(lambda: self.send("ElementClick", id=self.find(selector, text)))

    def _answer(self):
        length = b"".join(iter(lambda: self._stream.read(1) or pytest.fail("it has ended"), b":"))
        return json.loads(self._stream.read(int(length)))


@pytest.fixture
def firefox(tmp_path):
    (profile := tmp_path / "profile").mkdir()
    (profile / "user.js").write_text('user_pref("marionette.port", 0);')
    command = [program("firefox-esr"), "--headless", "--marionette", "--profile", profile]
    file = profile / "MarionetteActivePort"
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        try:
            port = int(until(lambda: file.exists() and file.read_text()))
            with (
                socket.create_connection(("127.0.0.1", port), PATIENCE) as connection,
                connection.makefile("rwb") as stream,
            ):
                yield Firefox(stream)
        finally:
            process.terminate()


def test_a_shift_is_planned_followed_and_printed(server, firefox):
    warm_up()
    firefox.send("Navigate", url=server.link)
    firefox.click("button", "Small yard")
    firefox.click("#solve")
    firefox.click("#tick")
    firefox.find("#list .done")
    firefox.click("button", "Wagons arrived")
    firefox.send("ElementSendKeys", id=firefox.find("dialog textarea"), text="52000015")
    firefox.click("dialog .primary")
    firefox.find("#selection.active")
    firefox.click("#solve", "Replan")
    firefox.find(".changed")
    firefox.click("#tick")
    firefox.find("#list .done")
    firefox.find("body:has(#offline[hidden])")

    plan = server.workspace.shift.plan
    firefox.send("Navigate", url=server.crew_link)
    firefox.find(".current", f"Visit 2 of {len(plan.visits)}")

    firefox.send("Navigate", url=server.link.replace("/?", "/print?"))
    content = base64.b64decode(firefox.send("Print", background=True)["value"])
    pages = [page.extract_text() for page in PdfReader(io.BytesIO(content)).pages]
    paper = " ".join(pages)
    assert ("Small yard" in pages[0], all(pages)) == (True, True)
    assert paper.count("Couple") + paper.count("Leave") >= len(plan.visits)
    assert "Visits already done" in paper
