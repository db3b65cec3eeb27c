"""Measures the planner. Run each script as `python -m benchmarks.NAME --help`."""
