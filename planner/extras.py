"""Optional packages."""

from importlib import import_module

from planner.errors import InputError


def require_extra(extra: str, module: str, purpose: str) -> None:
    try:
        import_module(module)
    except ImportError as error:
        raise InputError(
            f"{purpose} needs a package that cannot be loaded ({error}); "
            f"run: pip install 'shunting-planner[{extra}]'"
        ) from error
