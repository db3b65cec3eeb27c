import planner
from tests.support.machine import ROOT


def test_every_step_of_a_shift_speaks_russian(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for line in (
        "template a.xlsx --shift",
        "solve a.xlsx --backend greedy -o a.json",
        "report a.xlsx a.json -o a.txt",
        "advance a.xlsx a.json --visits 1 -o b.xlsx",
        "solve b.xlsx --backend greedy --start a.json",
    ):
        ran = cli(*line.split(), "--lang", "ru")
        english = [note for note in ran.err.splitlines() if note[0].isascii()]
        assert (ran.code, english) == (0, [])
    assert "Состав '3503' отправляется: 4 вагона в любом порядке." in ran.err
    assert "Train '3503' leaves" in cli("check", "a.xlsx").err


def test_a_map_is_imported_in_russian_and_its_table_reads_back(cli, tmp_path):
    command = "import", "osm", ROOT / "examples" / "mill-road.osm", "--lang", "ru"
    listed = cli(*command)
    assert "рядом: Mill Road" in listed.out
    assert "--station 13 --lang ru" in listed.err
    done = cli(*command, "--station", 13, "--assembly", 1, "-o", table := tmp_path / "tracks.csv")
    assert "Ближний конец каждого пути обращён на запад, дальний — на восток." in done.err
    assert "13 путей, 4 для стоянки вагонов" in done.err
    station = planner.read_tracks(table)
    assert (station.ends, station.station["L1"].parent) == (("запад", "восток"), "главный на запад")
    refused = cli(*command, "--station", 999)
    assert (refused.code, refused.err[:8]) == (2, "ошибка: ")
    assert "точка 999 не лежит на железной дороге" in refused.err
