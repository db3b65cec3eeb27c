"""Describes the page that is imported, as a browser meets it: its routes, and its folder."""

import inspect
import json
import threading
from contextlib import closing, contextmanager

import planner
from planner.app.web.server import Server
from tests.app.support import Api, depot, until

WAGONS = "track,Wagen,cargo\nA,11,sand\nA,12,coal\nB,21,coal\n"
_DEPOT = {"depot.json": json.dumps(planner.yard_to_dict(depot()))}
_READING = {"columns": {"wagons": {"Wagen": "wagon"}}}
_DOWNLOADS = ("list.xlsx", "list.csv", "list.txt", "list.html", "yard.xlsx", "yard.json")

SHIFT = [
    *({"get": path} for path in ("/", "/crew", "/static/crew.js", "/api/words", "/api/about")),
    *({"get": path} for path in ("/api/crew-code.svg", "/download/template.xlsx")),
    {"post": "/api/open", "files": _DEPOT},
    {"post": "/api/open", "files": {"wagons.csv": WAGONS + "Z,31,\n"}, "body": {}},
    {"post": "/api/open", "files": {"wagons.csv": WAGONS}, "body": {"reading": _READING}},
    {"post": "/api/undo"},
    {"post": "/api/plan"},
    {"post": "/api/tick", "body": {"number": 1}},
    {"post": "/api/tick", "body": {"number": 99}},
    {"post": "/api/edit", "body": {"edit": {"edit": "set_train", "train": "T1", "due": "09:00"}}},
    {"post": "/api/plan"},
    *({"get": path} for path in ("/api/state", "/api/kinds", "/api/crew", "/api/events", "/print")),
    *({"get": f"/download/{name}"} for name in _DOWNLOADS),
    {"post": "/api/edit", "body": {"edit": {"edit": "fix", "cuts": ["w21"]}}},
    {"post": "/api/plan"},
    {"post": "/api/cure", "body": {"number": 0}},
    {"post": "/api/open", "files": {"wagons.csv": WAGONS}, "body": {"reading": _READING}},
    {"post": "/api/undo"},
    {"post": "/api/undo"},
    {"post": "/api/redo"},
    {"post": "/api/take"},
    {"post": "/api/cancel"},
]
"""It leaves a folder with plans, ticks, a reason with cures, a reading, and a step to redo."""
_AFTERWARDS = [{"post": "/api/sample", "body": {"name": name}} for name in ("through", "day")]


@contextmanager
def serving(folder):
    server = Server(folder, port=0)
    thread = threading.Thread(target=server.serve_until_stopped)
    thread.start()
    try:
        with closing(Api(server.link)) as api:
            yield server, api
    finally:
        server.stop()
        thread.join()


def post(api, path, body, files=None):
    if files is None:
        return api.post(path, json=body)
    files = [("files", (name, text.encode())) for name, text in files.items()]
    return api.post(path, data={"choices": json.dumps(body)}, files=files)


def answer_to(api, step):
    """Its status, its type, and the shape of any JSON. A solve is watched to its end."""
    if step.get("get") == "/api/events":
        with api.stream("GET", "/api/events") as answer:
            return _described(answer, next(_events(answer)))
    if "get" in step:
        return _described(api.get(step["get"]))
    body = {"revision": (revision := api.state()["revision"]), **step.get("body", {})}
    if step["post"] != "/api/plan":
        return _described(post(api, step["post"], body, step.get("files")))
    with api.stream("GET", "/api/events?watching"):
        answer = api.post("/api/plan", json=body | {"seconds": 60, "keep": False})
        until(lambda: api.state()["revision"] > revision)
    return _described(answer, api.get("/api/state").json())


def _events(stream):
    return (json.loads(line[5:]) for line in stream.iter_lines() if line.startswith("data:"))


def _described(answer, content=None):
    kind = answer.headers["content-type"].partition(";")[0]
    # The words are the page's own, and may change.
    if content is None and kind == "application/json" and answer.url.path != "/api/words":
        content = answer.json()
    return answer.status_code, kind, set(shape(content))


