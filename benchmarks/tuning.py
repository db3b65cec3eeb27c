"""Tunes one column of the beam's weights by an evolution strategy, on generated yards alone."""

import math
import os
import random
import re
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib import resources
from statistics import mean
from typing import NamedTuple

import numpy as np
from attrs import evolve

import planner
from benchmarks import common
from planner.backends.crew.allocation import allocate
from planner.backends.crew.assignment import assign, strategies
from planner.backends.crew.dispatching import finished
from planner.backends.crew.rule import crew_plan
from planner.backends.crew.timetable import Timetable
from planner.backends.search.compiling import load_kernels
from planner.backends.search.free.beam_pass import BeamPass, DayPass
from planner.backends.search.free.day_tables import DayTables
from planner.backends.search.free.heuristic import BeamTables
from planner.backends.search.free.weights import (
    DAY,
    TUNED,
    ZONES,
    Weights,
    weights_for,
    weights_for_day,
)
from planner.backends.search.tuning import FreeTuning
from planner.ir.free.day import DayRows
from planner.ir.free.lowering import lower
from planner.ir.free.problem import FINISH, LATE, FreeProblem, Visits
from planner.ir.free.rule import after, what_is_left

YARDS, PAIRS, SPREAD = 400, 16, 0.1
SHRINK = 0.015
"""Each step draws back towards the start, so that a weight that matters little does not drift."""
EXTENDED = ("station", "timetable")
DAY_VISITS = {"run", "pull", "batch", "sooner", "later", "reversed"} | {"held_sooner", "held_later"}
"""These weights of a day stand for whole visits, so they move by less than the others."""
WORK_OF_A_STEP = 30_000
"""For each state. A pass of a day that takes longer is left to the rule of thumb."""
STATION_SHAPES = ["through", "mixed", "network", "zones"]
SEEDS_FROM = 10**6
"""Clear of the seeds that the other benchmarks use."""


def random_yard(job: str, rng: random.Random) -> planner.Yard:
    sizes = [400, 600, 800, 1000] if job == "long_shift" else [60, 100, 130, 160, 200, 260]
    wagons, job = rng.choice(sizes), job.removeprefix("long_")
    cuts = round(wagons / rng.uniform(*{"ordered": (2, 4.5), "shift": (2, 5)}.get(job, (1, 1))))
    sidings = max(4, round(math.sqrt(wagons) * rng.uniform(0.6, 1.4)))
    options = {"shape": rng.choice(["ladder", "fan", "random"]), "seed": rng.randrange(2**30)}
    if job == "sorting":
        return sorting_yard(rng, options)
    return planner.generate(
        wagons=wagons,
        cuts=cuts,
        targets=round(cuts * rng.uniform(0.45, 0.8)),
        sidings=sidings,
        fill=rng.choice([0.5, 0.6, 0.6, 0.75, 0.88]),
        shift=job == "shift",
        max_pull=rng.choice([12, 20, 20, 30, 30, 30, 45, None]),
        **options,
    )


def sorting_yard(rng: random.Random, options: dict) -> planner.Yard:
    """All wagons go into trains that stay, in blocks by kind, with room and a pull to spare."""
    wagons, kinds = rng.choice([30, 50, 70, 100]), rng.randint(4, 14)
    cuts = round(wagons / rng.uniform(1, 2.5))
    yard = planner.generate(wagons=wagons, cuts=cuts, sidings=rng.randint(2, 6), **options)
    kind_of = {cut: f"k{rng.randrange(kinds)}" for cut in yard.cuts}
    stock = {
        siding: [
            planner.Cut(f"{cut.id}/{n}", 1, kind=kind_of[cut.id])
            for cut in standing
            for n in range(cut.count)
        ]
        for siding, standing in yard.stock.items()
    }
    numbers = dict.fromkeys(sorted(set(kind_of.values())), 0)
    for cut, kind in kind_of.items():
        numbers[kind] += yard.cuts[cut].count
    blocks = [planner.OfKind(*block) for block in numbers.items()]
    own = [blocks.pop() for _ in range(min(rng.randint(0, 2), len(blocks) - 1))]
    spare = planner.generate(wagons=1, sidings=len(yard.stock) + rng.randint(3, 8), **options)
    ends = [track.id for track in spare.station.dead_ends]
    tracks, longest_spur = [t for t in spare.tracks if t.id not in ends], rng.choice([0, 300, 1000])
    for end in spare.station.dead_ends:
        spur = planner.Track(f"to {end.id}", rng.uniform(0, longest_spur), parent=end.parent)
        tracks += [spur, evolve(end, parent=spur.id, capacity=wagons)]
    return planner.Yard(
        tracks,
        "G",
        dict(zip(ends, stock.values(), strict=False)),
        [planner.Train(f"T{n}", b, track=ends) for n, b in enumerate([blocks, *zip(own)])],
    )


