"""Plans as people read them. Jinja2 and openpyxl load only when a report needs them."""

from planner.reports.drawing import draw
from planner.reports.writing import write_report

__all__ = ["draw", "write_report"]
