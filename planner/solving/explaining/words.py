"""Amounts and lists in a sentence."""

from collections.abc import Sequence

_MOST_LISTED = 10


def amount(hundredths: int) -> str:
    return f"{hundredths / 100:.2f}".rstrip("0").rstrip(".")


def slots(hundredths: int, adjective: str = "") -> str:
    words = (amount(hundredths), adjective, "slot" if hundredths == 100 else "slots")
    return " ".join(filter(None, words))


def listed(items: Sequence[str], last_joint: str = " and ") -> str:
    if len(items) > _MOST_LISTED:
        return f"{', '.join(items[: _MOST_LISTED - 1])} and {len(items) - _MOST_LISTED + 1} more"
    return last_joint.join(filter(None, (", ".join(items[:-1]), *items[-1:])))
