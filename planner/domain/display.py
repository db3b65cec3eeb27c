"""The hook by which notebooks show a yard or a result as a picture."""

import importlib


class Displayed:
    """Drawn by the reports layer, which is looked up only when a notebook asks."""

    __slots__ = ()

    def _repr_svg_(self) -> str | None:
        picture: str | None = importlib.import_module("planner.reports.notebook").picture(self)
        return picture
