"""Free working, in integers."""
