"""Yards and plans small enough to work out on paper, and readers of what is made of them."""

import csv
import io
from xml.etree import ElementTree

import planner
from planner import Cut, Drop, Plan, Pull, Result, Track, Train, Trip, Yard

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


def shapes(svg, kind):
    """The elements of a picture that have the class `kind`."""
    elements = ElementTree.fromstring(svg).iter()
    return [element for element in elements if kind in element.get("class", "").split()]


def points(path):
    corners = path.get("d").replace("M", "L").split("L")[1:]
    return [tuple(map(float, corner.split())) for corner in corners]


def drawn_stock(svg):
    """The cuts that lie on each dead end, read from their places in the picture alone."""
    places = [(points(cut.find(f"{SVG}path")), cut.get("data-cut")) for cut in shapes(svg, "cut")]
    stock = {}
    for row in shapes(svg, "dead-end"):
        y = float(row.get("transform").split()[1].rstrip(")"))
        mouth = float(row.find(f"{SVG}path").get("d")[1:].split()[0])
        stock[row.get("data-track")] = tuple(
            cut for ((x, at), *_), cut in sorted(places) if at == y and x > mouth - 0.1
        )
    return stock
