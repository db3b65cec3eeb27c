"""The short form of a result, for a terminal."""

from planner.domain.result import Result
from planner.domain.yard import Yard


def summary(yard: Yard, result: Result, lang: str = "en") -> str:
    lines = []
    for number, trip in enumerate(result.plan.trips if result.plan else (), start=1):
        lines.append(f"{number}. {trip.target} from {trip.source}")
        lines += [
            f"     leave {', '.join(drop.cuts)} on {drop.to}"
            for pull in trip.pulls
            for drop in pull.drops
        ]
    return "\n".join([*lines, f"{result.status}: {result.cost or result.reason or 'no plan'}"])
