"""A small yard, and ways to work the page: over HTTP, and in a browser."""

import queue
import time
from functools import cache

import httpx
import psutil
from playwright.sync_api import expect
from pydantic import TypeAdapter

import planner
from planner import AnyOrder, Cut, Track, Train, Yard
from planner.app.edits.any_edit import AnyEdit
from planner.app.notes import collecting
from planner.app.solving.messages import Job
from planner.app.solving.solver import the_solver

PATIENCE = 300
"""Seconds. The first solve may have to wait for the compiler."""


def depot(**changes):
    """Wagon 11 stands at the exit of siding A, and 21 at that of B."""

    def wagon(number, cargo):
        return Cut(f"w{number}", [str(number)], marks={str(number): {"cargo": cargo}})

    fields = {
        "tracks": [
            Track("lead", 300),
            Track("G", 200, parent="lead", capacity=8),
            Track("ladder", 50, parent="lead"),
            *(Track(name, 150, parent="ladder", capacity=6) for name in "ABC"),
        ],
        "assembly": "G",
        "stock": {
            "A": [wagon(11, "sand"), wagon(12, "coal"), wagon(13, "empty"), wagon(14, "coal")],
            "B": [wagon(21, "empty"), wagon(22, "steel"), Cut("pair", ["23", "24"])],
        },
        "trains": [Train("T1", [AnyOrder(["w12", "w14"]), "w22"])],
        "name": "Depot",
        "start": "08:00",
    }
    return Yard(**fields | changes)


def changed(shift, edit, /, **fields):
    return TypeAdapter(AnyEdit).validate_python({"edit": edit, **fields}).step(shift)


def doubts(shift, edit, /, **fields):
    with collecting() as records:
        changed(shift, edit, **fields)
    return " ".join(record.getMessage() for record in records)


def planned(shift):
    """By the rule of thumb, which needs no compiling."""
    return shift.planned(planner.solve(shift.present, "greedy", working="free"))


def until(condition, seconds=PATIENCE):
    give_up = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < give_up, "it never happened"
        time.sleep(0.1)
    return value


@cache
def warm_up():
    """Waits until the solving process has the search for trees."""
    reports = queue.Queue()
    the_solver().start(Job(-1, depot(), None, 0.1, keep=False, lang="en"), reports.put)
    while not reports.get(timeout=PATIENCE).is_last:
        pass


def solving_process():
    return psutil.Process(the_solver()._child.process.pid)


class Api(httpx.Client):
    """Has followed the link, and so holds the cookie."""

    def __init__(self, link):
        super().__init__(base_url=link.partition("/?")[0], timeout=PATIENCE, trust_env=False)
        self.get(link).raise_for_status()

    def state(self):
        return self.get("/api/state", params={"has": "any picture"}).json()

    def send_command(self, command, /, **fields):
        return self.post(f"/api/{command}", json={"revision": self.state()["revision"], **fields})

    def do(self, command, /, **fields):
        answer = self.send_command(command, **fields)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def edit(self, edit, /, **fields):
        return self.do("edit", edit={"edit": edit, **fields})

    def plan(self):
        revision = self.do("plan", seconds=0.2)["revision"]
        return until(lambda: (state := self.state())["revision"] > revision and state)


def press(page, name, role="button"):
    """In the open dialog, if there is one. That is asked anew at each try, as it may be closing."""
    scope = page.locator("dialog[open], body:not(:has(dialog[open]))")
    scope.get_by_role(role, name=name).first.click()


def fill_in(page, **fields):
    """Fills in the open dialog, and saves it."""
    for name, value in fields.items():
        field = page.locator(f'dialog[open] [name="{name}"]')
        if field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)
    page.locator("dialog[open] footer .primary").click()


def save(page, **fields):
    fill_in(page, **fields)
    expect(page.locator("dialog")).to_have_count(0)


def shape(page, cut):
    return page.locator(f'#station .cut[data-cut="{cut}"]')


def row(page, wagon):
    return page.locator("#wagons tbody tr", has=page.get_by_label(f"Select {wagon}", exact=True))


def drawn_stock(page):
    """The cuts on each siding, judged by where they are on the screen."""
    return page.evaluate("""() => {
      const box = (shape, part) => shape.querySelector(part).getBoundingClientRect();
      const cuts = [...document.querySelectorAll("#station .cut:not(.gone)")]
        .map((cut) => [cut.dataset.cut, box(cut, ".edge")]).sort(([, a], [, b]) => a.x - b.x);
      const on = (stand) => ([, own]) => Math.abs(own.y + own.bottom - stand.y - stand.bottom) < 2;
      return Object.fromEntries([...document.querySelectorAll("#station .siding")].map((siding) =>
        [siding.dataset.track, cuts.filter(on(box(siding, ".stand"))).map(([name]) => name)]));
    }""")


def drop(page, **files):
    """Each keyword is a file's name, with `_` for the dot, and its text or bytes."""
    listed = [
        [name.replace("_", "."), list(content.encode() if isinstance(content, str) else content)]
        for name, content in files.items()
    ]
    page.evaluate(
        """(files) => {
          const dataTransfer = new DataTransfer();
          for (const [name, bytes] of files) {
            dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
          }
          document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
        }""",
        listed,
    )
