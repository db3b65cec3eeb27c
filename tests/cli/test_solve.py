import json
import os
import pty
import signal
import subprocess
import sys

import psutil
import pytest
from attrs import evolve

import planner


@pytest.fixture
def impossible(tmp_path, steelworks):
    planner.write_yard(evolve(steelworks, max_pull=1), tmp_path / "impossible.json")
    return tmp_path / "impossible.json"


@pytest.fixture
def hard(tmp_path):
    planner.write_yard(planner.generate(wagons=1200, sidings=30), tmp_path / "hard.json")
    return tmp_path / "hard.json"


def test_solve_prints_a_plan_that_a_person_can_read(cli, steelworks_path, steelworks):
    ran = cli("solve", steelworks_path)
    assert ran.code == 0
    assert "optimal" in ran.out
    assert all(target in ran.out for _, target in steelworks.targets)


@pytest.mark.parametrize(
    ("lang", "proof", "advice"),
    [
        ("en", "The proof is only for trips", "usually saves much time: add --working free"),
        ("ru", "только к работе подачами", "экономит много времени: добавьте --working free"),
    ],
)
def test_a_proof_for_trips_chosen_by_default_points_to_free_working(
    cli, steelworks_path, lang, proof, advice
):
    said = " ".join(cli("solve", steelworks_path, "--lang", lang).out.split())
    assert proof in said
    assert advice in said


def test_the_remark_on_default_trips_claims_only_what_the_run_found(
    cli, steelworks_path, impossible
):
    unproved = cli("solve", steelworks_path, "--backend", "greedy").out
    assert "The plan and the bound are only for trips" in unproved
    assert "may still have a plan" in " ".join(cli("solve", impossible).out.split())
    assert "Only trips were tried" in cli("solve", steelworks_path, "--time-limit", 0).out


def test_there_is_no_remark_unless_trips_were_the_default(cli, steelworks_path, tmp_path):
    planner.write_yard(planner.generate(shift=True), tmp_path / "shift.json")
    for arguments in (
        [steelworks_path, "--working", "trips"],
        [steelworks_path, "--working", "free"],
        [tmp_path / "shift.json"],
    ):
        ran = cli("solve", *arguments, "--backend", "greedy")
        assert ran.code == 0
        assert "--working free" not in ran.out + ran.err


def test_json_is_alone_on_standard_output_and_equals_the_file(cli, steelworks_path, tmp_path):
    saved = tmp_path / "result.json"
    ran = cli("solve", steelworks_path, "--json", "-o", saved, "--weights", "drops=300,distance=1")
    assert json.loads(ran.out) == json.loads(saved.read_text())
    assert json.loads(ran.out)["objective"] == {"drops": 300, "distance": 1}
    assert cli("check", steelworks_path, saved).code == 0


def test_a_saved_plan_can_be_the_start(cli, steelworks_path, tmp_path):
    saved = tmp_path / "result.json"
    cli("solve", steelworks_path, "-o", saved)
    ran = cli("solve", steelworks_path, "--backend", "greedy", "--start", saved, "--json")
    assert json.loads(ran.out)["cost"] == json.loads(saved.read_text())["cost"]


def test_no_plan_exits_with_1_and_gives_a_cure(cli, impossible):
    for command in ("solve", "front"):
        ran = cli(command, impossible)
        assert ran.code == 1
        assert "the pull limit is 1" in ran.out
        assert "allow a pull of" in ran.out


@pytest.mark.parametrize("command", ["solve", "front"])
@pytest.mark.parametrize(
    ("options", "code"), [(["--time-limit", 0], 3), (["--backend", "none"], 4), (["--seed", -1], 2)]
)
def test_a_run_with_no_answer_leaves_the_output_alone(
    cli, steelworks_path, tmp_path, command, options, code
):
    saved = tmp_path / "result.json"
    saved.write_text("earlier")
    assert cli(command, steelworks_path, "-o", saved, *options).code == code
    assert saved.read_text() == "earlier"


def test_front_prints_what_each_plan_saves(cli, steelworks_path):
    ran = cli("front", steelworks_path)
    assert ran.code == 0
    assert "+1 drop, +3 wagons, -420 m" in ran.out
    assert "complete" in ran.out


def test_front_as_json_is_a_list_of_results(cli, steelworks_path, steelworks):
    listed = json.loads(cli("front", steelworks_path, "--json").out)
    costs = [planner.check(steelworks, planner.result_from_dict(each)).cost for each in listed]
    assert costs == [result.cost for result in planner.pareto_front(steelworks)]


def test_one_plan_of_the_front_is_saved_as_a_result(cli, steelworks_path, tmp_path):
    saved = tmp_path / "result.json"
    assert cli("front", steelworks_path, "--plan", 3, "-o", saved).code == 0
    assert planner.read_result(saved).cost == planner.Cost(7, 21, 3300)
    ran = cli("front", steelworks_path, "--plan", 9)
    assert (ran.code, "ends at plan 4" in ran.err) == (2, True)


def test_a_partial_front_says_so_beside_its_json(cli, hard):
    ran = cli("front", hard, "--json", "--time-limit", 2)
    assert all("partial" in result["reason"] for result in json.loads(ran.out))
    assert "partial" in ran.err


def test_a_terminal_shows_progress_and_ctrl_c_saves_the_plan(hard, tmp_path):
    saved = tmp_path / "result.json"
    screen, terminal = pty.openpty()
    command = [sys.executable, "-m", "planner", "solve", hard, "--time-limit", "inf", "-o", saved]
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "200"}
    with psutil.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as child:
        os.close(terminal)
        shown = b""
        while b"Press Ctrl-C to take the best plan so far." not in shown:
            shown += os.read(screen, 4096)
        child.send_signal(signal.SIGINT)
        printed, _ = child.communicate()
    os.close(screen)
    assert child.returncode == 0
    assert b"m  bound: " in shown
    assert b"interrupted" in printed
    result = planner.read_result(saved)
    assert (result.status, result.interrupted) == ("feasible", True)


@pytest.mark.parametrize("command", ["solve", "front"])
def test_why_there_is_no_plan_is_told_in_russian(cli, impossible, command):
    ran = cli(command, impossible, "--lang", "ru")
    assert ran.code == 1
    assert "Причина      подача 1, группа" in ran.out
    assert "Что поможет  разрешить вытягивать" in ran.out
    ran = cli(command, impossible, "--lang", "de")
    assert (ran.code, "must be en or ru" in ran.err) == (2, True)


def test_front_speaks_russian(cli, steelworks_path):
    def printed(*options):
        return cli("front", steelworks_path, "--lang", "ru", *options).out

    table = printed()
    assert "3\u00a0300  +1 отцепка, +3 вагона, -420 м" in table
    assert "Результат  список вариантов полон" in table
    assert "доказано, что план лучший среди" in printed("--plan", 3)
    assert "список вариантов неполон: время истекло" in printed("--time-limit", 0)
