"""Fills in the files of `templates/`. Every value is escaped."""

from functools import cache
from importlib import resources

import jinja2

from planner.domain.language import printable


def render(template: str, **values: object) -> str:
    return _environment().get_template(template).render(**values)


def asset(name: str) -> str:
    """A style sheet or a script, as it is."""
    return (resources.files("planner.reports") / "templates" / name).read_text(encoding="utf-8")


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FunctionLoader(asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=_finished,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def _finished(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.2f}".rstrip("0").rstrip(".")
    is_text = isinstance(value, str) and not hasattr(value, "__html__")
    return printable(str(value)) if is_text else value