def random_station(job: str, rng: random.Random) -> planner.Yard:
    wagons = rng.choice([100, 130, 160, 200, 260] + [400, 600] * (job == "station"))
    cuts = round(wagons / rng.uniform(2, 5))
    shapes = STATION_SHAPES if job == "station" else ["ladder", "fan", "random", "through"]
    shape = rng.choice(shapes)
    spread = 2.2 if shape in ("network", "zones") else 1.3
    generate = partial(
        planner.generate,
        wagons=wagons,
        cuts=cuts,
        targets=round(cuts * rng.uniform(0.3, 0.8)),
        sidings=round(math.sqrt(wagons) * rng.uniform(0.7, spread)),
        fill=rng.choice([0.35, 0.45, 0.5, 0.6] if job == "station" else [0.45, 0.5, 0.6]),
        shift=True,
        max_pull=rng.choice([20, 20, 30, 30, 45]),
        shape=shape,
        seed=rng.randrange(2**30),
    )
    if job == "station":
        return spread_out(generate(), rng) if shape == "network" else generate()
    # The due times are set so that a good plan can just meet them.
    yard = generate(timetable=True)
    crew = planner.solve(yard, "greedy", objective="minutes").cost
    last_due = max(order.due for order in yard.orders)
    slack = rng.uniform(0.6, 0.8) * crew.minutes / last_due if crew else 1
    return generate(timetable=True, slack=slack)


def spread_out(yard: planner.Yard, rng: random.Random) -> planner.Yard:
    """A real station has long lines between its groups of sidings."""

    def longer(track: planner.Track) -> planner.Track:
        is_line = track.use == "running" and rng.random() < 0.1
        return evolve(track, length=track.length + rng.uniform(200, 1200)) if is_line else track

    return evolve(yard, tracks=[longer(track) for track in yard.tracks])


def by_crew(problem: FreeProblem) -> Visits | None:
    assignment = assign(problem)
    return assignment and crew_plan(assignment, lambda: False)


class Case(NamedTuple):
    problem: FreeProblem
    tables: BeamTables
    crews_plan: Visits
    weights: Weights
    """Those that the job has now. Tuning adds to them."""


def cases(job: str, rng: random.Random) -> list[Case]:
    found = []
    while len(found) < YARDS:
        timing = planner.Timing(
            speed=rng.choice([5, 10, 10, 20]), wagon_minutes=rng.choice([0.02, 0.05, 0.05, 0.1])
        )
        yard = random_station(job, rng) if job in EXTENDED else random_yard(job, rng)
        criteria = ["late", "finish", "minutes"] if job == "timetable" else ["minutes"]
        objective = planner.Objective(criteria, timing=None if job == "timetable" else timing)
        problem = lower(yard, objective).problem
        if plan := by_crew(problem):
            strategy = strategies(problem)[0]._replace(all_zones=rng.random() < 0.5)
            tables = BeamTables(assign(problem, strategy=strategy), FreeTuning())
            found.append(Case(problem, tables, plan, weights_for(problem)))
    return found


def loss(case: Case, changes: Weights, width: int) -> float:
    """The logarithm of the price over the crew's, who also finish a pass that stalls."""
    problem, tables, baseline, present = case
    weights = {name: weight + changes.get(name, 0) for name, weight in present.items()}
    beam = BeamPass(tables, weights, width, 2 * len(baseline))
    beam.work(2**60)
    plan = beam.plan()
    if not beam.done:
        rest = by_crew(what_is_left(problem, after(problem, plan)))
        plan = baseline if rest is None else plan + rest
    cost, crews = after(problem, plan).cost, after(problem, baseline).cost
    if problem.clock:
        return math.log((cost[FINISH] + cost[LATE] / 2) / crews[FINISH])
    return math.log(tables.price(cost) / tables.price(crews))


def random_day(job: str, rng: random.Random) -> planner.Yard:
    """Each train is due about when the dispatcher's rule has it ready."""
    trains, length = rng.randint(3, 4), rng.choice([24, 30, 36, 45, 54])
    yard = planner.generate(
        day=trains,
        wagons=trains * length,
        sidings=rng.randint(5, 9),
        fill=rng.choice([0.5, 0.6, 0.75]),
        shape=rng.choice(["ladder", "ladder", "random", "through", "through"] * 2 + STATION_SHAPES),
        max_pull=rng.choice([20, 30, 30, 30, 45]),
        slack=rng.uniform(0.8, 1.1),
        safety=rng.random() < 0.1,
        seed=rng.randrange(2**30),
    )
    if bool(yard.operations) != (job == "serving"):
        return random_day(job, rng)
    events = getattr(planner.solve(yard, "greedy").plan, "events", ())
    due = {own.send: round(0.92 * own.start) + 30 for own in events if own.send}
    timed = (evolve(t, due=due[t.id], leaves=due[t.id] + 25) for t in yard.trains)
    return evolve(yard, trains=timed) if due else random_day(job, rng)


