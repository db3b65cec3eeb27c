"""A trial reading: the preview of each sheet, with faults and warnings at their rows."""

import re
from collections.abc import Iterator

from attrs import asdict

from planner.app.opening.trial import Trial
from planner.app.shift import Shift
from planner.app.views import Json
from planner.app.views.picture import picture_view
from planner.domain.language import Language, Phrase
from planner.formats.tables.faults import TableFault

_MOST_REMARKS = 100
_SECONDS = re.compile(r"(?<=:[0-9]{2}):[0-9.]+$")
_OPTION = r"[ `(]--[a-z]"
_CLAUSE = r"(?:[;.]|,? (?=or |или |либо ))[^;.]*?"
_ITS_END = r'(?:"[^"]*"|\.\w|[^;.])*'
_ABOUT_AN_OPTION = re.compile(rf" \([^()]*{_OPTION}[^()]*\)|{_CLAUSE}{_OPTION}{_ITS_END}")
"""A bracket, a clause or a sentence that tells a user of the command line which option to give."""


def trial_view(trial: Trial, say: Language) -> Json:
    remarks, shift = list(_remarks(trial, say))[:_MOST_REMARKS], trial.shift
    previews = []
    for sheet in trial.sheets:
        rows = {row for own in remarks if own["sheet"] == sheet.key for row in own["rows"]}
        previews.append(sheet.preview(rows, say))
    return {
        "remarks": remarks,
        "sheets": previews,
        "reading": trial.reading.model_dump(),
        "stations": list(map(asdict, trial.stations)),
        "station": trial.station,
        "sidings": trial.sidings,
        "start": trial.start and _SECONDS.sub("", trial.start),
        "keeps_tracks": trial.keeps_tracks,
        "may_be_fan": trial.may_be_fan,
        "changes_settings": trial.changes_settings,
        "keeps_closures": trial.keeps_closures,
        "new_tracks": trial.new_tracks,
        "yard": shift and _outcome(shift, say, is_made_up=bool(trial.fan or trial.new_tracks)),
    }


def _outcome(shift: Shift, say: Language, *, is_made_up: bool) -> Json:
    yard = shift.standing
    return {
        "assembly": yard.assembly,
        "sidings": len(yard.station.dead_ends),
        "wagons": sum(cut.count for cut in yard.cuts.values()),
        "trains": len(yard.trains),
        "starts": say("app.bar.moment", time=shift.facts.time),
        "picture": picture_view(shift, say) if is_made_up or not yard.cuts else None,
    }


def without_options(text: str) -> str:
    """The page has its own controls for all that an option does."""
    return _ABOUT_AN_OPTION.sub("", text)


def _asks_for_assembly(fault: str) -> bool:
    """The reader asks for a role in the table, but the page has a choice for it."""
    return isinstance(fault, TableFault) and fault.column == "role" and not fault.rows


def _remarks(trial: Trial, say: Language) -> Iterator[Json]:
    names = {str(upload.path): upload.name for upload in trial.uploads}
    sheets = {(str(own.upload.path), own.sheet.name): own for own in trial.sheets}
    if trial.fan is not None:
        names.setdefault(trial.fan.sheet.source, trial.fan.sheet.source)

    def remark(level: str, text: str, source: str | None = None) -> Json:
        view: Json = {"level": level, "sheet": None, "rows": (), "column": None}
        if isinstance(text, TableFault):
            source = text.source
            if (own := sheets.get((source or "", text.sheet))) and text.table:
                view |= {"sheet": own.key, "rows": text.rows, "column": text.column_number}
        words = say.of(text.cause if isinstance(text, TableFault) and view["rows"] else text)
        for path, name in names.items():
            words = words.replace(path, name)
        view["points_to_options"] = "--where" in words or "--encoding" in words
        return view | {"text": without_options(words), "file": names.get(source or "")}

    if trial.error is not None:
        for fault in trial.error.faults:
            is_worded = isinstance(fault, Phrase | TableFault)
            text = fault if is_worded else Phrase("app.open.unreadable", cause=fault)
            if _asks_for_assembly(fault) and trial.sidings:
                yield remark("fault", Phrase("app.open.no_assembly"))
            else:
                yield remark("fault", text, trial.error.source)
    for record in trial.records:
        level = "note" if getattr(record, "prefix", None) == "" else "warning"
        text = record.msg if isinstance(record.msg, Phrase) else record.getMessage()
        yield remark(level, getattr(record, "fault", None) or text)
