"""What is declared, once, about each key of a yard and of its tracks, cuts and trains.

The checks, the file's reader and writer, its version, the yard's features and its fingerprint all
follow from these declarations.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

from attrs import fields

from planner.domain.values import Check

_Item = TypeVar("_Item", bound=type)


class Key(NamedTuple):
    check: Check
    since: int
    """The first version of the yard file that has it."""
    feature: str | None
    """A yard has this feature if the key is given anywhere in it."""
    names_sidings: bool
    written: str
    """Its name in a file."""
    default: object = None


def key(
    check: Check,
    *,
    since: int = 1,
    feature: str | None = None,
    names_sidings: bool = False,
    written: str = "",
) -> dict[type, Key]:
    """The `metadata` of a field. `written` is for a key whose name Python reserves."""
    return {Key: Key(check, since, feature, names_sidings, written)}


_KEYS: dict[type, Mapping[str, Key]] = {}


def keyed(item: _Item) -> _Item:
    """For a class whose fields are all keys. It gets their `CHECKS`."""
    _KEYS[item] = {
        f.name: f.metadata[Key]._replace(
            default=f.default, written=f.metadata[Key].written or f.name
        )
        for f in fields(item)
    }
    item.CHECKS = {name: own.check for name, own in _KEYS[item].items()}  # type: ignore[attr-defined]
    return item


def keys_of(item: type) -> Mapping[str, Key]:
    """Users may have derived classes of their own."""
    return _KEYS.get(item) or next(_KEYS[base] for base in item.__mro__ if base in _KEYS)


def in_python(item: type, given: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of a file under the names of the class's fields."""
    names = {own.written: name for name, own in keys_of(item).items()}
    return {names.get(written, written): value for written, value in given.items()}


def sidings_named(item: Any) -> dict[str, tuple[str, ...]]:
    """By key: the sidings that a cut or a train names."""
    return {
        own.written: (given,) if isinstance(given, str) else given
        for name, own in keys_of(type(item)).items()
        if own.names_sidings and (given := getattr(item, name))
    }
