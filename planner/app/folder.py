"""Keeps a shift in a folder.

Each file is written once, under a new name. A change takes effect when `shift.json` is replaced,
which is one step, so a process that is killed leaves either the old shift or the new.
"""

import json
import secrets
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import filelock
from attrs import evolve
from pydantic import TypeAdapter, ValidationError

from planner.app.facts import Defect, Facts
from planner.app.index import VERSION, Entry, Index
from planner.app.shift import Answer, Shift
from planner.domain.advice import Cure, Reason
from planner.domain.check import check_quietly
from planner.domain.language import Phrase, wordings
from planner.domain.plan import events_of
from planner.domain.result import Result
from planner.domain.spelling import says_no
from planner.domain.yard import Yard
from planner.errors import InputError, OutputError, PlanError
from planner.formats.documents import read_result, read_yard, write_result, write_yard
from planner.formats.files import read_unicode, reading, remove_drafts, write_file
from planner.formats.json_text import format_json, parse_json

INDEX, _CREW_TOKEN = "shift.json", ".crew-token"
_DEFECT_LABELS = "Defect", "Неисправность"
"""Version 1 kept a failure only as a mark with one of these labels."""
_FACTS = TypeAdapter(Facts)
_Document = TypeVar("_Document", Facts, Yard, Result)


class Folder:
    """Only one process may have it open. `index` is always what the disk holds."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = _locked(path)
        try:
            self.index = _read_index(path / INDEX)
        except InputError:
            self.close()
            raise
        remove_drafts(path)
        self._documents: dict[str, Any] = {}
        """What is in memory, by its file."""
        self._last_file = self.index.last_file

    def close(self) -> None:
        self._lock.release()

    def crew_token(self) -> str:
        """It lasts, so that the crew's phones still have their link after a restart."""
        path = self.path / _CREW_TOKEN
        with suppress(OSError, UnicodeError):
            if len(token := path.read_text("ascii").strip()) >= len(new_token()):
                return token
        token = new_token()
        # On a full disk the page must still start, to show the list.
        with suppress(OSError):
            path.touch(0o600)
            path.write_text(token, "ascii")
        return token

    def load(self, entry: Entry) -> Shift:
        answer = self._answer(entry)
        earlier = self._answer(entry.earlier) if entry.earlier else None
        if entry.station and entry.facts:
            station = self._read(entry.station, read_yard)
            facts = self._read(entry.facts, lambda path: _read_facts(path, station))
            return Shift(facts, answer, earlier)
        shift = Shift(self._facts_of_version_1(entry), answer and evolve(answer, done=0), earlier)
        return shift.ticked(entry.done) if entry.done else shift

    def entry(self, shift: Shift, action: str = "") -> Entry:
        """Writes the files that it lacks. They count for nothing until an index names them."""
        return Entry(
            action=action,
            station=self._name(shift.facts.station),
            facts=self._name(shift.facts),
            earlier=Entry(**self._keys(shift.earlier)) if shift.earlier else None,
            **(self._keys(shift.answer) if shift.answer else {}),
        )

    def _keys(self, answer: Answer) -> dict[str, Any]:
        reason, cures = answer.result.reason, answer.result.cures
        return {
            "yard": self._name(answer.yard),
            "result": self._name(answer.result),
            **{k: getattr(answer, k) for k in ("starts", "past", "done", "begun", "baseline")},
            "marked_cuts": reason.cuts if isinstance(reason, Reason) else (),
            "marked_tracks": reason.tracks if isinstance(reason, Reason) else (),
            "cures": [self._name(c.yard) if isinstance(c, Cure) else None for c in cures],
            "wordings": list(map(wordings, (reason, *cures))) if reason else (),
        }

    def _answer(self, entry: Entry) -> Answer | None:
        if entry.yard is None or entry.result is None:
            return None
        yard = self._read(entry.yard, read_yard)
        result = self._read(entry.result, self._reader(entry, yard))
        starts = entry.starts or self._facts_of_version_1(entry).began
        answer = Answer(yard, result, starts, entry.past, entry.baseline, entry.done, entry.begun)
        if answer.done > len(answer.visits):
            raise InputError("more visits are done than the plan has", str(self.path / INDEX))
        if not set(answer.begun) <= set(range(1, len(events_of(result.plan)) + 1)):
            raise InputError("an event is begun that the plan lacks", str(self.path / INDEX))
        return answer

    def _facts_of_version_1(self, entry: Entry) -> Facts:
        """Its yard has no date, so it gets that of its file."""
        if entry.yard is None:
            raise InputError("an entry names neither facts nor a yard", str(self.path / INDEX))
        yard = self._read(entry.yard, read_yard)
        written = datetime.fromtimestamp((self.path / entry.yard).stat().st_mtime)
        defects = {
            wagon: Defect(label, marks[label], cut.fixed)
            for cut in yard.cuts.values()
            for wagon, marks in cut.marks.items()
            for label in _DEFECT_LABELS
            if not says_no(marks.get(label, "")) and cut.id not in yard.available
        }
        return replace(Facts.of(yard, near=written), defects=defects)

    @contextmanager
    def changing(self) -> Iterator[dict[str, Any]]:
        """Saves the fields of the index that the block sets: all of them, or none."""
        before, changes = self.index.files(), dict[str, Any]()
        try:
            yield changes
            index = self.index.model_copy(
                update={**changes, "version": VERSION, "last_file": self._last_file}
            )
            content = index.model_dump(mode="json", exclude_defaults=True)
            write_file(self.path / INDEX, format_json(content) + "\n")
            self.index = index
        finally:
            self._tidy(before)

    def _tidy(self, before: set[str]) -> None:
        for name in (before | self._documents.keys()) - self.index.files():
            with suppress(OSError):
                (self.path / name).unlink()
        entries = filter(None, (self.index.now, self.index.best))
        in_use = {name for entry in entries for name in entry.files()}
        self._documents = {name: own for name, own in self._documents.items() if name in in_use}

    def _name(self, document: Facts | Yard | Result) -> str:
        for name, known in self._documents.items():
            if known is document:
                return name
        self._last_file += 1
        if isinstance(document, Facts):
            content = _FACTS.dump_python(document, mode="json", exclude_defaults=True)
            write_file(
                self.path / (name := f"facts-{self._last_file:06d}.json"), json.dumps(content)
            )
        elif isinstance(document, Yard):
            write_yard(document, self.path / (name := f"yard-{self._last_file:06d}.json"))
        else:
            write_result(document, self.path / (name := f"result-{self._last_file:06d}.json"))
        self._documents[name] = document
        return name

    def _read(self, name: str, read: Callable[[Path], _Document]) -> _Document:
        if name not in self._documents:
            self._documents[name] = read(self.path / name)
        document: _Document = self._documents[name]
        return document

    def _reader(self, entry: Entry, yard: Yard) -> Callable[[Path], Result]:
        def read(path: Path) -> Result:
            result = read_result(path)
            with reading(path):
                try:
                    check_quietly(yard, result)
                except PlanError as error:
                    raise InputError(str(error)) from None
            saved = iter(entry.wordings)
            why, *texts = (
                Phrase.of(text, next(saved, None)) for text in (result.reason or "", *result.cures)
            )
            reason = result.reason and Reason(why, entry.marked_cuts, entry.marked_tracks)
            cures = [
                Cure(text, self._read(name, read_yard)) if name else text
                for text, name in zip(texts, entry.cures, strict=False)
            ]
            return evolve(result, reason=reason, cures=cures or result.cures)

        return read


