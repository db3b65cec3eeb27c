"""A filled-in workbook to start from."""

from planner.domain.language import load_language
from planner.formats.tables.book import Book
from planner.formats.tables.samples import BY_PLACE, SHIFT


def template(language: str = "en", *, shift: bool = False) -> bytes:
    book = Book(load_language(language))
    del book.columns["wagons"]["unnumbered"]
    rows = {
        table: [
            {
                str(column): book.words.get(value, value)
                for column, value in zip(columns, row, strict=False)
            }
            for row in own
        ]
        for table, (columns, *own) in (SHIFT if shift else BY_PLACE).items()
    }
    return book.saved(rows, book.texts["advice"])
