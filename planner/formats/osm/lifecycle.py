"""The tags that say that rails are out of use."""

from collections.abc import Mapping

RAILWAYS = ("rail", "narrow_gauge", "preserved")
DELETED = "deleted"

_STAGES = ("disused", "construction", "abandoned", "razed", "proposed")
_STAGES_WITH_RAILS = ("disused", "construction")
_AFFIRMING = ("yes", "true", "1", *RAILWAYS)

KEYS = ("railway", *(f"{stage}:railway" for stage in _STAGES_WITH_RAILS))
"""A way with none of these is no track."""


def is_track(tags: Mapping[str, str]) -> bool:
    """In use or not."""
    if "railway" in tags:
        return tags["railway"] in (*RAILWAYS, *_STAGES_WITH_RAILS)
    return any(tags.get(key) in RAILWAYS for key in KEYS)


def out_of_use(tags: Mapping[str, str]) -> str | None:
    """The stage. Mappers write `railway=disused`, `disused=yes` or `disused:railway=rail`.

    Beside `railway=rail`, `abandoned:railway=narrow_gauge` tells of another line on the same bed.
    """
    own = tags.get("railway")
    others = set(RAILWAYS) - {own} if own in ("rail", "narrow_gauge") else set()
    for stage in _STAGES:
        values = {tags.get(key, "").strip().lower() for key in (stage, f"{stage}:railway")} - others
        if own == stage or any(value in _AFFIRMING for value in values):
            return stage
    return None