def day_cases(job: str, rng: random.Random) -> list[tuple[DayTables, DayRows]]:
    found = []
    while len(found) < YARDS:
        problem = lower(random_day(job, rng), planner.Objective(["late", "minutes"])).problem
        rows, times = DayRows(problem), Timetable(problem)
        if crews := finished(problem, rows, lambda: False):
            tables = DayTables(problem, rows, times, allocate(problem, rows, times), FreeTuning())
            found.append((tables, crews))
    return found


def day_loss(case: tuple[DayTables, DayRows], changes: Weights, width: int) -> float:
    """The `changes` are logarithms of factors. A minute late counts as half a minute's work."""
    tables, crews = case
    present = weights_for_day(tables.problem)
    weights = {name: weight * math.exp(changes[name]) for name, weight in present.items()}
    beam = DayPass(tables, weights, width)
    beam.work(WORK_OF_A_STEP * width * len(crews.steps))
    rows = finished(tables.problem, beam.steps(), lambda: False, tries=1) or crews
    work, baseline = (tables.problem.clock.work(*own.cost[:LATE]) for own in (rows, crews))
    return math.log((work + rows.cost[LATE] / 2) / baseline)


def save(job: str, weights: Weights) -> None:
    path = resources.files("planner.backends.search.free") / "weights.toml"

    def column(match: re.Match) -> str:
        values = match[2].split(", ")
        own = weights[match[1]]
        values[list(DAY if job in DAY else TUNED).index(job)] = (
            f"{own:.3g}" if job in DAY else f"{own:.2f}"
        )
        return f"{match[1]} = [{', '.join(values)}]"

    def single(match: re.Match) -> str:
        return f"{match[1]} = {weights[match[1]]:.2f}" if match[1] in weights else match[0]

    shifts, heading, days = path.read_text().partition("[day]")
    row = re.compile(r"(?m)^(\w+) = \[([-0-9.e, ]+)\]")
    if job in DAY:
        days = row.sub(column, days)
    else:
        shifts = row.sub(column, shifts)
        shifts = re.sub(r"(?m)^(\w+) = [-0-9.]+", single, shifts)
    path.write_text(shifts + heading + days)


def main() -> None:
    parser = common.arguments(__doc__)
    parser.add_argument("job", choices=[*TUNED, *DAY])
    parser.add_argument("--steps", type=int, default=200)
    parser.add_argument("--width", type=int, default=100)
    parser.add_argument("--rate", type=float, default=0.03, help="the step of each weight")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    job, is_day = options.job, options.job in DAY
    load_kernels("free.day" if is_day else "free.extended" if job in EXTENDED else "free")
    rng, noise = random.Random(SEEDS_FROM + options.seed), np.random.default_rng(options.seed)
    if is_day:
        present, pool, judge = DAY[job], day_cases(job, rng), day_loss
        scale = np.array([1 if name in DAY_VISITS else 3 for name in present])
    else:
        present = {n: w for n, w in TUNED[job].items() if job == "station" or n not in ZONES}
        pool, judge = cases(job, rng), loss
        scale = np.array([max(2, w) if name in ZONES else 1 for name, w in present.items()])
    names, start = list(present), np.array([*present.values()])
    point, momentum, recent, late = np.zeros(len(names)), 0.0, [], []

    def losses(case: Case, way: np.ndarray) -> list[float]:
        tried = (scale * (point + sign * SPREAD * way) for sign in (1, -1))
        return [judge(case, dict(zip(names, own, strict=True)), options.width) for own in tried]

    for step in range(options.steps):
        ways = noise.standard_normal((PAIRS, len(names)))
        with ThreadPoolExecutor(os.cpu_count()) as threads:
            pairs = np.array(list(threads.map(losses, rng.sample(pool, PAIRS), ways)))
        slope = np.clip(pairs[:, 0] - pairs[:, 1], -0.15, 0.15) @ ways
        recent += pairs.ravel().tolist()
        momentum = 0.6 * momentum + 0.4 * slope / (np.sqrt(np.mean(slope**2)) or 1)
        point -= options.rate * momentum + SHRINK * point
        late += [point.copy()] * (step >= 0.6 * options.steps)
        if step % 25 == 24:
            print(f"step {step + 1}: {math.exp(mean(recent)):.3f} of the crew's price", flush=True)
            recent.clear()
    change = scale * np.mean(late, axis=0)
    tuned = start * np.exp(change) if is_day else start + change
    save(job, dict(zip(names, tuned, strict=True)))


if __name__ == "__main__":
    main()
