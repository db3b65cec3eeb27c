"""How quickly the page answers with 1,000 wagons, and on a day. It needs the test extra."""

import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from playwright.sync_api import Page, sync_playwright

import planner
from benchmarks.common import Targets, arguments, print_table

YARDS = {
    "tree": {"shift": True},
    "station with a timetable": {"shape": "mixed", "timetable": True},
}
PICTURE_SECONDS, ANSWER_SECONDS = 2, 0.2
DAY, CHART_SECONDS, DAY_TICK_SECONDS = "works-6x54.json", 1, 0.3

# From a click until the frame after the one in which its outcome is on the page.
_TIMED_CLICK = """async ([target, outcome, count]) => {
  const frame = () => new Promise(requestAnimationFrame);
  const began = performance.now();
  document.querySelector(target).dispatchEvent(new MouseEvent("click", { bubbles: true }));
  do await frame(); while (document.querySelectorAll(outcome).length !== count);
  await new Promise((done) => setTimeout(done));
  return (performance.now() - began) / 1000;
}"""
_SINCE_NAVIGATION = """async () => {
  do await new Promise(requestAnimationFrame); while (!document.querySelector("#station .cut"));
  await new Promise((done) => setTimeout(done));
  return performance.now() / 1000;
}"""


@contextmanager
def serving(folder: Path) -> Iterator[tuple[str, psutil.Process]]:
    command = [sys.executable, "-m", "planner", "app", str(folder), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            yield process.stdout.readline().decode().strip(), psutil.Process(process.pid)
        finally:
            process.terminate()


def searching(page: Page) -> None:
    """Waits until the search itself is at work."""
    page.wait_for_selector('.solving progress:not([value="0"])')


def loads(page: Page, runs: int) -> Iterator[float]:
    for _ in range(runs):
        page.reload(wait_until="commit")
        yield page.evaluate(_SINCE_NAVIGATION)


def selections(page: Page, target: str, runs: int) -> Iterator[float]:
    for run in range(runs):
        yield page.evaluate(_TIMED_CLICK, [target, "#station .cut.selected", 1 - run % 2])
        time.sleep(0.2)
    page.keyboard.press("Escape")


def ticks(page: Page, runs: int) -> Iterator[float]:
    """A tick starts the solve again, so the pauses vary, to meet each of its stages."""
    for run in range(runs):
        time.sleep(0.5 + 3 * run / runs)
        done = page.locator("#list .done").count()
        yield page.evaluate(_TIMED_CLICK, ["#tick", "#list .done", done + 1])
        if not page.locator("#take").count():
            sys.exit("the solve has ended too soon")


def opening(page: Page, file: Path) -> float:
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Choose files").click()
    cuts, began = sum(map(len, planner.read_yard(file).stock.values())), time.perf_counter()
    chooser.value.set_files(file)
    page.wait_for_selector("#confirm:enabled")
    page.evaluate(_TIMED_CLICK, ["#confirm", "#station .cut", cuts])
    return time.perf_counter() - began


def measure_day(page: Page, file: Path, runs: int) -> dict[str, list[float]]:
    """It follows the list with the chart in sight, and reports each event at its listed time."""
    opening(page, file)
    page.click("#solve")
    page.wait_for_selector("#tick")
    times: dict[str, list[float]] = {"Chart": [], "Tick of a visit": [], "Tick of an event": []}
    for _ in range(5):
        page.reload()
        page.wait_for_selector("#tab-chart")
        times["Chart"].append(page.evaluate(_TIMED_CLICK, ["#tab-chart", "#chart .now", 1]))
    while min(map(len, [*times.values()][1:])) < 3 * runs and page.locator("#tick").count():
        time.sleep(0.5)
        visit = page.locator(".current header p").inner_text().split("\n")[-1].split()[0]
        events = page.locator("#events .when").all_inner_texts()
        if page.locator("#tick.primary").count() and not (events and events[0] <= visit):
            done = page.locator("#list .done").count()
            click = "#tick", "#list .done", done + 1
            times["Tick of a visit"].append(page.evaluate(_TIMED_CLICK, click))
        else:
            page.locator("#events button").first.click()
            click = "dialog footer .primary", "dialog", 0
            times["Tick of an event"].append(page.evaluate(_TIMED_CLICK, click))
    if page.locator("#solve:visible").count():
        sys.exit("the list has gone out of date")
    return times


def measure(page: Page, file: Path, server: psutil.Process, runs: int) -> dict[str, list[float]]:
    times = {"Picture, from choosing the file": [opening(page, file)]}
    page.get_by_label("Search for").select_option("300")
    page.click("#solve")
    searching(page)
    times["Selection in the picture"] = list(selections(page, "#station .cut", runs))
    times["Selection in the table"] = list(selections(page, "#wagons td.pick", runs))
    page.click("#take")
    page.wait_for_selector("#tick")
    times["Picture with a plan, on reloading"] = list(loads(page, 5))
    page.get_by_text("Look for a better plan").click()
    page.click("#solve")
    searching(page)
    times["Tick"] = list(ticks(page, runs))
    page.click("#now")
    page.keyboard.type("+5\n")
    page.wait_for_selector("dialog", state="detached")
    searching(page)
    times["Tick of a list that is out of date"] = list(ticks(page, runs))
    page.close()
    time.sleep(6)
    load = sum(process.cpu_percent(2) for process in (server, *server.children(recursive=True)))
    print(f"{file.stem}: 6 s after the page is closed, the planner uses {load:.0f}% of a core")
    return times


def main() -> None:
    parser = arguments(__doc__, "day")
    parser.add_argument("--runs", type=int, default=10, help="of each selection and tick")
    options, targets, rows = parser.parse_args(), Targets(), []
    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        yards = {
            name: planner.generate(wagons=1000, sidings=30, max_pull=30, **shape)
            for name, shape in YARDS.items()
        }
        yards[DAY] = planner.read_yard(options.day / "plants" / DAY)
        for name, yard in yards.items():
            planner.solve(yard, time_limit=0.1)  # Compiling is no part of the figures.
            planner.write_yard(yard, file := Path(folder, f"{name}.json"))
            with serving(Path(folder, name)) as (link, server):
                page = browser.new_page(viewport={"width": 1440, "height": 900}, locale="en-GB")
                page.set_default_timeout(300_000)
                page.goto(link)
                time.sleep(5)  # As a user would, it looks at the first screen.
                if name == DAY:
                    times = measure_day(page, file, options.runs)
                else:
                    times = measure(page, file, server, options.runs)
                rows += [(name, *row) for row in times.items()]
    print()
    print_table(
        ["Yard", "What", "Median", "Slowest"],
        [(*row, f"{statistics.median(own):.2f} s", f"{max(own):.2f} s") for *row, own in rows],
    )
    for name, what, own in rows:
        most = PICTURE_SECONDS if what.startswith("Picture") else ANSWER_SECONDS
        if name == DAY:
            most = CHART_SECONDS if what == "Chart" else DAY_TICK_SECONDS
        targets.require(max(own) <= most, f"{name}: {what.lower()} within {most} s")
    targets.finish()


if __name__ == "__main__":
    main()
