"""Holds the planner to what each release offered and wrote."""

import json
import shutil
from pathlib import Path

import pytest

import planner
from tests.release import recording

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def keeps_default(old, new):
    """None stands for a default that depends on the yard; the written files hold its effect."""
    return new in (old, "None") or old == "required"


def assert_takes_the_same_calls(name, old, new):
    by_name = {parameter[0]: parameter for parameter in new}
    for place, (parameter, kind, default) in enumerate(old):
        assert parameter in by_name, f"{name} has lost {parameter}"
        _, kind_now, default_now = by_name.pop(parameter)
        assert kind_now == kind, f"{name}: {parameter}"
        assert kind == "KEYWORD_ONLY" or new[place][0] == parameter, f"{name}: {parameter} moved"
        assert keeps_default(default, default_now), f"{name}: {parameter}"
    assert [added for added, _, default in by_name.values() if default == "required"] == [], name


@each_release
def test_every_public_name_takes_the_same_calls(release):
    now = recording.names()
    for name, old in recorded(release, "names").items():
        assert name in now
        if isinstance(old, list):
            assert_takes_the_same_calls(name, old, now[name])
        elif old is not None:
            assert now[name] == old


@each_release
def test_every_command_takes_the_same_arguments_and_flags(release):
    now = recording.commands()
    for command, old in recorded(release, "commands").items():
        arguments, flags = now[command]["arguments"], dict(now[command]["flags"])
        assert len(arguments) >= len(old["arguments"]), command
        assert all(map(keeps_default, old["arguments"], arguments)), command
        assert "required" not in arguments[len(old["arguments"]) :], command
        for flag, (is_switch, default) in old["flags"].items():
            is_switch_now, default_now = flags.pop(flag)
            assert is_switch_now == is_switch, f"{command} {flag}"
            assert keeps_default(default, default_now), f"{command} {flag}"
        assert "required" not in [default for _, default in flags.values()], command


@each_release
def test_files_and_switch_lists_are_written_byte_for_byte(release, tmp_path):
    now = recording.written(tmp_path)
    for file in (release / "written").iterdir():
        assert now[file.name].decode() == file.read_bytes().decode(), file.name


@each_release
@pytest.mark.parametrize("case", ["rules", "steelworks"])
def test_its_yards_and_results_open_whole(release, case):
    yard, result = (release / "written" / f"{case}-{kind}.json" for kind in ("yard", "result"))
    assert planner.yard_to_dict(planner.read_yard(yard)) == json.loads(yard.read_bytes())
    assert planner.read_result(result).to_dict() == json.loads(result.read_bytes())
    assert planner.read_result(result).fingerprint == planner.read_yard(yard).fingerprint


@each_release
def test_its_file_of_runs_resumes(release, steelworks, tmp_path):
    runs, made = shutil.copy(release / "runs.csv", tmp_path), []
    planner.compare({"steelworks": steelworks}, "greedy", output=runs, on_row=made.append)
    assert made == []
    assert Path(runs).read_bytes() == (release / "runs.csv").read_bytes()


@each_release
def test_the_backend_of_its_manual_works_through_an_entry_point(
    release, steelworks, tmp_path, monkeypatch, cli
):
    module = f"manual_{release.name}"
    shutil.copy(release / "backend.py", tmp_path / f"{module}.py")
    info = tmp_path / "my_package-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-package\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[planner.backends]\nrandom = {module}:RandomBackend\n")
    monkeypatch.syspath_prepend(tmp_path)
    found = []

    def stop_at_first(result):
        found.append(result)
        raise KeyboardInterrupt

    result = planner.solve(steelworks, "random", on_plan=stop_at_first)
    assert (result.backend, result.status) == ("random", "feasible")
    assert planner.check(steelworks, found[0]).cost == found[0].cost
    assert "from my-package (1.0; no proofs" in cli("backends").out
