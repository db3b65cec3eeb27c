"""Writes tables: the templates, a yard as a workbook, and tracks as CSV."""
