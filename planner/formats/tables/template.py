"""A filled-in workbook to start from."""

from planner.formats.tables.book import Book
from planner.formats.tables.samples import BY_PLACE, SHIFT


def template(language: str = "en", *, shift: bool = False) -> bytes:
    book = Book(language)
    del book.columns["wagons"]["unnumbered"]
    words = book.say["words"]
    rows = {
        table: [
            {
                str(column): words.get(value, value)
                for column, value in zip(columns, row, strict=False)
            }
            for row in own
        ]
        for table, (columns, *own) in (SHIFT if shift else BY_PLACE).items()
    }
    return book.saved(rows, book.say["advice"])
