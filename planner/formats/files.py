"""Reading and writing whole files, with errors that a user can act on."""

import codecs
import errno
import os
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from planner.domain.language import Phrase, paraphrased
from planner.errors import InputError, OutputError

PathLike = str | os.PathLike[str]

MAX_FILE_BYTES = 32 * 2**20

_PAUSES = 0.02, 0.05, 0.1, 0.2, 0.4
"""Seconds before each new try. On Windows, a virus scanner may hold a new file for a moment."""

# These may lead to an ordinary file, which its writer would lose if it were replaced.
_OPEN_STREAMS = ("/dev/stdout", "/dev/stderr", "/dev/fd/", "/proc/self/fd/")

_CAUSES: dict[int | None, str] = {
    errno.ENOSPC: "full",
    errno.EDQUOT: "full",
    errno.EACCES: "denied",
    errno.EPERM: "denied",
    errno.EROFS: "read_only",
    errno.ENOENT: "missing",
    errno.EISDIR: "folder",
}

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


@contextmanager
def reading(path: PathLike) -> Iterator[None]:
    """Put the file's name on every error in the block that lacks one."""
    try:
        yield
    except InputError as error:
        error.source = error.source or os.fspath(path)
        raise
    except OSError as error:
        raise InputError(
            Phrase("in_file.unreadable", cause=cause_of(error)), os.fspath(path)
        ) from None


def read_bytes(path: PathLike) -> bytes:
    with reading(path), Path(path).open("rb") as file:
        too_large = os.fstat(file.fileno()).st_size > MAX_FILE_BYTES
        content = b"" if too_large else file.read(MAX_FILE_BYTES + 1)
        if too_large or len(content) > MAX_FILE_BYTES:
            raise InputError(Phrase("in_file.too_large", limit=MAX_FILE_BYTES // 2**20))
        return content


def unicode_encoding(content: bytes) -> str:
    """The Unicode encoding that a byte-order mark or the zero bytes show; otherwise UTF-8."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:4096]
    if len(head) >= 4 and not any(head[1:4]):
        return "utf-32-le"
    if len(head) >= 4 and not any(head[:3]):
        return "utf-32-be"
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) // 16:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def read_unicode(path: PathLike) -> str:
    """The text of a file in any Unicode encoding."""
    content = read_bytes(path)
    encoding = unicode_encoding(content)
    try:
        return content.decode(encoding).lstrip("\ufeff")
    except UnicodeDecodeError as error:
        line = error.object[: error.start].decode(encoding, "replace").count("\n") + 1
        name = "-".join(encoding.upper().split("-")[:2])
        fault = Phrase("in_json.invalid_text", line=line, encoding=name)
        raise InputError(fault, os.fspath(path)) from None


def ensure_writable(path: PathLike) -> None:
    """Raise now the `OutputError` that writing would raise later. Changes nothing."""
    with _writing(path):
        if (target := _regular_target(path)) is not None:
            _new_draft(target).unlink()


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """A draft to write to, which takes the place of `path` only if the block succeeds."""
    with _writing(path):
        target = _regular_target(path)
        if target is None:
            yield Path(path)
            return
        draft = _new_draft(target)
        try:
            # First, so that a private file's new content is never open to others.
            with suppress(OSError):
                shutil.copymode(target, draft)
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            _put_in_place(draft, target)
        finally:
            draft.unlink(missing_ok=True)


def _put_in_place(draft: Path, target: Path) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            draft.replace(target)
            break
        time.sleep(pause)
    else:
        draft.replace(target)
    # The new name must outlast a power cut too. Windows cannot open a folder, and need not.
    with suppress(OSError):
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def write_file(path: PathLike, content: str | bytes) -> None:
    """Write all or nothing. Text is written as UTF-8."""
    # Appending keeps what a redirected stream already holds; a draft starts empty.
    with replacing(path) as draft, draft.open("ab") as file:
        file.write(content.encode() if isinstance(content, str) else content)


def append_file(path: PathLike, text: str) -> None:
    """Add to the end of a file, as UTF-8."""
    with _writing(path), Path(path).open("ab") as file:
        file.write(text.encode())


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        fault = Phrase("system.unwritable", path=os.fspath(path), cause=cause_of(error))
        raise OutputError(fault) from None


def _regular_target(path: PathLike) -> Path | None:
    """The file to replace, through any link; None for a device or pipe, written in place."""
    given = Path(path)
    if given.is_dir():
        raise OSError(Phrase("system.folder"))
    if given.exists() and not os.access(given, os.W_OK):
        raise OSError(Phrase("system.read_only"))
    if given.exists() and (not given.is_file() or given.as_posix().startswith(_OPEN_STREAMS)):
        return None
    target = Path(os.path.realpath(given))
    if not target.parent.is_dir():
        folder = target.parent if given.is_symlink() else given.parent
        raise OSError(Phrase("system.no_folder", folder=str(folder)))
    return target


def make_folder(folder: Path) -> bool:
    """Returns whether it had to be made."""
    with _writing(folder):
        if folder.is_dir():
            return False
        if folder.exists():
            raise OSError(Phrase("system.file"))
        if not folder.parent.is_dir():
            raise OSError(Phrase("system.no_folder", folder=str(folder.parent)))
        folder.mkdir()
    return True


def remove_drafts(folder: Path) -> None:
    """Those that a killed process left. No other process may be writing in the folder."""
    for draft in folder.glob(f".{'[0-9a-f]' * 12}.part*"):
        with suppress(OSError):
            draft.unlink()


def _new_draft(target: Path) -> Path:
    # The suffix is kept for libraries that choose a format by it.
    draft = target.with_name(f".{secrets.token_hex(6)}.part{target.suffix[:16]}")
    draft.touch(exist_ok=False)
    return draft


def cause_of(error: OSError) -> str:
    if error.args and isinstance(error.args[0], Phrase):
        return error.args[0]
    text = error.strerror or str(error)
    key = _CAUSES.get(error.errno, "other")
    return paraphrased(text[:1].lower() + text[1:], Phrase(f"system.{key}", code=error.errno or 0))
