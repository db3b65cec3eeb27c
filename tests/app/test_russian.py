"""Nothing that the library says on the Russian page is left in English."""

import ast
import errno
import json
import os
import re
from contextlib import closing
from copy import deepcopy

import pytest

import planner
from planner.app.index import Index
from planner.app.opening.trial import Trial
from planner.app.opening.upload import Choices, Upload
from planner.app.shift import Shift
from planner.app.views.state import state_view
from planner.app.views.trial import trial_view
from planner.app.workspace import Workspace, failure_text
from planner.domain.language import load_language
from tests.app.support import depot
from tests.fixtures import FREE_YARD, GONE, TIMED_YARD, YARD, change, document
from tests.formats.test_mutations import places
from tests.support.machine import ROOT

RUSSIAN = load_language("ru")
_QUOTED = re.compile(r"""'[^']*'?|"[^"]*"|«[^»]*»|`[^`]*`|\S*[/=]\S*|\.[a-z.]+""")
_KEYS = re.findall(r'"(\w+)": *\{', (ROOT / "planner/schemas/yard.schema.json").read_text())
_NAMES = "JSON GeoJSON Overpass UTF elements true false True None version schema shunting planner"


def english(texts):
    """Those with a Latin word that is no quotation, no key of a yard file and no format's name."""
    known = {*_KEYS, *_NAMES.split()}
    return {
        text
        for text in texts
        if set(re.findall("[A-Za-z_]{2,}", _QUOTED.sub("", text))) - known
        or not re.search("[а-я]", text)
    }


def remarks(folder, *contents):
    uploads = [Upload("файл", folder / f"upload-{n}") for n in range(len(contents))]
    for upload, content in zip(uploads, contents, strict=True):
        upload.path.write_bytes(content if isinstance(content, bytes) else content.encode())
    trial = Trial(uploads, Choices(), Index(version=2), None, RUSSIAN)
    return [remark["text"] for remark in trial_view(trial, RUSSIAN)["remarks"]]


def test_english_is_noticed():
    mixed = {"the yard: нет ключа 'tracks'", "путь 'A': length must be a number"}
    assert english({*mixed, "путь 'lead': length должно быть числом"}) == mixed


@pytest.mark.parametrize("sample", [YARD, FREE_YARD, TIMED_YARD], ids=["trips", "free", "timed"])
def test_every_fault_of_a_spoilt_yard_file(sample):
    whole, said = document(sample), set()
    odd = (GONE, -1e9, 0, 1, 10**20, "A", "\ud800", [], [1], {"1": {"2": "3"}})
    for place in places(whole):
        for value in odd[place.endswith(("+", "extra")) :]:
            try:
                change(content := deepcopy(whole), place, value)
                planner.yard_from_dict(content)
            except planner.InputError as error:
                said.update(map(RUSSIAN.of, error.faults))
    assert len(said) > 100
    assert english(said) == set()


@pytest.mark.parametrize(
    "content",
    [
        *('{"a" 1}', '{"a": 1 "b": 2}', "{a: 1}", '{"a": x}', '{"a": "b', '{"a": "b\n"}'),
        *('{"a": "\\x"}', "{} {}", '{"a": [1,]}', '{"a": ' + "[" * 40, b'{"a": "\xff"}'),
        '{"status": "optimal"}',
        pytest.param(json.dumps({"tracks": [{"length": 1}] * 30_000}), id="many tracks"),
        *('{"elements": 1}', '{"elements": []}', '{"elements": [{}]}', '{"elements": [1]}'),
        '{"elements": [{"type": "x", "lat": 1}]}',
        '{"elements": [], "remark": "runtime error"}',
        *("<osm>", '<osm version="0.6"><node', '<osm version="0.6"><remark', b"OSMHeader"),
    ],
)
def test_a_file_that_cannot_be_read(tmp_path, content):
    said = remarks(tmp_path, content)
    assert said
    assert english(said) == set()


@pytest.mark.parametrize("name", ["mill-road", "sawmill"])
@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("", ""),
        ('v="buffer_stop"', 'v="level_crossing"'),
        ('k="usage"', 'k="other"'),
        ('v="rail"', 'v="disused"'),
        ("<node ", '<node action="delete" '),
        ('k="service" v="spur"', 'k="disused" v="yes"'),
    ],
)
def test_what_is_said_of_a_map_and_of_the_wagons_on_it(tmp_path, name, old, new):
    content = (ROOT / "examples" / f"{name}.osm").read_text().replace(old, new)
    said = remarks(tmp_path, content, "Вагон;Путь\n62439641;1\n")
    assert said
    assert english(said) == set()
    assert not [text for text in said if "--" in text]


def test_no_message_of_a_map_or_a_yard_file_is_written_in_the_code():
    """A sentence in the code is one that no test may reach, and that cannot be translated."""
    formats, sentences = ROOT / "planner" / "formats", []
    others = ("yard_json.py", "json_text.py", "json_fields.py", "files.py")
    for file in (*formats.glob("osm/*.py"), *(formats / name for name in others)):
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        allowed = {node.value for node in nodes if isinstance(node, ast.Expr)}
        sentences += [
            node.value
            for node in nodes
            if isinstance(node, ast.Constant) and node not in allowed
            if re.search("[a-z]{2,} [a-z]+ [a-z]", str(node.value))
        ]
    assert sentences == []


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EACCES, errno.EROFS, errno.EIO])
def test_a_change_that_cannot_be_saved(tmp_path, monkeypatch, code):
    def fail(_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(planner.OutputError, match=os.strerror(code)[1:]) as raised:
        planner.write_yard(depot(), tmp_path / "yard.json")
    assert english([RUSSIAN.of(failure_text(raised.value))]) == set()


def test_a_yard_that_the_solver_refuses():
    yard = depot(handover=0.1234567, timing=planner.Timing(speed=7.654321))
    with pytest.raises(planner.InputError) as raised:
        planner.solve(yard, "greedy")
    assert english([RUSSIAN.of(failure_text(raised.value))]) == set()


def test_a_reason_follows_the_language_of_the_page_even_after_a_restart(folder):
    yard = depot(max_pull=1, trains=[planner.Train("T1", ["pair"])])
    results = {lang: planner.solve(yard, "greedy", lang=lang) for lang in ("en", "ru")}
    with closing(Workspace(folder)) as workspace:
        workspace.open(0, Shift.of(yard).planned(results["en"]))
    with closing(Workspace(folder)) as workspace:
        for lang, result in results.items():
            view = state_view(workspace, load_language(lang), ["any picture"])["no_plan"]
            assert view["reason"][1:] == result.reason[1:]
            assert view["reason"].startswith({"en": "pair ", "ru": "Группу «pair»"}[lang])
            cures = [cure[0].upper() + cure[1:] for cure in result.cures]
            assert [cure["text"] for cure in view["cures"]] == cures != []
    assert english([results["ru"].reason, *results["ru"].cures]) == set()
