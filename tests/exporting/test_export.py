"""The export call and command: formats, paths and refusals."""

import errno
from pathlib import Path

import pytest
from attrs import evolve
from ortools.sat import cp_model_pb2

import planner
from planner.backends.cpsat.export import model_proto
from planner.backends.mip.export import model_text
from planner.domain.objective import Objective
from planner.ir.trips.lowering import lower


@pytest.fixture
def yard():
    return planner.generate(wagons=10, cuts=6, targets=4, sidings=3, seed=1)


@pytest.fixture
def yard_path(yard, tmp_path_factory):
    path = tmp_path_factory.mktemp("input") / "yard.json"
    planner.write_yard(yard, path)
    return path


def test_minizinc_gets_one_model_and_one_data_file(cli, yard_path, tmp_path):
    for weights in ("drops=7,distance=1", "drops=300,distance=1"):
        answer = cli("export", yard_path, "--weights", weights, "-o", tmp_path / "model")
        assert (answer.code, answer.out) == (0, "")
    assert sorted(p.name for p in (tmp_path / "model").iterdir()) == ["shunting.mzn", "yard.dzn"]
    assert "weight = [| 300, 0, 1 |];" in (tmp_path / "model" / "yard.dzn").read_text()


@pytest.mark.parametrize("format", ["mps", "lp"])
def test_the_articles_model_has_the_chosen_objective(cli, yard, yard_path, tmp_path, format):
    path = tmp_path / "model"
    assert cli("export", yard_path, "--format", format, "--objective=wagons", "-o", path).code == 0
    lowered = lower(yard, Objective.of("wagons"))
    assert path.read_text() == model_text(lowered.problem, format, lowered.names().legend())
    assert f' 1 is cut {{"id": "{yard.targets[0][1]}", ' in path.read_text()


def test_the_suffix_chooses_the_form_of_a_proto(yard, tmp_path):
    (binary,) = planner.export(yard, tmp_path / "model.pb", format="cpsat")
    (text,) = planner.export(yard, tmp_path / "model.pbtxt", format="cpsat")
    assert cp_model_pb2.CpModelProto.FromString(binary.read_bytes()).HasField("objective")
    lowered = lower(yard, Objective())
    assert text.read_bytes() == model_proto(lowered.problem, lowered.names(), text=True)


@pytest.mark.parametrize(
    ("format", "output", "words"),
    [
        ("minizink", "model", "did you mean 'minizinc'"),
        ("minizinc", "absent/model", "does not exist"),
        ("minizinc", "file", "needs a folder"),
        ("lp", "absent/model.lp", "does not exist"),
        ("lp", ".", "it is a folder"),
    ],
)
def test_bad_usage_is_named_and_writes_nothing(cli, yard_path, tmp_path, format, output, words):
    (tmp_path / "file").write_text("kept")
    answer = cli("export", yard_path, "--format", format, "-o", tmp_path / output)
    assert answer.code == 2
    assert words in answer.err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_the_yard_is_never_overwritten(cli, yard, yard_path):
    assert cli("export", yard_path, "--format", "lp", "-o", yard_path).code == 2
    assert planner.read_yard(yard_path) == yard


def test_an_objective_that_cannot_fit_is_refused_with_a_way_out(tmp_path):
    yard = planner.generate(wagons=24, cuts=14, targets=10, sidings=4, seed=1)
    with pytest.raises(planner.UnsupportedError, match=r"single criterion.*small weights"):
        planner.export(yard, tmp_path / "model", objective={"distance": 10**9, "drops": 1})
    assert not list(tmp_path.iterdir())


def test_a_cut_over_the_pull_limit_is_named(yard, tmp_path):
    with pytest.raises(planner.UnsupportedError, match="longer than the pull limit"):
        planner.export(evolve(yard, max_pull=0.5), tmp_path / "model.pb", format="cpsat")


def test_a_full_disk_leaves_the_earlier_export(yard, tmp_path, monkeypatch):
    for path in planner.export(yard, tmp_path):
        path.write_text("earlier")
    write_bytes = Path.write_bytes

    def fill_up(path, content):
        if path.suffix == ".dzn":
            raise OSError(errno.ENOSPC, "No space left on device")
        return write_bytes(path, content)

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(planner.OutputError, match="no space left"):
        planner.export(yard, tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier", "earlier"]
