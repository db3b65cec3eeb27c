"""The yards of a comparison, each with a name."""

import hashlib
import json
import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from natsort import natsorted

from planner.domain import values
from planner.domain.yard import Yard
from planner.errors import InputError
from planner.formats.documents import read_yard
from planner.formats.files import PathLike, read_unicode, reading
from planner.formats.json_text import parse_json
from planner.formats.yard_json import yard_to_dict

Yards = PathLike | Iterable[PathLike] | Mapping[str, Yard]

_YARD_KEYS = ("tracks", "assembly", "stock", "trains")
_WANTED = "yards must be files, folders or a mapping of names to Yard objects"


def named_yards(given: Yards) -> dict[str, Yard]:
    """Reads every file, and reports the faults of all together."""
    if isinstance(given, Mapping):
        for name, yard in given.items():
            if values.check_text(name) or not isinstance(yard, Yard):
                raise InputError(f"{_WANTED}, not {values.shown({name: yard})}")
        yards = dict(given)
    else:
        yards = _read_all(_as_paths(given))
    if not yards:
        raise InputError("there are no yards to compare")
    return yards


def yard_key(name: str, yard: Yard) -> str:
    """A hash of the name and one of the content, in a form that no spreadsheet rewrites."""
    content = json.dumps(yard_to_dict(yard), sort_keys=True)
    of_name, of_content = (hashlib.sha256(text.encode()).hexdigest() for text in (name, content))
    return f"y{of_name[:12]}_{of_content[:12]}"


def name_part(key: str) -> str:
    return key.partition("_")[0]


def _as_paths(given: PathLike | Iterable[PathLike]) -> list[Path]:
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    paths = []
    for item in items:
        if not isinstance(item, str | os.PathLike):
            raise InputError(f"{_WANTED}, not {values.shown(item)}")
        paths.append(Path(item))
    return paths


def _read_all(paths: list[Path]) -> dict[str, Yard]:
    yards: dict[Path, Yard] = {}
    faults = []
    for file, listed in (found for path in paths for found in _files(path)):
        try:
            if listed and _is_other_json(file):
                logging.getLogger("planner").info("Skipped %s: it is not a yard.", file)
            else:
                yards[file.absolute().parent.resolve() / file.name] = read_yard(file)
        except InputError as error:
            faults += [f"{file}: {fault}" for fault in error.faults]
    if faults:
        raise InputError(faults)
    return dict(zip(_names(list(yards)), yards.values(), strict=True))


def _files(path: Path) -> Iterator[tuple[Path, bool]]:
    """Each file, and whether it was only found in a folder."""
    with reading(path):
        if not path.is_dir():
            yield path, False
            return
        inside = [file for file in path.iterdir() if file.suffix.lower() == ".json"]
        files = [file for file in inside if not file.name.startswith(".") and not file.is_dir()]
        if not files:
            raise InputError("the folder holds no .json file; subfolders are not searched")
    yield from ((file, True) for file in natsorted(files, key=lambda file: file.name))


def _is_other_json(file: Path) -> bool:
    document = parse_json(read_unicode(file))
    return not (isinstance(document, dict) and any(key in document for key in _YARD_KEYS))


def _names(files: list[Path]) -> list[str]:
    """Each file's stem or, where two share one, as much of the path as tells them apart."""
    names = [file.stem for file in files]
    depth = 0
    while clashes := set(values.repeated(names)):
        depth += 1
        names = [
            Path(*file.parts[-depth:]).as_posix() if name in clashes else name
            for file, name in zip(files, names, strict=True)
        ]
    # A file name that is not UTF-8 could not be written to the table.
    return [name.encode(errors="backslashreplace").decode() for name in names]
