"""Which columns of a wide export reach the crew."""

import pytest

import planner
from planner import Cut, Track, Train, Yard
from planner.domain.hazards import is_hazard

TRACKS = [Track("in", 400), *(Track(n, 300, parent="in", capacity=20) for n in "GA")]


def columns(n):
    return {
        "ModifiedBy": f"user{n % 3}",
        "Last seen": f"2025-01-0{n % 9 + 1} 10:00:00",
        "Вес, т": f"6{n}.5",
        "owner": f"firm {n % 4}",
        "depot": f"depot {n % 4}",
        "model": f"model {n % 4}",
        "cargo": f"acid {n % 2}",
        "UN number": str(1001 + n),
    } | ({"seal": "gone"} if n == 3 else {"extra": "do not hump"} if n == 4 else {})


@pytest.fixture
def printed(cli, tmp_path):
    cuts = [Cut(f"c{n}", [f"w{n}"], marks={f"w{n}": columns(n)}) for n in range(12)]
    yard = Yard(TRACKS, "G", {"A": cuts}, [Train("T", [cut.id for cut in cuts[::-1]])])
    files = [tmp_path / name for name in ("yard.json", "result.json", "list.txt")]
    planner.write_yard(yard, files[0])
    planner.write_result(planner.solve(yard, "greedy", working="free"), files[1])

    def run(*options):
        ran = cli("report", *files[:2], "-o", files[2], *options)
        if ran.code:
            return ran.err, set()
        text = " ".join(files[2].read_text("utf-8-sig").split())
        return text, {label for n in range(12) for label in columns(n) if f"{label}: " in text}

    return run


def test_the_short_list_keeps_three_columns_and_names_the_rest_once(printed):
    text, labels = printed()
    assert labels == {"cargo", "seal", "owner", "UN number", "extra"}
    assert "Columns not printed: ModifiedBy, Last seen, Вес, т, depot, model." in text
    assert (text.count("ModifiedBy"), "user1" in text, "1012" in text) == (1, False, True)


@pytest.mark.parametrize("form", ["short", "detailed"])
def test_the_user_chooses_the_columns_but_danger_stays(printed, form):
    labels = printed("--form", form, "--marks", "Depot,Вес, т")[1]
    assert labels == {"depot", "Вес, т", "UN number", "extra"}
    assert printed("--form", form, "--marks", "")[1] == {"UN number", "extra"}


def test_an_unknown_column_is_refused(printed):
    assert "no wagon has the mark 'colour'; the marks are" in printed("--marks", "colour")[0]


@pytest.mark.parametrize(
    ("label", "text", "warns"),
    [
        ("UN", "1017", True),
        ("UNNumber", "1017", True),
        ("un_no", "1017", True),
        ("№ ООН", "1017", True),
        ("Класс опасности", "2.3", True),
        ("Код неисправности", "102", True),
        ("BadOrder", "Y", True),
        ("brakes", "none", True),
        ("Примечание", "С горки не спускать", True),
        ("Brake weight", "58", False),
        ("Дата ремонта", "01.02.2024", False),
        ("Unit", "7", False),
    ],
)
def test_marks_of_danger_and_defects(label, text, warns):
    assert is_hazard(label, [text]) == warns
