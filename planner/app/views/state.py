"""All that a page shows of the workspace."""

from collections.abc import Collection
from functools import lru_cache

from planner.app.facts import minutes_between
from planner.app.index import Entry
from planner.app.shift import Shift
from planner.app.solving.solver import the_solver
from planner.app.views import Json
from planner.app.views.day import day_view, keep_off_view
from planner.app.views.picture import picture_view, plays_to_present
from planner.app.views.plan import figures_view, lines_view, list_view, no_plan_view
from planner.app.views.yard import yard_view
from planner.app.workspace import Workspace
from planner.domain.language import Language, load_language

_LINES_OF_A_FIRST_PLAN = 30


def state_view(workspace: Workspace, say: Language, has: Collection[str] = ()) -> Json:
    """The picture and the list are large, and a tick changes neither.

    So each comes with a key, and is left out if the page `has` that key already. A page
    that will ask for the picture afterwards has "any picture".
    """
    with workspace.lock:
        shift, index = workspace.shift, workspace.folder.index
    state: Json = {"revision": index.revision}
    if shift is None or (now := index.now) is None:
        return state
    drawn = now.result if plays_to_present(shift) else now.facts or now.yard
    state |= {
        "undo": now.action if index.undo else None,
        "redo": index.redo[-1].action if index.redo else None,
        "yard": yard_view(shift, say),
        "day": day_view(shift, say),
        "picture_key": f"picture {say.code} {drawn}",
    }
    if state["picture_key"] not in has and "any picture" not in has:
        state["picture"] = picture_view(shift, say)
    if shift.plan and not plays_to_present(shift):
        state["has_replay"] = True
    if shift.answer and not shift.plan:
        state["no_plan"] = no_plan_view(shift.answer.result, shift.answer.yard, say)
    return state | _list_state(shift, now, say, has)


def crew_view(workspace: Workspace, say: Language, has: Collection[str] = ()) -> Json:
    """The list alone."""
    with workspace.lock:
        shift, now = workspace.shift, workspace.folder.index.now
    if shift is None or now is None:
        return {"name": None}
    return {"name": shift.facts.station.name} | _list_state(shift, now, say, has)


def _list_state(shift: Shift, now: Entry, say: Language, has: Collection[str]) -> Json:
    on_a_day = keep_off_view(shift, say) if shift.present.needs_a_day else {}
    if (listed := shift.listed) is None:
        return on_a_day
    entry, earlier = (now, shift.earlier) if shift.plan else (now.earlier or now, None)
    key = f"list {say.code} {entry.result} {earlier is None}"
    state = {"list_key": key, "done": listed.done, "is_outdated": not shift.plan} | on_a_day
    if listed.yard.needs_a_day:
        minute = minutes_between(listed.starts, shift.facts.time)
        state |= {"begun": listed.begun, "minute": float(minute)}
    return state if key in has else state | {"list": list_view(listed, earlier, say)}


def status_view(workspace: Workspace, say: Language) -> Json:
    """What changes with no doing of the page's. It is asked for often."""
    # Within a tick there is a moment with no solve, which the page must not see.
    with workspace.lock:
        solve, notice, revision = workspace.solve, workspace.notice, workspace.revision
    status: Json = {
        "revision": revision,
        "is_compiling": the_solver().is_compiling,
        "notice": notice and say.of(notice),
    }
    if solve is not None:
        best = solve.best and _best_view(solve.best, say.code)
        status["solve"] = {"seconds": solve.seconds, "used": round(solve.used), "best": best}
    return status


@lru_cache(maxsize=2)
def _best_view(best: Shift, lang: str) -> Json | None:
    if best.plan is None:
        return None
    say = load_language(lang)
    # A crew that holds a list goes on with it, so the page keeps showing that one.
    lines = () if best.earlier else lines_view(best.plan, say, _LINES_OF_A_FIRST_PLAN)
    return {"figures": figures_view(best.plan, say), "lines": list(lines)}
