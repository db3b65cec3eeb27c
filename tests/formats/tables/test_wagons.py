import pytest

import planner
from tests.formats.tables.samples import HEADER

FORMS = [
    "31 80 6650 123-{} D-DB",
    "31 RIV 80 D-DB 6650 123-{}",
    "31 80 6650 123–{}",
    "31.80.6650.123‑{}",
    "3180 6650123/{}",
]


@pytest.mark.parametrize("form", FORMS)
def test_one_wagon_however_it_is_written(read, caplog, form):
    with pytest.raises(planner.InputError, match="is also in row 2"):
        read(f"{HEADER}\nA,1,318066501230,,\nA,2,{form.format(0)},,")
    for digit in range(10):
        assert read(f"{HEADER}\nA,1,{form.format(digit)},,").cuts["A/1"].numbers == (
            form.format(digit),
        )
    assert caplog.text.count("wrong check digit") == 9


@pytest.mark.parametrize("typed", ["РЖД 52000015", "5200–0015", "№ 52000015", "520.00015"])
def test_eight_digits(read, typed):
    with pytest.raises(planner.InputError, match="is also in row 2"):
        read(f"{HEADER}\nA,1,52000015,,\nA,2,{typed},,")


def test_names_with_letters_stay_apart(read, caplog):
    names = ["ATSF 401", "BM 401", "W00000001", "X00000001", "1.2", "12"]
    rows = (f"A,{place},{name},," for place, name in enumerate(names, start=1))
    assert [cut.numbers[0] for cut in read("\n".join([HEADER, *rows])).cuts.values()] == names
    assert "digit" not in caplog.text


@pytest.mark.parametrize("heading", ["Road", "Reporting mark", "Дорога"])
def test_the_road_tells_wagons_of_one_number_apart(read, heading):
    cuts = read(f"{HEADER},{heading}\nA,1,401,,,ATSF\nA,2,401,,,BM\nA,3,402,,,BM").cuts.values()
    assert [cut.marks for cut in cuts] == [
        {"ATSF 401": {heading: "ATSF"}},
        {"BM 401": {heading: "BM"}},
        {"402": {heading: "BM"}},
    ]


@pytest.mark.parametrize(("number", "road"), [("401", "bm"), ("401", ""), ("52000015", "ATSF")])
def test_a_road_hides_no_repeated_wagon(read, number, road):
    with pytest.raises(planner.InputError, match="is also in row 2"):
        read(f"{HEADER},Road\nA,1,{number},,,BM\nA,2,{number},,,{road}")
