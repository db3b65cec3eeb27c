"""Holds the planner to what each release offered and wrote."""

import json
import shutil
from pathlib import Path

import pytest

import planner
from tests.release import recording
from tests.release.amendments import comparable
from tests.release.structure import names_in, structure

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def each_file(pattern):
    files = [file for release in RELEASES for file in sorted(release.glob(pattern))]
    assert files, pattern
    ids = [file.relative_to(Path(__file__).parent).as_posix() for file in files]
    return pytest.mark.parametrize("file", files, ids=ids)


@pytest.fixture(scope="module")
def written_now(tmp_path_factory):
    return recording.written(tmp_path_factory.mktemp("written"))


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
    for added, kind, default in by_name.values():
        assert default != "required" or kind.startswith("VAR_"), f"{name} now needs {added}"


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


def is_for_people(file):
    return file.suffix == ".txt" and not file.name.endswith(("-moves.txt", ".xlsx.txt"))


def structure_like(file, text):
    """The structure of a list that is about the same yard as `file`."""
    yard = planner.read_yard(file.with_name(f"{file.name.partition('-')[0]}-yard.json"))
    return structure(text, names_in(yard), html=".html" in file.suffixes)


@each_file("written/*")
def test_data_is_written_byte_for_byte_and_lists_keep_their_structure(file, written_now):
    now, then = written_now[file.name].decode(), file.read_bytes().decode()
    if is_for_people(file):
        now, then = comparable(now, then, "ru" if "-ru." in file.name else "en")
        assert structure_like(file, now) == structure_like(file, then)
    else:
        assert now == then


@pytest.mark.parametrize(
    ("name", "old", "new", "is_same"),
    [
        ("free-en.txt", "Take it away", "Please remove it", True),
        ("free-en.txt", "min for\neach wagon", "min\nfor-every-single wagon", True),
        ("free-en.txt", "Wagons are named from the locomotive outwards.\n", "", False),
        ("free-en.txt", "08:12", "08:13", False),
        ("free-en.txt", "Shed   Couple", "Out    Couple", False),
        ("free-en.txt", "“salt” to “flat 1”", "“flat 1” to “salt”", False),
        ("free-ru.html.txt", "Убрать его", "Уберите состав", True),
        ("free-ru.html.txt", "0,1 мин", "0,2 мин", False),
        ("free-ru.html.txt", '<td class="part">у локомотива</td>', "", False),
    ],
)
def test_only_a_change_of_wording_keeps_the_structure(name, old, new, is_same):
    file = Path(__file__).parent / "28aeb3d" / "written" / name
    text = file.read_text("utf-8")
    assert old in text
    assert (structure_like(file, text.replace(old, new)) == structure_like(file, text)) == is_same


@each_file("written/*-yard.json")
def test_its_yards_and_results_open_whole(file):
    result = file.with_name(file.name.replace("-yard", "-result"))
    assert planner.yard_to_dict(planner.read_yard(file)) == json.loads(file.read_bytes())
    assert planner.read_result(result).to_dict() == json.loads(result.read_bytes())
    assert planner.read_result(result).fingerprint == planner.read_yard(file).fingerprint


@each_file("written/*-later.json")
def test_its_snapshots_open_whole(file):
    assert planner.yard_to_dict(planner.read_yard(file)) == json.loads(file.read_bytes())


@each_file("workbooks/*.xlsx")
def test_its_workbooks_read_to_the_same_yards(file):
    then = json.loads(file.with_suffix(".json").read_bytes())
    assert planner.yard_to_dict(planner.read_yard(file)) == then


@each_file("workbooks/shift-result.json")
def test_its_result_still_belongs_to_its_workbook(file):
    yard, result = planner.read_yard(file.with_name("shift-en.xlsx")), planner.read_result(file)
    assert result.fingerprint == yard.fingerprint
    assert planner.check(yard, result).cost == result.cost


@each_file("*runs.csv")
def test_its_file_of_runs_resumes(file, steelworks, tmp_path):
    runs, made = shutil.copy(file, tmp_path), []
    way = {"working": "free"} if file.name == "free-runs.csv" else {}
    planner.compare({"steelworks": steelworks}, "greedy", output=runs, on_row=made.append, **way)
    assert made == []
    # On resuming, the release itself rewrote a whole number such as 10 as 10.0.
    assert Path(runs).read_bytes().replace(b".0,", b",") == file.read_bytes().replace(b".0,", b",")


def install_backend(release, folder, monkeypatch):
    """Installs the backend of a release's manual as `random`, the way that a package would."""
    module = f"manual_{release.name}"
    shutil.copy(release / "backend.py", folder / f"{module}.py")
    info = folder / "my_package-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: my-package\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(f"[planner.backends]\nrandom = {module}:RandomBackend\n")
    monkeypatch.syspath_prepend(folder)


@each_release
def test_the_backend_of_its_manual_works_through_an_entry_point(
    release, steelworks, tmp_path, monkeypatch, cli
):
    install_backend(release, tmp_path, monkeypatch)
    found = []

    def stop_at_first(result):
        found.append(result)
        raise KeyboardInterrupt

    result = planner.solve(steelworks, "random", on_plan=stop_at_first)
    assert (result.backend, result.status) == ("random", "feasible")
    assert planner.check(steelworks, found[0]).cost == found[0].cost
    assert "from my-package (1.0; no proofs" in cli("backends").out


@pytest.mark.parametrize(
    "release", [folder for folder in RELEASES if folder.name != "314de5a"], ids=lambda f: f.name
)
def test_the_backend_of_its_manual_plans_free_working(release, tmp_path, monkeypatch):
    install_backend(release, tmp_path, monkeypatch)
    yard = planner.generate(wagons=8, cuts=4, targets=2, sidings=3, fill=0.3)
    result = planner.solve(yard, "random", working="free", time_limit=60)
    assert (result.backend, result.status) == ("random", "feasible")
    assert planner.check(yard, result).cost == result.cost
