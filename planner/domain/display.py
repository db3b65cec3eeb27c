"""The hook by which notebooks show a yard or a result as a picture."""

from collections.abc import Callable
from typing import Any, ClassVar


class Displayed:
    """The domain cannot draw, so the package's root hands it a `painter`."""

    __slots__ = ()
    painter: ClassVar[Callable[[Any], str | None]]

    def _repr_svg_(self) -> str | None:
        return Displayed.painter(self)
