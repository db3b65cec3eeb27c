"""The child process of `checkouts`: solves each yard that it is sent, as a line of JSON.

It runs against other versions of the planner, so it uses only names that have been released.
"""

import json
import logging
import sys

import planner


def solve(job: dict) -> dict:
    plans = []
    result = planner.solve(
        planner.yard_from_dict(job["yard"]),
        "search",
        working=job["working"],
        time_limit=job["seconds"],
        workers=1,
        seed=0,
        on_plan=lambda better: plans.append((better.seconds, better.cost)),
    )
    return {**result.to_dict(), "plans": [(seconds, list(cost)) for seconds, cost in plans]}


if __name__ == "__main__":
    logging.getLogger("planner").setLevel(logging.ERROR)
    print(json.dumps(planner.__file__), flush=True)
    for line in sys.stdin:
        print(json.dumps(solve(json.loads(line))), flush=True)
