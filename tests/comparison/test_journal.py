import csv
import io
import re

import attrs
import pytest

import planner

NAMES = ["=1+1", "007", "3-5", "Юг, «север»", "two\nlines", "'=quoted", " @sum", "-"]


@pytest.fixture
def runs(tmp_path):
    return tmp_path / "runs.csv"


@pytest.fixture
def compare(steelworks, canned, runs):
    def call(names=NAMES, backends="greedy", yard=steelworks, **options):
        canned.runs.clear()
        return planner.compare(dict.fromkeys(names, yard), backends, output=runs, **options)

    return call


def table(path):
    return list(csv.reader(io.StringIO(path.read_bytes().decode("utf-8-sig"), newline="")))


def save(path, records, encoding="utf-8", **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(records)
    path.write_bytes(text.getvalue().rstrip("\r\n").encode(encoding))


def test_each_row_is_on_disk_before_the_callback(compare, runs):
    lines = []
    compare(on_row=lambda row: lines.append(len(table(runs))))
    assert lines == list(range(2, len(NAMES) + 2))


def test_resuming_makes_only_the_missing_runs(compare, canned, runs):
    first = compare()
    assert (compare(), canned.runs) == (first, [])
    assert len(compare(["007"], ["greedy", "cpsat"], seeds=[0, 1]).rows) == 4
    assert canned.runs == [("007", "greedy", 1), ("007", "cpsat", 0), ("007", "cpsat", 1)]
    assert len(table(runs)) == 1 + len(NAMES) + 3


def test_no_text_becomes_a_formula_however_often_it_is_rewritten(compare, canned, runs):
    canned.answers["greedy"] = {"status": "refused", "note": "+cmd", "version": "@1"}
    first = compare()
    written = runs.read_bytes()
    compare(["007"])
    assert runs.read_bytes() == written
    assert compare() == first
    assert not [cell for line in table(runs) for cell in line if re.match(r"\s*[=+\-@]", cell)]


@pytest.mark.parametrize("last", ["Юг", "two\nlines"])
def test_a_last_line_cut_anywhere_is_made_again(compare, canned, runs, last):
    compare(["ё"])
    start = len(runs.read_bytes())
    whole = compare(["ё", last])
    content = runs.read_bytes()
    for end in [*range(start, start + 12), *range(start + 12, len(content) - 2, 7), -3]:
        runs.write_bytes(content[:end] + b"\0" * (end % 2))
        assert (compare(["ё", last]), canned.runs) == (whole, [(last, "greedy", 0)])
        assert runs.read_bytes() == content


@pytest.mark.parametrize(
    ("encoding", "delimiter"), [("utf-8", ","), ("utf-8-sig", ";"), ("utf-16", "\t")]
)
def test_a_table_saved_by_a_spreadsheet_resumes(compare, canned, runs, encoding, delimiter):
    first = compare()
    rewritten = {"007": "7", "3-5": "05-Mar", "'=1+1": "=1+1", "30.0": "30", "4e-05": "4.00E-05"}
    rewritten |= {"greedy": " greedy", "1900": "1900.0", "seed": "Seed"}
    header, *lines = [[rewritten.get(cell, cell) for cell in line] for line in table(runs)]
    if delimiter == ";":
        lines = [[cell.replace(".", ",") for cell in line] for line in lines]
    sorted_and_moved = [[*line[::-1], ""] for line in (header, *lines[::-1], [""] * len(header))]
    save(runs, sorted_and_moved, encoding, delimiter=delimiter)
    assert (compare(), canned.runs) == (first, [])


def damage(column, text):
    def change(header, first, *rest):
        first[header.index(column)] = text
        return [header, first, *rest]

    return change


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (damage("distance", "1.9E+03"), "line 2: distance must be a whole number, not '1.9E+03'"),
        (damage("distance", "1,900"), "line 2: distance must be a whole number"),
        (damage("distance", "1.000"), "line 2: distance must be a whole number"),
        (damage("seconds", "1.234.567"), "line 2: seconds must be a number"),
        (damage("status", "good"), "line 2: 'good' is not a status"),
        (damage("status", "infeasible"), "line 2: the status infeasible does not go with 3 drops"),
        (damage("yard_key", "y1"), "line 2: 'y1' is not a yard_key"),
        (lambda head, *rest: [[*head, "mine"], *rest], "the added column 'mine' would be lost"),
        (lambda *lines: [line[1:] for line in lines], "the column yard is missing"),
        (lambda head, one, two: [head, one, [*two, "x"]], "line 3: its cells do not match"),
        (lambda *lines: [["track", "wagon"]], "does not start with the columns of a comparison"),
    ],
)
def test_a_damaged_table_is_refused_and_left_alone(compare, canned, runs, change, message):
    compare(["a", "b"])
    save(runs, change(*table(runs)))
    before = runs.read_bytes()
    with pytest.raises(planner.InputError, match=re.escape(message)) as refusal:
        compare(["a", "b", "c"])
    assert (refusal.value.source, runs.read_bytes(), canned.runs) == (str(runs), before, [])


def test_a_legacy_code_page_is_refused(compare, runs):
    compare()
    save(runs, table(runs), "cp1251")
    with pytest.raises(planner.InputError, match="not CSV in UTF-8"):
        compare()


@pytest.mark.parametrize(
    "other", [{"time_limit": 5}, {"time_limit": None}, {"workers": 2}, {"objective": {"drops": 2}}]
)
def test_other_settings_are_refused(compare, other):
    compare()
    with pytest.raises(planner.InputError, match=f"holds runs with {next(iter(other))} "):
        compare(["new"], **other)


def test_a_changed_yard_is_refused(compare, steelworks):
    compare()
    with pytest.raises(planner.InputError, match="yard '007' has changed"):
        compare(["007"], yard=attrs.evolve(steelworks, max_pull=9))


def test_a_run_that_was_unavailable_is_tried_again(compare, canned, runs):
    canned.answers = {"greedy": {"status": "unavailable"}, "cpsat": {"status": "killed"}}
    compare(["a"], ["greedy", "cpsat"])
    canned.answers = {}
    rows = compare(["a"], ["greedy", "cpsat"]).rows
    assert ([row.status for row in rows], len(table(runs))) == (["feasible", "killed"], 3)


def test_a_conflict_with_an_earlier_run_is_found(compare, canned):
    canned.answers["cpsat"] = {"status": "infeasible"}
    compare(["a"], "cpsat")
    (conflict,) = compare(["a"], "greedy").conflicts
    assert (conflict.claim.backend, conflict.witness.backend) == ("cpsat", "greedy")


def test_names_are_guarded_as_in_every_other_table(compare, canned, runs):
    canned.answers["greedy"] = {"status": "refused", "version": "9.15.1"}
    first = compare(["007", "a,=b"])
    header, *lines = table(runs)
    assert [line[0] for line in lines] == ["'007", "a,'=b"]
    assert {line[header.index("version")] for line in lines} == {"9.15.1"}
    # As the releases wrote them.
    runs.write_bytes(runs.read_bytes().replace(b"'", b""))
    assert (compare(["007", "a,=b"]), canned.runs) == (first, [])
