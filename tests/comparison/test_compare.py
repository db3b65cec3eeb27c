"""Arguments, conflicts, the summary and the plot."""

import re
import shutil

import pytest

import planner
from planner import Cost
from planner.backends import registry
from planner.comparison.plot import figure

LOW, HIGH = Cost(2, 9, 900), Cost(3, 5, 700)


def optimal(cost, **more):
    return {"status": "optimal", "cost": cost, "bound": cost, **more}


def feasible(cost, bound=None):
    return {"status": "feasible", "cost": cost, "bound": bound}


@pytest.mark.parametrize(
    ("claim", "other", "objective", "message"),
    [
        (optimal(HIGH), optimal(LOW), "drops", f"{HIGH} optimal, but cpsat (seed 0) proved {LOW}"),
        (optimal(LOW), feasible(HIGH), {"wagons": 1}, f"but cpsat (seed 0) found a plan of {HIGH}"),
        ({"status": "unknown", "bound": HIGH}, feasible(LOW), "drops", f"gave the bound {HIGH}"),
        (feasible(Cost(4, 9, 9), HIGH), feasible(LOW), "drops", f"gave the bound {HIGH}"),
        ({"status": "infeasible"}, optimal(LOW), "drops", "proved that there is no plan"),
        (optimal(LOW), optimal(Cost(2, 1, 1)), "drops", None),
        (optimal(LOW), feasible(HIGH, LOW), "drops", None),
        ({"status": "infeasible"}, {"status": "unknown", "bound": HIGH}, "drops", None),
        ({"status": "killed"}, optimal(LOW), "drops", None),
    ],
)
def test_conflicts(steelworks, canned, caplog, claim, other, objective, message):
    canned.answers = {"search": claim, "cpsat": other}
    done = planner.compare({"y": steelworks}, ["search", "cpsat"], objective=objective)
    assert [(c.claim, c.witness) for c in done.conflicts] == ([done.rows] if message else [])
    assert message in caplog.text if message else not caplog.text


@pytest.fixture
def folder(tmp_path, steelworks_path):
    for name in ("a/y10.json", "a/y2.JSON", "a/same.json", "a/deeper/unseen.json", "b/same.json"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        shutil.copy(steelworks_path, tmp_path / name)
    (tmp_path / "a/result.json").write_text('{"status": "unknown"}')
    (tmp_path / "a/._y2.json").write_bytes(b"\0\5")
    return tmp_path


def test_yards_are_named_by_their_files_and_taken_once(cli, folder, canned):
    ran = cli(
        "compare", folder / "a", folder / "b", folder / "b/../a/y10.json", "--backends=greedy"
    )
    assert [run[0] for run in canned.runs] == ["a/same.json", "y2", "y10", "b/same.json"]
    assert (ran.code, ran.err.count("Skipped")) == (0, 1)
    assert "result.json: it is not a yard" in ran.err


def test_every_broken_yard_is_reported_before_any_run(folder, canned):
    (folder / "a/cut.json").write_text('{"tra')
    (folder / "a/misspelt.json").write_text('{"trakcs": [], "assembly": "G"}')
    with pytest.raises(planner.InputError) as refusal:
        planner.compare([folder / "a", folder / "a/result.json", folder / "gone"], "greedy")
    files = [re.match(r".*?(\w+)(\.json)?: ", fault)[1] for fault in refusal.value.faults]
    assert (list(dict.fromkeys(files)), canned.runs) == (["cut", "misspelt", "result", "gone"], [])


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--backends=gredy"], 4, "did you mean 'greedy'?"),
        (["--backends=,"], 2, "backends must be a list of at least one"),
        (["--backends=greedy,greedy"], 2, "greedy is named twice"),
        (["--seeds=5-2"], 2, "'5-2' must read like 3 or 0-9"),
        (["--seeds=0-999999999"], 2, "the limit is 10,000 seeds"),
        (["--dask="], 2, "the Dask address is empty"),
        (["--jobs=0"], 2, "jobs must be at least 1"),
        (["--time-limit=-1"], 2, "time_limit must not be negative"),
        (["--plot=plot.doc"], 2, "must end in .png, .svg, .pdf"),
        (["-o", "no/such/runs.csv"], 2, "does not exist"),
    ],
)
def test_bad_options(cli, steelworks_path, canned, arguments, code, message):
    ran = cli("compare", steelworks_path, "--backends=greedy", *arguments)
    assert (ran.code, canned.runs) == (code, [])
    assert message in ran.err


def test_bad_arguments(steelworks, tmp_path, monkeypatch):
    monkeypatch.setitem(registry._listings, "local", registry.Listing(lambda: None, ""))
    for given, message in [
        ({"yards": [steelworks]}, "a mapping of names to Yard objects"),
        ({"yards": {"y": "y.json"}}, "a mapping of names to Yard objects"),
        ({"yards": []}, "no yards"),
        ({"yards": tmp_path}, "holds no .json file"),
        ({"seeds": 3}, "seeds must be a list"),
        ({"executor": "dask"}, r"client.get_executor\(\)"),
        ({"backends": "local"}, "cannot be loaded by another process"),
    ]:
        with pytest.raises(planner.InputError, match=message):
            planner.compare(**{"yards": {"y": steelworks}, "backends": "greedy", **given})


@pytest.fixture
def three_backends(canned):
    refused = {"status": "refused", "seconds": None}
    canned.answers = {"search": optimal(LOW, seconds=0.5), "greedy": feasible(HIGH), "mip": refused}
    return ",".join(canned.answers)


def test_the_summary(cli, steelworks_path, three_backends):
    ran = cli("compare", steelworks_path, "--backends", three_backends, "--seeds=1,4-5")
    assert ran.out.splitlines() == [
        "backend  runs  proved  plans  best  median s  total s  peak MiB",
        "search      3       3      3     3     0.500    1.500        52",
        "greedy      3       0      3     0     0.250    0.750        52",
        "mip         3       0      0     0         -        -         -  3 refused",
    ]


def test_the_plot_counts_proved_yards_as_a_mean_of_seeds(
    cli, steelworks_path, three_backends, tmp_path
):
    pytest.importorskip("matplotlib")
    rows = planner.compare(steelworks_path, three_backends.split(","), seeds=[0, 1]).rows
    drawing = figure(rows)
    search, greedy, _ = drawing.axes[0].lines
    labels = [label.get_text() for label in drawing.legends[0].get_texts()]
    assert labels == ["search: 1", "greedy: 0", "mip: 0"]
    assert search.get_xydata().tolist()[1:] == [[0.5, 0.5], [0.5, 1], [30, 1]]
    assert set(greedy.get_ydata()) == {0}
    ran = cli("compare", steelworks_path, "--backends=greedy", "--plot", tmp_path / "plot.PNG")
    assert (ran.code, (tmp_path / "plot.PNG").read_bytes()[:4]) == (0, b"\x89PNG")
