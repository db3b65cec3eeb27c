"""The article's trips, in integers."""
