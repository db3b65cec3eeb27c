import ast
import pickle
import string
from pathlib import Path

import pytest

from planner.domain import language
from planner.domain.language import Count, Phrase, load_language


def blanks(code):
    """The values that each phrase of a language asks for."""
    return {
        key: {name for _, name, _, _ in string.Formatter().parse("".join(text)) if name}
        for key, text in load_language(code).words.items()
    }


def test_both_languages_have_the_same_phrases():
    assert blanks("ru") == blanks("en")


def test_every_phrase_in_the_code_is_in_the_catalogue_and_gets_its_values():
    needs, checked = blanks("en"), 0
    for file in Path(language.__file__).parents[1].rglob("*.py"):
        text = file.read_text("utf-8")
        for call in ast.walk(ast.parse(text if "Phrase(" in text else "")):
            match call:
                case ast.Call(ast.Name("Phrase"), [ast.Constant(key)], keywords) | ast.Call(
                    ast.Name("RowError"), [_, ast.Constant(key)], keywords
                ):
                    given, checked = {keyword.arg for keyword in keywords}, checked + 1
                    assert needs[key] <= given or None in given, (file, key)
    assert checked


def test_a_phrase_is_english_until_it_is_translated():
    limit = Phrase("value.too_large", most=Count(10_000), value=2.5)
    phrase = pickle.loads(pickle.dumps("x " + limit + Phrase("value.meant", name="y")))
    assert phrase == "x must be at most 10,000, but is 2.5; did you mean y?"
    russian = "x должно быть не больше 10\u00a0000, а здесь 2,5; может быть, y?"
    assert load_language("ru").of(phrase) == russian


def test_a_phrase_in_one_language_keeps_the_others():
    english, russian = load_language("en"), load_language("ru")
    phrase = Phrase("value.meant", name="y").worded(russian)
    saved = Phrase.of(str(phrase), language.wordings(phrase))
    for own in (phrase, saved, pickle.loads(pickle.dumps(phrase))):
        assert "x" + own + "\n" == "x; может быть, y?\n"
        assert english.of("x" + own) == "x; did you mean y?"
    assert russian.of(Phrase.of("as {typed}")) == "as {typed}"


def test_two_topics_cannot_share_a_key(tmp_path, monkeypatch):
    (folder := tmp_path / "words" / "xx").mkdir(parents=True)
    for topic in ("a", "b"):
        (folder / f"{topic}.toml").write_text(f'[list]\ntitle = "{topic}"')
    monkeypatch.setattr(language.resources, "files", lambda _: tmp_path)
    with pytest.raises(KeyError, match=r"repeats the key list\.title"):
        language._load("xx")


def test_amounts_in_a_list_have_no_comma_for_thousands():
    said = [load_language(code).count("wagons", 1200, in_list=True) for code in ("en", "ru")]
    assert said == ["1200 wagons", "1\u00a0200 вагонов"]


@pytest.mark.parametrize(
    ("counts", "nouns"),
    [
        ([1, 21, 101], ["вагон", "группа", "состав", "рейс", "операция"]),
        ([2, 4, 23, 102], ["вагона", "группы", "состава", "рейса", "операции"]),
        ([0, 5, 11, 12, 14, 20, 111, 114], ["вагонов", "групп", "составов", "рейсов", "операций"]),
    ],
)
def test_russian_plurals(counts, nouns):
    say = load_language("ru")
    for count in counts:
        said = [say.count(noun, count) for noun in ("wagons", "cuts", "trains", "trips", "moves")]
        assert said == [f"{count} {noun}" for noun in nouns]


def test_english_plurals():
    said = [load_language("en").count("wagons", count) for count in (0, 1, 21)]
    assert said == ["0 wagons", "1 wagon", "21 wagons"]


@pytest.mark.parametrize(
    ("value", "english", "russian"),
    [(1200, "1,200", "1\u00a0200"), (100.0, "100", "100"), (1234.5, "1,234.5", "1\u00a0234,5")],
)
def test_numbers(value, english, russian):
    assert (load_language("en").number(value), load_language("ru").number(value)) == (
        english,
        russian,
    )


def test_russian_quotes_a_track_unless_it_is_a_plain_number():
    blanks = {"place": "12", "turn": "вытяжка"}
    russian, english = (load_language(code)("order.run light", **blanks) for code in ("ru", "en"))
    assert russian == "резервом на путь 12 со сменой направления на пути «вытяжка»"
    assert english == "to track 12, reversing on вытяжка"
    assert [load_language("ru")("end.track", track=name) for name in ("12", "A")] == ["12", "«A»"]
