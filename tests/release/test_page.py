"""Holds the page to the routes that each release had, and to the folders that it wrote."""

import json
import shutil
from pathlib import Path

import pytest

from tests.release import page

PAGES = sorted(Path(__file__).parent.glob("*/page.json"))
assert PAGES


@pytest.fixture(params=PAGES, ids=lambda file: file.parent.name)
def release(request):
    return request.param.parent


@pytest.fixture
def then(release):
    return json.loads((release / "page.json").read_bytes())


def test_it_has_the_same_paths_and_methods(then, tmp_path):
    with page.serving(tmp_path) as (server, _):
        now = page.routes(server)
    for path, methods in then["routes"].items():
        assert set(methods) <= set(now.get(path, ())), path


def test_each_request_takes_the_same_fields(then, tmp_path):
    """With no yard open and no revision 1, a request that is understood changes nothing."""

    def status(path, fields):
        body = {"revision": 1, "edit": fields} if path == "/api/edit" else fields
        files = {"wagons.csv": page.WAGONS} if path == "/api/open" else None
        return page.post(api, path, body, files).status_code

    with page.serving(tmp_path) as (_, api):
        for form in then["forms"]:
            path, needs = form["post"], form["needs"]
            understood = 409 if needs else 200
            assert status(path, needs) == understood, form
            for name, values in form["takes"].items():
                for value in values:
                    assert status(path, needs | {name: value}) == understood, (path, name, value)
                assert status(path, needs | {name: [[]]}) == 400, f"{path} passes over {name}"


def test_a_shift_gets_answers_of_the_same_shape(then, tmp_path):
    with page.serving(tmp_path) as (_, api):
        for step in then["steps"]:
            status, kind, gives = page.answer_to(api, step)
            where = step.get("get") or step["post"]
            assert (status, kind) == (step["status"], step["type"]), where
            assert set(step["gives"]) - gives == set(), where


def test_its_folder_opens_whole(release, then, tmp_path):
    folder = shutil.copytree(release / "folder", tmp_path / "folder")
    assert page.moments(folder) == then["moments"]
