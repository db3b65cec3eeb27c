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
