import pytest

from planner.formats.tables.goods import classes_in, tonnes_in


@pytest.mark.parametrize(
    ("text", "classes"),
    [
        ("gas", ("gas",)),
        (" gas ; open load, acid;gas", ("gas", "open load", "acid")),
        ("2.1", ("2.1",)),
        ("2,1", ("2,1",)),
        ("2,1; 6,1", ("2,1", "6,1")),
        ("2,1, 8", ("2,1", "8")),
        ("3, 8", ("3", "8")),
        ("3,6.1", ("3", "6.1")),
        ("2.1,3", ("2.1", "3")),
        ("3,6,8", ("3", "6", "8")),
        *((nothing, ()) for nothing in ("", " ", "-", "—", "no", "N/A", "нет")),
    ],
)
def test_classes_in_a_cell(text, classes):
    assert classes_in(text) == classes


@pytest.mark.parametrize(
    ("columns", "tonnes"),
    [
        ({"tonnes": "84.5", "cargo": "coal"}, 84.5),
        ({"Weight": "84,5"}, 84.5),
        ({"Weight": "84.5", "Load": "L"}, 84.5),
        ({"Масса брутто, т": "84,125"}, 84.125),
        ({"Gross weight (kg)": "84,500"}, 84.5),
        ({"GrossKg": "84 500"}, 84.5),
        ({"gross": "84500 kg"}, 84.5),
        ({"Gross (lbs)": "263,000"}, 119.295),
        ({"Gross weight, short tons": "100"}, 90.718),
        ({"Tare": "22.1", "Load": "60.2"}, 82.3),
        ({"Tare": "22", "Load": ""}, 22),
        ({"Tare": "22", "Load": "empty"}, 22),
        ({"Тара, т": "23,5", "Масса груза, кг": "60000", "Груз": "уголь"}, 83.5),
        ({"Gross": "", "Tare": "22", "Net": "60"}, 82),
        ({"Gross": "80", "Braked weight": "58"}, 80),
    ],
)
def test_a_gross_weight(columns, tonnes):
    assert tonnes_in(columns) == tonnes


@pytest.mark.parametrize(
    "columns",
    [
        {},
        {"Load, t": "60"},
        {"Net tons": "60"},
        {"Масса груза": "60"},
        {"Braked weight": "58"},
        {"Тормозная масса": "58"},
        {"Max gross weight": "90"},
        {"Tare": "22"},
        {"Tare": "22", "Load": "n/a"},
        {"Tare": "22", "Load": "NaN"},
        {"Тара": "22", "Вес": "60"},
        {"Tare": "22", "Load": "coal"},
        {"Tare": "", "Load": "60"},
        {"Weight": "84500"},
        {"Weight": "263,000"},
        {"Weight": "0"},
        {"tonnes": "-5"},
        {"tonnes": "1e999"},
        {"tonnes": "heavy"},
    ],
)
def test_a_weight_in_doubt_is_none(columns):
    assert tonnes_in(columns) is None