def new_token() -> str:
    return secrets.token_urlsafe(24)


def _read_facts(path: Path, station: Yard) -> Facts:
    with reading(path), _validating():
        document = parse_json(read_unicode(path))
        given = {**document, "station": station} if isinstance(document, dict) else document
        return _FACTS.validate_python(given)


@contextmanager
def _validating() -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise InputError(
            f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()
        ) from None


def _locked(path: Path) -> filelock.BaseFileLock:
    """The system drops the lock when the process ends, however it ends."""
    lock = filelock.FileLock(path / ".lock", thread_local=False)
    try:
        path.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    except filelock.Timeout:
        cure = "use the page that is running, or give another folder"
        raise InputError(f"another `planner app` has this folder open; {cure}", str(path)) from None
    except FileExistsError:
        raise InputError("this is a file; give a folder for the shift", str(path)) from None
    except OSError as error:
        raise OutputError(f"{path}: cannot be written: {error.strerror or error}") from None
    return lock


def _read_index(path: Path) -> Index:
    if not path.exists():
        return Index(version=VERSION)
    with reading(path):
        document = parse_json(read_unicode(path))
        version = document.get("version") if isinstance(document, dict) else None
        if isinstance(document, dict) and "tracks" in document:
            raise InputError("this is a yard, but the page needs that name; give another folder")
        if type(version) is int and version > VERSION:
            raise InputError(f"version {version} is newer than this planner reads; upgrade it")
        with _validating():
            return Index.model_validate(document)
