"""Holds the planner to what each release offered and wrote."""

import json
import re
import shutil
from pathlib import Path

import pytest

import planner
from tests.release import recording
from tests.release.amendments import NOW_FROM_THE_YARD, comparable
from tests.release.structure import names_in, structure

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
DATE = r"\d{4}-\d\d-\d\d|\d\d\.\d\d\.\d{4}"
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


def keeps_default(release, name, parameter, old, new):
    is_amended = (name, parameter) in NOW_FROM_THE_YARD.get(release.name, ())
    return old in (new, "required") or (is_amended and new == "None")


@pytest.mark.parametrize(
    ("release", "parameter", "new", "is_kept"),
    [
        ("314de5a", "speed", "None", True),
        ("314de5a", "speed", "12.0", False),
        ("314de5a", "lang", "None", False),
        ("28aeb3d", "speed", "None", False),
    ],
)
def test_only_a_default_that_is_amended_may_become_none(release, parameter, new, is_kept):
    assert keeps_default(Path(release), "planner.write_report", parameter, "10.0", new) == is_kept


def assert_takes_the_same_calls(release, name, old, new):
    by_name = {parameter[0]: parameter for parameter in new}
    for place, (parameter, kind, default) in enumerate(old):
        assert parameter in by_name, f"{name} has lost {parameter}"
        _, kind_now, default_now = by_name.pop(parameter)
        assert kind_now == kind, f"{name}: {parameter}"
        assert kind == "KEYWORD_ONLY" or new[place][0] == parameter, f"{name}: {parameter} moved"
        assert keeps_default(release, name, parameter, default, default_now), f"{name}: {parameter}"
    for added, kind, default in by_name.values():
        assert default != "required" or kind.startswith("VAR_"), f"{name} now needs {added}"


@each_release
def test_every_public_name_takes_the_same_calls(release):
    now = recording.names()
    for name, old in recorded(release, "names").items():
        assert name in now
        if isinstance(old, list):
            assert_takes_the_same_calls(release, name, old, now[name])
        elif old is not None:
            assert now[name] == old


@each_release
def test_every_command_takes_the_same_arguments_and_flags(release):
    now = recording.commands()
    for command, old in recorded(release, "commands").items():
        arguments, flags = now[command]["arguments"], dict(now[command]["flags"])
        assert len(arguments) >= len(old["arguments"]), command
        for place, default in enumerate(old["arguments"]):
            assert keeps_default(release, command, place, default, arguments[place]), command
        assert "required" not in arguments[len(old["arguments"]) :], command
        for flag, (is_switch, default) in old["flags"].items():
            is_switch_now, default_now = flags.pop(flag)
            assert is_switch_now == is_switch, f"{command} {flag}"
            assert keeps_default(release, command, flag, default, default_now), f"{command} {flag}"
        assert "required" not in [default for _, default in flags.values()], command


def is_for_people(file):
    return file.suffix == ".txt" and not file.name.endswith(("-moves.txt", ".xlsx.txt"))


def structure_like(file, text):
    """The structure of a list that is about the same yard as `file`."""
    yard = planner.read_yard(file.with_name(f"{file.name.partition('-')[0]}-yard.json"))
    return structure(text, names_in(yard), html=".html" in file.suffixes)


def compared(file, now):
    """What must be equal in a text that is written now and in the release's file."""
    texts = [re.sub(DATE, "", text) for text in (now, file.read_bytes().decode())]
    if not is_for_people(file):
        return texts
    texts = comparable(file.parents[1].name, *texts, "ru" if "-ru." in file.name else "en")
    return [structure_like(file, text) for text in texts]


@each_file("written/*")
def test_data_is_written_byte_for_byte_and_lists_keep_their_structure(file, written_now):
    now, then = compared(file, written_now[file.name].decode())
    assert now == then


@pytest.mark.parametrize("release", ["28aeb3d", "96fa634"])
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("free-en.txt", r"(?m)^    1(–3)?\) .*\n", ""),
        ("free-en.txt", r"  8\) “flat 1”", ""),
        ("free-en.txt", r"7\) 501 \(cargo: acid\)  8\) “flat 1”", "7) “flat 1”  8) 501"),
        ("free-ru.html.txt", r"(?<=</b>) <span><small>.*(?=</li>)", ""),
    ],
)
def test_a_list_that_has_lost_a_trains_make_up_differs(release, name, old, new, written_now):
    spoilt, count = re.subn(old, new, written_now[name].decode())
    now, then = compared(Path(__file__).parent / release / "written" / name, spoilt)
    assert count
    assert now != then


@pytest.mark.parametrize("name", ["timed-en.txt", "timed-ru.csv", "timed-ru.xlsx.txt"])
def test_a_list_printed_on_another_day_is_the_same(name, written_now):
    later, count = re.subn(DATE, "2099-01-31", written_now[name].decode())
    now, then = compared(Path(__file__).parent / "96fa634/written" / name, later)
    assert count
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


@each_file("tables/yard.json")
def test_its_csv_tables_read_to_the_same_yard(file, tmp_path):
    recording.import_tables(file.parent, tmp_path / "yard.json")
    assert json.loads((tmp_path / "yard.json").read_bytes()) == json.loads(file.read_bytes())


@each_file("workbooks/shift-result.json")
def test_its_result_still_belongs_to_its_workbook(file):
    yard, result = planner.read_yard(file.with_name("shift-en.xlsx")), planner.read_result(file)
    assert result.fingerprint == yard.fingerprint
    assert planner.check(yard, result).cost == result.cost


@each_file("*runs.csv")
def test_its_file_of_runs_resumes(file, tmp_path):
    runs, made = shutil.copy(file, tmp_path), []
    yards, options = recording.comparisons()[file.name]
    planner.compare(yards, "greedy", output=runs, on_row=made.append, **options)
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
