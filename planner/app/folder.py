"""Keeps a shift in a folder.

A yard or result file is written once, under a new name. A change takes effect when `shift.json` is
replaced, which is one step, so a process that is killed leaves either the old shift or the new.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import filelock
from attrs import evolve
from pydantic import ValidationError

from planner.app.index import VERSION, Entry, Index
from planner.app.shift import Shift
from planner.domain.advice import Cure, Reason
from planner.domain.check import check_quietly
from planner.domain.language import Phrase, wordings
from planner.domain.result import Result
from planner.domain.yard import Yard
from planner.errors import InputError, OutputError, PlanError
from planner.formats.documents import read_result, read_yard, write_result, write_yard
from planner.formats.files import read_unicode, reading, remove_drafts, write_file
from planner.formats.json_text import format_json, parse_json

INDEX = "shift.json"
_Document = TypeVar("_Document", Yard, Result)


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
        """The yards and results that are in memory, by their files."""
        self._last_file = self.index.last_file

    def close(self) -> None:
        self._lock.release()

    def load(self, entry: Entry) -> Shift:
        yard = self._read(entry.yard, read_yard)
        result = self._read(entry.result, self._reader(entry, yard)) if entry.result else None
        earlier = self.load(entry.earlier) if entry.earlier else None
        shift = Shift(yard, result, entry.done, earlier, entry.baseline)
        if shift.done > len(shift.visits):
            raise InputError("more visits are done than the plan has", str(self.path / INDEX))
        return shift

    def entry(self, shift: Shift, action: str = "") -> Entry:
        """Writes the files that it lacks. They count for nothing until an index names them."""
        result = shift.result
        reason, cures = (result.reason, result.cures) if result else (None, ())
        return Entry(
            action=action,
            yard=self._name(shift.yard),
            result=self._name(result) if result else None,
            done=shift.done,
            earlier=self.entry(shift.earlier) if shift.earlier else None,
            baseline=shift.baseline,
            marked_cuts=reason.cuts if isinstance(reason, Reason) else (),
            marked_tracks=reason.tracks if isinstance(reason, Reason) else (),
            cures=tuple(self._name(c.yard) if isinstance(c, Cure) else None for c in cures),
            wordings=tuple(map(wordings, (reason, *cures)) if reason else ()),
        )

    @contextmanager
    def changing(self) -> Iterator[dict[str, Any]]:
        """Saves the fields of the index that the block sets: all of them, or none."""
        before, changes = self.index.files(), dict[str, Any]()
        try:
            yield changes
            index = self.index.model_copy(update={**changes, "last_file": self._last_file})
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

    def _name(self, document: Yard | Result) -> str:
        for name, known in self._documents.items():
            if known is document:
                return name
        self._last_file += 1
        if isinstance(document, Yard):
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
        try:
            return Index.model_validate(document)
        except ValidationError as error:
            raise InputError(
                f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()
            ) from None
