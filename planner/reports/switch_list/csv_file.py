"""The switch list as CSV. Users' text becomes neither a formula nor a date."""

import csv
import io

from planner.domain.language import Language, printable
from planner.formats.spreadsheet_text import guarded
from planner.reports.switch_list.listing import SwitchList
from planner.reports.switch_list.tables import ClockTime, tables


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
    return guarded(printable(value))
