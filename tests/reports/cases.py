"""Yards and plans small enough to work out on paper, and readers of what is made of them."""

import contextlib
import csv
import io
import re
from xml.etree import ElementTree

import attrs
from openpyxl import load_workbook

import planner
from planner import (
    AnyOrder,
    Cut,
    Drop,
    FreePlan,
    Locomotive,
    OfKind,
    Plan,
    Pull,
    Result,
    Timing,
    Track,
    Train,
    Trip,
    Visit,
    Yard,
)
from planner.domain.visit_rules import Shunting

SVG = "{http://www.w3.org/2000/svg}"
MARKUP = "</title></script><script>document.title='run'</script><img src=x onerror=alert(1)>&amp;"


def result_of(yard, plan, **fields):
    fields = {"status": "feasible", "backend": "greedy", **fields}
    return Result(plan=plan, cost=planner.replay(yard, plan).cost, **fields)


def depot():
    """Two trains; the first trip makes two drops. At 6 km/h, 100 m take a minute."""
    tracks = [
        Track("entry", 400),
        Track("G", 300, parent="entry", capacity=20),
        Track("lead", 100, parent="entry"),
        Track("A", 180, parent="lead", capacity=10),
        Track("back", 200, parent="lead"),
        Track("B", 110, parent="back", capacity=5.5),
        Track("C", 150, parent="back", capacity=8),
    ]
    petrol = {"21": {"cargo": "petrol", "hazard": "3"}, "22": {"cargo": "petrol", "hazard": " "}}
    stock = {
        "A": [
            Cut("empties", 3, slots=3.5),
            Cut("tanks", ["21", "22"], marks=petrol),
            Cut("steel", ["31", "32", "33"]),
        ],
        "B": [Cut("repair", ["41"])],
    }
    yard = Yard(tracks, "G", stock, [Train("2401", ["steel"]), Train("2403", ["tanks"])])
    pull = Pull([Drop("C", ["tanks"]), Drop("B", ["empties"])])
    plan = Plan([Trip("2401", "steel", "A", [pull]), Trip("2403", "tanks", "C")])
    return yard, result_of(yard, plan)


def shift():
    """Free working with every rule that a report must show. Visits 1 and 6 do not change track."""
    tracks = [*depot()[0].tracks]
    petrol = {"22": {"hazard": "3"}}
    stock = {
        "G": [Cut("early", ["01"])],
        "A": [
            Cut("7/1", ["21"]),
            Cut("7/2", ["22"], marks=petrol),
            Cut("7/3", ["23"]),
            Cut("flat1", ["31"], kind="flat"),
            Cut("flat2", ["32"], kind="flat"),
        ],
        "B": [Cut("repair", 2, deliver_to=["A", "C"])],
    }
    trains = [
        Train("local", ["held"], track=["B", "C"]),
        Train("2401", ["early"]),
        Train("2403", [OfKind("flat", 1), AnyOrder(["7/1", "7/2", "7/3"])]),
    ]
    locomotive = Locomotive("A", [Cut("held", ["11", "12"])])
    yard = Yard(tracks, "G", stock, trains, locomotive=locomotive)
    visits = [
        Visit("A", couple=["7/1", "7/2", "7/3", "flat1"]),
        Visit("G", uncouple=["7/1", "7/2", "7/3", "flat1"]),
        Visit("B", couple=["repair"]),
        Visit("C", uncouple=["repair"]),
        Visit("B", uncouple=["held"]),
        Visit("B", couple=["held"]),
        Visit("B", uncouple=["held"]),
    ]
    return yard, result_of(yard, FreePlan(visits))


