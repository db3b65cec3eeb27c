"""The words of a report, which are kept in `words/`."""

from planner.domain.language import Language, load_language, printable

__all__ = ["Language", "language", "printable"]


def language(code: str) -> Language:
    return load_language("planner.reports", code)
