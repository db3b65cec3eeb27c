"""Every short plan, repeats and all, as side constraints see it; and generated constraints.

A fact is a question of the view with its arguments, such as `("stands", 2, "c0", "S1")`.
"""

import json
from fractions import Fraction
from itertools import combinations, pairwise, product
from operator import add
from typing import NamedTuple

import planner
from tests.support import dijkstra, enumerator
from tests.support.day_dijkstra import Day

_MOST_TRIES = 20_000


class Frame(NamedTuple):
    """A step as it ends: the tracks visited, the cuts held, and the rows of cuts by track."""

    visited: tuple
    held: tuple
    rows: dict
    kinds: dict
    minutes: Fraction = Fraction(0)


class Story(NamedTuple):
    """A plan's frames from the start, and its counts."""

    frames: tuple
    counts: tuple

    def value(self, question, *about):
        if question == "visits_to":
            return sum(frame.visited.count(about[0]) for frame in self.frames)
        step, *about = about
        frame, is_over = self.frames[min(step, len(self.frames) - 1)], step >= len(self.frames)
        pairs = (set(pair) for row in frame.rows.values() for pair in pairwise(row))
        return {
            "goes_to": lambda track: not is_over and track in frame.visited,
            "holds": lambda cut: not is_over and cut in frame.held,
            "stands": lambda cut, track: cut in frame.rows.get(track, ()),
            "beside": lambda *cuts: set(cuts) in pairs,
            "has_kind": lambda cut, kind: frame.kinds[cut] == kind,
            "clock": lambda: frame.minutes,
        }[question](*about)


def stories(yard, working, most):
    """None if there are too many ways to try."""
    tries = iter(range(_MOST_TRIES))
    every = _of_trips(yard, tries) if working == "trips" else _of_visits(yard, most, tries)
    found = list(every)
    return found if next(tries, None) else None


def _of_trips(yard, tries):
    rules = enumerator._Enumerator(yard)
    kinds = {name: cut.kind for name, cut in rules.cuts.items()}
    made_up = [train.cuts[: n + 1] for train in yard.trains for n in range(len(train.cuts))]

    def extend(state, frames, spent, visited, held):
        if next(tries, None) is None:
            return
        if (trip := len(frames) - 1) == len(rules.targets):
            yield Story(frames, spent)
            return
        target = rules.targets[trip]
        at = next(index for index, cuts in enumerate(state) if target in cuts)
        if rules.size[state[at][0]] > rules.limit:
            return
        if state[at][0] != target:
            for cost, after, tour, drawn in rules.pulls(state, at, target):
                more = tuple(map(add, spent, cost))
                yield from extend(after, frames, more, (*visited, *tour[:0:-1]), (*held, *drawn))
            return
        after, source = (*state[:at], state[at][1:], *state[at + 1 :]), rules.sidings[at]
        rows = dict(zip(rules.sidings, after, strict=True)) | {yard.assembly: made_up[trip]}
        frame = Frame((*visited, source, yard.assembly), (*held, target), rows, kinds)
        more = (*spent[:2], spent[2] + 2 * rules.metres(yard.assembly, source))
        yield from extend(after, (*frames, frame), more, (), ())

    first = Frame((), (), dict(zip(rules.sidings, rules.start, strict=True)), kinds)
    return extend(rules.start, (first,), (0, 0, 0), (), ())


def _moves(job, state, clock):
    if isinstance(job, Day):
        for move, cost, after in job.moves(state):
            yield move, cost, after, job.clock_after(clock, state, move, cost, after)
        return
    for _, moved, cost, after in job.visits(state):
        move = job.named(state, moved, after)
        yield move, (*cost, 1)[:4], after, job.clock_after(clock, state, cost, after)