def shape(item, path=""):
    """Each place that holds a value, with the type: `.list.lines[].track text`."""
    if isinstance(item, dict):
        for key, inner in item.items():
            yield from shape(inner, f"{path}.{key}")
    elif isinstance(item, list):
        for inner in item:
            yield from shape(inner, f"{path}[]")
    elif item is not None:
        yield f"{path} { {str: 'text', bool: 'flag'}.get(type(item), 'number') }"


def routes(server):
    return {route.path: sorted(route.methods) for route in _routes(server)}


def _routes(server):
    return server.config.app._app.routes


def moments(folder):
    """What the page shows of a folder: how tables are read, and each moment from the last back."""
    with serving(folder) as (_, api):
        trial = post(api, "/api/open", {}, {"wagons.csv": WAGONS}).json()["trial"]
        found = [{"columns": trial["reading"]["columns"]}, _moment(api)]
        while api.state()["redo"]:
            api.do("redo")
        found.append(_moment(api))
        while api.state()["undo"]:
            api.do("undo")
            found.append(_moment(api))
    return found


def _moment(api):
    state = api.get("/api/state", params={"lang": "ru", "has": "any picture"}).json()
    listed, why = state.get("list"), state.get("no_plan")
    return {
        "yard": planner.yard_from_dict(api.get("/download/yard.json").json()).fingerprint,
        **{key: state.get(key) for key in ("undo", "redo", "done", "is_outdated")},
        "list": listed and [listed["code"], listed["figures"]["baseline"], bool(listed["changes"])],
        "no_plan": why and [why[key] for key in ("reason", "cuts", "tracks", "cures")],
    }


def _forms(server):
    """For each request: the least that it needs, and for each field the values that it takes."""
    from planner.app.opening.upload import Choices

    models = {"/api/open": Choices}
    for route in _routes(server):
        if work := "POST" in route.methods and _closure(route.endpoint).get("work"):
            models[route.path] = _closure(work)["model"]
    for path, model in models.items():
        schema = model.model_json_schema()
        known = schema.get("$defs", {})
        for own in schema["properties"].get("edit", {}).get("oneOf", [schema]):
            own = _resolved(own, known)
            takes = {name: _examples(field, known) for name, field in own["properties"].items()}
            needs = {name: takes[name][0] for name in own.get("required", ())}
            yield {"post": path, "needs": needs, "takes": takes}


def _closure(function):
    return inspect.getclosurevars(function).nonlocals


def _resolved(schema, known):
    return known[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema


def _examples(schema, known):
    schema = _resolved(schema, known)
    if "anyOf" in schema:
        return [value for own in schema["anyOf"] for value in _examples(own, known)]
    if "const" in schema or "enum" in schema:
        return schema.get("enum") or [schema["const"]]
    if "properties" in schema:
        return [{name: _examples(own, known)[0] for name, own in schema["properties"].items()}]
    if inner := schema.get("items") or schema.get("additionalProperties"):
        return [[own] if "items" in schema else {"x": own} for own in _examples(inner, known)]
    plain = {"string": "x", "integer": 1, "number": 0.5, "boolean": True, "null": None}
    return [plain[schema["type"]]]


def described(folder, scratch):
    """Leaves the folder of `SHIFT`. A step lists its outermost fields, and any others only once."""
    steps, seen = [], set()
    for place, session in ((folder, SHIFT), (scratch, _AFTERWARDS)):
        with serving(place) as (server, api):
            for step in session:
                status, kind, gives = answer_to(api, step)
                new = {own for own in gives if own not in seen or own.count(".") == 1}
                steps.append(step | {"status": status, "type": kind, "gives": sorted(new)})
                seen |= gives
            found = {"routes": routes(server), "forms": list(_forms(server)), "steps": steps}
    (folder / ".lock").unlink(missing_ok=True)
    return found
