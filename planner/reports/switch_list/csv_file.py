"""The switch list as CSV. Users' text becomes neither a formula nor a date."""

import csv
import io
import re

from planner.domain.language import Language, printable
from planner.reports.switch_list.listing import SwitchList
from planner.reports.switch_list.tables import FORMULA, ClockTime, tables

# Excel reads these as a date, a time or a rounded number, and drops leading zeros.
_CONVERTED = re.compile(r"\s*[0-9][0-9 .,:/%eE+-]*")
# It leaves a short whole number and a list as they are.
_KEPT = re.compile(r"0|[1-9][0-9]{0,10}|.*, .*")
# Opened with another region's delimiter, a line is split inside its quotes.
_HIDDEN_FORMULA = re.compile(r'(?<=[,;])(?="*[=+\-@＝＋－＠])')


def as_csv(listing: SwitchList) -> bytes:
    """The visits or moves, and beneath them the other tables. Excel needs the BOM to see UTF-8."""
    say, text = listing.say, io.StringIO()
    writer = csv.writer(text, delimiter=say("csv_delimiter"))
    for index, table in enumerate(tables(listing)):
        if index:
            writer.writerows([[], [table.title]])
        if table.heading:
            writer.writerow(table.heading)
        writer.writerows([_cell(value, say) for value in row] for row in table.rows)
    return text.getvalue().encode("utf-8-sig")


def _cell(value: str | float, say: Language) -> str:
    if isinstance(value, ClockTime):
        return value
    if not isinstance(value, str):
        return str(value).removesuffix(".0").replace(".", say("decimal"))
    text = _HIDDEN_FORMULA.sub("'", printable(value))
    converted = _CONVERTED.fullmatch(text) and not _KEPT.fullmatch(text)
    return f"'{text}" if converted or FORMULA.match(text) else text
