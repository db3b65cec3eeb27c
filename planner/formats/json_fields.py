"""Takes fields from JSON objects, noting every fault instead of stopping at the first."""

from collections.abc import Collection, Mapping
from typing import Any

from attrs import fields_dict

from planner.domain import values
from planner.domain.language import Phrase
from planner.domain.result import FORMAT_VERSION
from planner.domain.timing import Timing
from planner.domain.values import Check, shown
from planner.errors import InputError

_MAX_FAULTS = 1000
_TIMING_CHECKS = dict.fromkeys(fields_dict(Timing), values.check_number)


def check_list(value: Any) -> str | None:
    return None if isinstance(value, list) else Phrase("in_json.not_list", value=shown(value))


def check_object(value: Any) -> str | None:
    return None if isinstance(value, dict) else Phrase("in_json.not_object", value=shown(value))


class Faults:
    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, *faults: str) -> None:
        self.found += faults
        if len(self.found) >= _MAX_FAULTS:
            raise InputError([*self.found[:_MAX_FAULTS], Phrase("in_json.unchecked")])

    def raise_any(self) -> None:
        if self.found:
            raise InputError(self.found)

    def repeated_keys(self, label: str, item: object) -> None:
        for key in getattr(item, "repeated_keys", ()):
            self.add(Phrase("in_json.repeated_key", label=label, key=shown(key)))

    def fields(
        self, label: str, item: Any, checks: Mapping[str, Check], required: Collection[str]
    ) -> dict[str, Any]:
        """The fields of `item` that pass their checks. An optional one that is null is left out.

        A misspelt key is a fault, but stands for the key meant, so that its absence is no other.
        """
        if fault := check_object(item):
            self.add(Phrase("label.not_object", label=label, cause=fault))
            return {}
        self.repeated_keys(label, item)
        given = {key: value for key, value in item.items() if key in checks}
        for key in item:
            if key not in checks:
                meant = values.closest(str(key), checks)
                advice = (
                    _known(checks) if meant is None else Phrase("value.meant", name=shown(meant))
                )
                self.add(Phrase("in_json.unknown_key", label=label, key=shown(key), advice=advice))
                if meant is not None and not checks[meant](item[key]):
                    given.setdefault(meant, item[key])
        sound = {}
        for key, written in given.items():
            value = _whole_if_possible(written)
            if value is None and key not in required:
                continue
            if fault := checks[key](value):
                self.add(Phrase("fault.value", label=label, key=key, cause=fault))
            else:
                sound[key] = value
        for key in required:
            if key not in given:
                self.add(Phrase("in_json.missing_key", label=label, key=shown(key)))
        return sound


def read_timing(faults: Faults, item: dict[str, Any]) -> Timing:
    """The default stands in for a faulty one."""
    pace = faults.fields(Phrase("label.timing"), item, _TIMING_CHECKS, ())
    try:
        return Timing(**pace)
    except InputError as error:
        faults.add(*error.faults)
        return Timing()


def check_version(value: Any) -> str | None:
    return values.check_whole(value, least=1)


def refuse_newer(document: Any) -> None:
    """A newer file may differ in any way, so nothing else in it is reported."""
    version = _whole_if_possible(document.get("version")) if isinstance(document, dict) else None
    if type(version) is int and version > FORMAT_VERSION:
        raise InputError(Phrase("in_json.newer", version=shown(version), newest=FORMAT_VERSION))


def _whole_if_possible(value: Any) -> Any:
    """In JSON, 3.0 and 3 are one number."""
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _known(checks: Mapping[str, Check]) -> str:
    return Phrase("in_json.keys", keys=", ".join(checks))
