"""Which rails take the same wagons."""

import re
from collections.abc import Mapping

from attrs import frozen

from planner.domain.language import Phrase, joined

_STANDARD = 1435
_SAME_WITHIN = 5
"""Millimetres. Wagons run between 1520 and 1524, but not between 750 and 760."""


@frozen
class Gauge:
    millimetres: tuple[int, ...]
    """Several for mixed gauge; none where the map does not say."""
    railway: str

    @classmethod
    def of(cls, tags: Mapping[str, str]) -> "Gauge":
        text = tags.get("gauge", "").lower().replace("standard", str(_STANDARD))
        widths = {int(width) for width in re.findall(r"(?<!\d)[0-9]{3,4}(?!\d)", text)}
        return cls(tuple(sorted(widths)), tags.get("railway", ""))

    def differs(self, other: "Gauge") -> bool:
        """Only where the map shows it."""
        if self.millimetres and other.millimetres:
            gaps = (abs(own - width) for own in self.millimetres for width in other.millimetres)
            return min(gaps) > _SAME_WITHIN
        return any(
            first.railway == "narrow_gauge" and second._is_wide
            for first, second in ((self, other), (other, self))
        )

    @property
    def _is_wide(self) -> bool:
        if self.millimetres:
            return self.millimetres[0] >= _STANDARD - _SAME_WITHIN
        return self.railway == "rail"

    @property
    def words(self) -> str:
        if self.millimetres:
            widths = joined(Phrase("gauge.and"), map(str, self.millimetres))
            return Phrase("gauge.millimetres", widths=widths)
        return f"railway={self.railway}"
