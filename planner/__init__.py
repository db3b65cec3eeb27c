"""Plans the shunting that makes up trains from the wagons in a station."""

import lazy_loader

from planner.domain.display import Displayed as _Displayed

__version__ = "0.4.0.dev0"

# Imported on first use: `import planner` stays quick, and the command catches an early Ctrl-C.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def _paint(item: _Displayed) -> str | None:
    from planner.reports.drawing.notebook import picture

    return picture(item)


_Displayed.painter = _paint
