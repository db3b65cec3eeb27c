import pytest

from tests.formats.tables.samples import HEADER, WAGONS


@pytest.mark.parametrize("word", ["Щебень", "порожняя", "Лес"])
def test_mac_cyrillic_is_read(read, word):
    text = WAGONS.replace("logs", word).replace(HEADER, "Путь,Позиция,Вагон,Состав,Место")
    for encoding in ("mac_cyrillic", "cp1251"):
        assert read(text.encode(encoding)) == read(text)


@pytest.mark.parametrize(
    ("word", "encoding"),
    [
        ("węgiel", "cp1250"),
        ("Łódź", "cp1250"),
        ("dříví", "cp1250"),
        ("kőszén", "cp1250"),
        ("trąšos", "cp1257"),
        ("šķembas", "cp1257"),
        ("põlevkivi šlakk", "cp1257"),
        ("Уголь", "mac_cyrillic"),
        ("яблоки", "mac_cyrillic"),
        ("Уголь", "koi8_r"),
        ("уголь", "cp866"),
    ],
)
def test_no_code_page_is_garbled_without_a_warning(read, caplog, word, encoding):
    text = WAGONS.replace("logs", word)
    assert read(text.encode(encoding)) == read(text) or "give --encoding" in caplog.text
    assert read(text.encode(encoding), encoding=encoding) == read(text)


def test_the_warning_shows_the_other_reading(read, caplog):
    read(WAGONS.replace("logs", "węgiel").encode("cp1250"))
    assert "cp1250 has 'węgiel' for 'wêgiel'" in caplog.text


@pytest.mark.parametrize(("word", "encoding"), [("Лес «Ёлка» №5", "cp1251"), ("Öl", "cp1252")])
def test_a_plain_case_gets_no_warning(read, caplog, word, encoding):
    read(WAGONS.replace("logs", word).encode(encoding))
    assert "--encoding" not in caplog.text
