import csv

import pytest

import planner
from tests.support import enumerator
from tests.support.machine import shared

INSTANCE = "3 5\n3 1 4 5\n2 3 2\n0\n"


@pytest.fixture
def read(tmp_path):
    def call(text, height=None, encoding="utf-8"):
        (tmp_path / "data.dat").write_bytes(text.encode(encoding))
        return planner.read_relocation(tmp_path / "data.dat", height)

    return call


def test_the_top_block_is_at_the_exit_and_each_relocation_is_a_drop(read):
    yard = read(INSTANCE)
    stock = {siding: "".join(cut.id for cut in cuts) for siding, cuts in yard.stock.items()}
    assert stock == {"S1": "541", "S2": "23"}
    assert [target for _, target in yard.targets] == list("12345")
    assert [siding.capacity for siding in yard.station.sidings] == [5, 5, 5]
    assert enumerator.front(yard) == [(2, 2, 0)]


def test_a_given_height(read):
    assert {siding.capacity for siding in read(INSTANCE, 3).station.sidings} == {3}
    with pytest.raises(planner.InputError, match="'S1' is overfull"):
        read(INSTANCE, 2)
    with pytest.raises(planner.InputError, match="height must not be negative"):
        read(INSTANCE, -1)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r", " \r\n\r\n"])
def test_however_it_was_saved(read, encoding, line_end):
    text = INSTANCE.replace(" ", "\t ").replace("\n", line_end)
    assert read(text, encoding=encoding) == read(INSTANCE)


@pytest.mark.parametrize(
    ("text", "causes"),
    [
        ("", ["the first line must give"]),
        ("1 1 1\n1 1", ["the first line must give"]),
        ("2 2\n1 x\n\n1 -2", ["line 2: 'x' is not a whole", "line 4: '-2' is not a whole"]),
        ("2 2\n3 1 2", ["line 2: the height is 3, but 2", "gives 2 stacks, but 1 follow"]),
        ("1 2\n3 1 1 7", ["block 1 is repeated", "block 2 is missing", "block 7 is not between"]),
        ("9999 1", ["the limits are 9,998 stacks and 100,000 blocks"]),
        ("1 999999999", ["the limits are"]),
        pytest.param("1 " * 2**20, ["the file is too long"], id="too long"),
    ],
)
def test_faults(read, text, causes):
    with pytest.raises(planner.InputError) as refusal:
        read(text)
    assert refusal.value.source.endswith("data.dat")
    for cause, fault in zip(causes, refusal.value.faults, strict=True):
        assert cause in fault


def test_the_default_height_is_that_of_the_published_optima():
    folder = shared("relocation")
    with (folder / "optima.csv").open() as table:
        for row in csv.DictReader(table):
            sidings = planner.read_relocation(folder / row["file"]).station.sidings
            assert {siding.capacity for siding in sidings} == {int(row["height_limit"])}
