"""Claims that a plan refutes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from attrs import frozen

from planner.comparison.rows import Goals, Outcome, Row, ranking
from planner.domain.objective import Objective
from planner.domain.values import shown


@frozen
class Conflict:
    """The proof or bound of `claim` is false: the replayed plan of `witness` beats it.

    A run that is refuted by its own plan is both.
    """

    claim: Row
    witness: Row

    def __str__(self) -> str:
        if self.claim.status is Outcome.REFUTED:
            return f"yard {shown(self.claim.yard)}, seed {self.claim.seed}: {self.claim.note}"
        claims = {
            Outcome.INFEASIBLE: "proved that there is no plan",
            Outcome.OPTIMAL: f"proved {self.claim.cost} optimal",
        }
        claimed = claims.get(self.claim.status, f"gave the bound {self.claim.bound}")
        found = f"proved {self.witness.cost} optimal"
        if not self.witness.proved:
            found = f"found a plan of {self.witness.cost}"
        return (
            f"yard {shown(self.claim.yard)}: {self.claim.backend} (seed {self.claim.seed}) "
            f"{claimed}, but {self.witness.backend} (seed {self.witness.seed}) {found}"
        )


def find_conflicts(rows: Iterable[Row], goals: Goals) -> Iterator[Conflict]:
    by_yard = defaultdict(list)
    for row in rows:
        by_yard[row.yard_key].append(row)
    for runs in by_yard.values():
        yield from (Conflict(row, row) for row in runs if row.status is Outcome.REFUTED)
        if costs := [(row, row.cost) for row in runs if row.cost]:
            objective = ranking(*costs[0], goals)
            plans = [(objective.rank(cost), not row.proved, row) for row, cost in costs]
            best, _, witness = min(plans, key=lambda plan: plan[:2])
            yield from (Conflict(row, witness) for row in runs if _denies(row, best, objective))


def _denies(row: Row, rank: tuple[int, ...], objective: Objective) -> bool:
    """Whether the row claims that no plan is as good as `rank`."""
    bound = row.cost if row.status is Outcome.OPTIMAL else row.bound
    return row.status is Outcome.INFEASIBLE or (bound is not None and objective.rank(bound) > rank)