def junction():
    """A through siding, a loop, and a spur that faces east. The locomotive runs round twice."""
    tracks = [
        Track("west lead", 400),
        Track("G", 200, parent="west lead", capacity=10),
        Track("1", 300, parent="west lead", capacity=12, use="siding"),
        Track("loop", 500, parent="west lead"),
        Track("Quarry", 150, capacity=8, use="siding"),
        Track("east lead", 200, parent=["1", "loop", "Quarry"], use="running", capacity=9),
    ]
    hoppers = Cut("hoppers", ["11", "12", "13"], deliver_to=["Quarry"])
    stone = Cut("stone", ["21", "22"], marks={"21": {"hazard": "9"}})
    stock = {"1": [hoppers], "Quarry": [Cut("crane", ["31", "32"]), stone]}
    yard = Yard(tracks, "G", stock, [Train("7", ["stone"])], ends=["west", "east"])
    visits = [
        Visit("Quarry", end="far", couple=["stone"]),
        Visit("1", end="far", couple=["hoppers"]),
        Visit("Quarry", end="far", uncouple=["hoppers"]),
        Visit("1", end="far", uncouple=["stone"]),
        Visit("1", couple=["stone"]),
        Visit("G", uncouple=["stone"]),
    ]
    return yard, result_of(yard, FreePlan(visits))


def night():
    """A shift over midnight, in which every visit takes ten minutes. It waits twice."""
    tracks = [
        Track("entry", 400),
        Track("G", 300, parent="entry", capacity=20),
        Track("A", 300, parent="entry", capacity=20),
        Track("Arrival", 300, parent="entry", capacity=20, opens=45),
        Track("Sulphur", 150, parent="entry", capacity=8, reserved=True),
    ]
    stock = {
        "A": [Cut("coal", ["11", "12"]), Cut("ore", 3)],
        "Arrival": [Cut("tank", ["21"], deliver_to=["Sulphur"], due=50)],
        "Sulphur": [Cut("loading", ["31", "32"], fixed=True)],
    }
    trains = [Train("1", ["coal"], due=30, leaves=90), Train("2", ["ore"], due=120)]
    timing = Timing(coupling_minutes=9, reversal_minutes=1, wagon_minutes=0)
    yard = Yard(tracks, "G", stock, trains, name="Acid & Co", start="23:00", timing=timing)
    visits = [
        Visit("A", couple=["coal"]),
        Visit("G", uncouple=["coal"]),
        Visit("Arrival", couple=["tank"]),
        Visit("Sulphur", uncouple=["tank"]),
        Visit("A", couple=["ore"]),
        Visit("G", uncouple=["ore"]),
    ]
    objective = planner.Objective(["late", "finish", "minutes"], timing=timing).for_yard(yard)
    return yard, result_of(yard, FreePlan(visits), objective=objective)


def wandering(yard, rng, count):
    """The yard without its job, and up to `count` visits chosen at random among those allowed."""
    stock = {
        track: [attrs.evolve(cut, deliver_to=None, due=None) for cut in cuts]
        for track, cuts in yard.stock.items()
    }
    start = attrs.evolve(yard.locomotive, holding=())
    yard = attrs.evolve(yard, stock=stock, trains=(), locomotive=start)
    shunting, visits, complete = Shunting(yard), [], 0
    for _ in range(30 * count):
        track = rng.choice(yard.station.dead_ends).id
        end, size = rng.choice(yard.station.open_ends(track)), rng.randint(1, 12)
        if shunting.string and rng.random() < 0.7:
            visit = Visit(track, end=end, uncouple=shunting.string[-size:])
        else:
            visit = Visit(track, end=end, couple=shunting.seen_from(track, end)[:size])
        if visit.uncouple and track == yard.assembly:
            continue
        with contextlib.suppress(planner.PlanError):
            shunting.make(visit)
            visits.append(visit)
            if not shunting.string and not shunting.standing[yard.assembly]:
                complete = len(visits)
        if len(visits) == count:
            break
    is_done = complete or not yard.stock.get(yard.assembly)
    return (yard, result_of(yard, FreePlan(visits[:complete]))) if is_done else None


def named_freely(text):
    """As `named`, with a kind, a delivery, a train that stays and a locomotive that holds a cut."""
    yard, _ = named(text)
    first, second = f"{text}A", f"{text}B"
    held = Cut(f"{text}b", 1, deliver_to=[second])
    stock = {first: [Cut(text, [text], marks={text: {text: text}}, kind=text)]}
    trains = [Train(text, [OfKind(text, 1)], track=yard.assembly)]
    yard = Yard(yard.tracks, yard.assembly, stock, trains, locomotive=Locomotive(first, [held]))
    visits = [
        Visit(first, couple=[text]),
        Visit(yard.assembly, uncouple=[text]),
        Visit(second, uncouple=[held.id]),
    ]
    return yard, result_of(yard, FreePlan(visits), backend=text, reason=text)