def _of_visits(yard, most, tries):
    """An event counts as done straight after what came before it on its siding."""
    job = dijkstra.job_of(yard)
    is_day = isinstance(job, Day)
    order = [track.id for track in yard.station.dead_ends]

    def ids(cuts):
        return tuple(job.cuts[cut].id for cut in cuts)

    def frame(state, kinds, visited=(), now=0, left=None):
        rows = dict(zip(job.names, state[2], strict=True)) | {None: state[1]}
        rows |= dict.fromkeys(visited, left)
        rows = {track: ids(cuts) for track, cuts in rows.items()}
        return Frame(visited, ids(state[1]), rows, kinds, Fraction(now, 500))

    def extend(state, clock, frames, spent, kinds, last):
        if next(tries, None) is None:
            return
        if job.is_done(state):
            late = job.lateness(state, clock) if is_day else sum(clock[2:])
            yield Story(frames, (*spent, Fraction(late, 500), Fraction(clock[0], 500)))
        for move, cost, after, later in _moves(job, state, clock):
            now = kinds | {job.cuts[c].id: job.cuts[c].kind for row in after[2] for c in row}
            if not isinstance(move, planner.Visit):
                if (siding := order.index(move.on)) == last or (siding > last and not spent[0]):
                    yield from extend(after, later, frames, spent, now, siding)
            elif spent[0] < most:
                standing = state[2][job.names.index(move.to)][:: 1 if move.end == "near" else -1]
                left = (state[1] + standing)[len(after[1]) :]
                more = (*frames, frame(after, now, (move.to,), later[0], left))
                total = tuple(map(add, spent, cost))
                yield from extend(after, later, more, total, now, order.index(move.to))

    kinds = {name: cut.kind for name, cut in yard.cuts.items()}
    return extend(job.start, job.clock_at_start, (frame(job.start, kinds),), (0,) * 4, kinds, -1)


def facts(yard, steps):
    """Every question whose answer is yes or no."""
    tracks, cuts, steps = [t.id for t in yard.station.dead_ends], list(yard.cuts), range(steps + 1)
    kinds = sorted({cut.kind for cut in yard.cuts.values()} - {None})
    return [
        *product(["goes_to"], steps[1:], tracks),
        *product(["holds"], steps, cuts),
        *product(["stands"], steps, cuts, tracks),
        *(("beside", step, *pair) for step in steps for pair in combinations(cuts, 2)),
        *product(["has_kind"], steps, cuts, kinds),
    ]


def in_minizinc(question, *about):
    """The call that asks it."""
    nouns = {"visits_to": ["track"], "goes_to": ["", "track"], "stands": ["", "cut", "track"]}
    nouns |= {"holds": ["", "cut"], "beside": ["", "cut", "cut"], "has_kind": ["", "cut", ""]}
    given = zip(nouns.get(question, [""]), about, strict=True)
    arguments = (f"{noun}({json.dumps(own, ensure_ascii=False)})" for noun, own in given)
    return f"{question}({', '.join(arguments)})"


class Rule(NamedTuple):
    """Each of the `limits` is weighted facts, and the most that they may come to."""

    limits: list
    penalty: list | None

    def allows(self, story):
        return all(self._sum(terms, story.value) <= most for terms, most in self.limits)

    def paid(self, story):
        return self._sum(self.penalty or (), story.value)

    @property
    def least_penalty(self):
        return sum(min(weight, 0) for weight, _ in self.penalty or ())

    def for_cpsat(self, model, plan):
        def ask(question, *about):
            return getattr(plan, question)(*about)

        for terms, most in self.limits:
            scale = plan.ticks_per_minute if terms[0][1][0] == "clock" else 1
            model.add(self._sum(terms, ask) <= most * scale)
        return None if self.penalty is None else self._sum(self.penalty, ask)

    @property
    def for_minizinc(self):
        def text(terms):
            return " + ".join(f"({weight}) * {in_minizinc(*fact)}" for weight, fact in terms)

        lines = [f"var int: penalty = {text(self.penalty)};"] if self.penalty else []
        for terms, most in self.limits:
            unit = " * ticks_per_minute" * (terms[0][1][0] == "clock")
            lines.append(f"constraint {text(terms)} <= {most}{unit};")
        return "\n".join(lines)

    def _sum(self, terms, ask):
        return sum(weight * ask(*fact) for weight, fact in terms)


def random_rule(rng, yard, working, told, best):
    """Mostly one that some plan of `told` keeps, and `best` does not."""
    other = rng.choice(told)
    every = facts(yard, max(len(other.frames), 2))
    telling = [fact for fact in every if other.value(*fact) != best.value(*fact)] or every

    def limit():
        sign, sort = rng.choice([1, -1]), rng.randrange(6)
        if sort < 2:
            fact = "visits_to", rng.choice(yard.station.dead_ends).id
        elif sort == 2 and working == "free":
            fact = "clock", rng.randint(1, len(other.frames))
        else:
            fact = rng.choice(telling)
            sign = -1 if other.value(*fact) else 1
        return [(sign, fact)], -(-sign * other.value(*fact) // 1) - (rng.randrange(8) == 0)

    penalty = [(rng.choice([-20, -3, -1, 1, 2, 30]), rng.choice(telling)) for _ in range(3)]
    return Rule([limit() for _ in range(rng.randint(0, 2))], rng.choice([None, penalty]))