def fifty_visits():
    """24 tracks, two trains, long numbers, and a mark on every coupling."""
    sidings = [str(number) for number in range(1, 24)]
    tracks = [Track(name, 50, parent="entry", capacity=60) for name in ("G", *sidings)]
    stock, visits, wanted = {name: [] for name in sidings}, [], []
    for index in range(25 + 23):
        numbers = [str(52_000_000 + 10 * index + wagon) for wagon in range(3)]
        cut = Cut(f"c{index}", numbers, marks={numbers[0]: {"опасный груз": "класс 3"}})
        stock[sidings[index % 23]].append(cut)
        if index < 25:
            wanted.append(cut.id)
            visits += [Visit(sidings[index % 23], couple=[cut.id]), Visit("G", uncouple=[cut.id])]
    trains = [Train("2401", wanted[:12]), Train("2403", wanted[12:])]
    yard = Yard([Track("entry", 50), *tracks], "G", stock, trains)
    return yard, result_of(yard, FreePlan(visits))


def named(text):
    """A yard in which every name, wagon number and mark starts with `text`."""
    entry, assembly, first, second = (f"{text}{name}" for name in "EGAB")
    tracks = [Track(name, 50, parent=entry, capacity=9) for name in (assembly, first, second)]
    cuts = [Cut(f"{text}b", 1), Cut(text, [text], marks={text: {text: text}})]
    yard = Yard([Track(entry, 50), *tracks], assembly, {first: cuts}, [Train(text, [text])])
    plan = Plan([Trip(text, text, first, [Pull([Drop(second, [f"{text}b"])])])])
    return yard, result_of(yard, plan, backend=text, reason=text)


def many_trains(count):
    """One cut a train, each free when it is due."""
    tracks = [Track(name, 50, parent="entry", capacity=count) for name in "GA"]
    cuts = [Cut(f"c{number}", 1) for number in range(1, count + 1)]
    trains = [Train(f"T{number}", [cut]) for number, cut in enumerate(cuts, start=1)]
    yard = Yard([Track("entry", 50), *tracks], "G", {"A": cuts}, trains)
    return yard, result_of(yard, Plan(Trip(train.id, train.cuts[0], "A") for train in trains))


def csv_tables(path, delimiter=","):
    tables = [[]]
    for row in csv.reader(io.StringIO(path.read_text("utf-8-sig")), delimiter=delimiter):
        if row:
            tables[-1].append(row)
        else:
            tables.append([])
    return tables


def words(path):
    """All that a reader sees, on one line."""
    if path.suffix == ".xlsx":
        cells = (cell for sheet in load_workbook(path) for row in sheet.values for cell in row)
        return " ".join(str(cell) for cell in cells if cell is not None)
    text = path.read_text("utf-8-sig")
    return re.sub(r"[ \n]+", " ", re.sub("<[^>]*>", "", text) if path.suffix == ".html" else text)


def shapes(svg, kind):
    """The elements of a picture that have the class `kind`."""
    elements = ElementTree.fromstring(svg).iter()
    return [element for element in elements if kind in element.get("class", "").split()]


def points(path):
    corners = path.get("d").replace("M", "L").split("L")[1:]
    return [tuple(map(float, corner.split())) for corner in corners]


def drawn_stock(svg):
    """The cuts that lie on each siding, read from their places in the picture alone."""
    places = [(points(cut.find(f"{SVG}path")), cut.get("data-cut")) for cut in shapes(svg, "cut")]
    stock = {}
    for row in shapes(svg, "siding"):
        (left, y), (right, _) = points(row.find(f"{SVG}path"))
        stock[row.get("data-track")] = tuple(
            cut for ((x, at), *_), cut in sorted(places) if at == y and left - 0.1 < x < right
        )
    return stock
