"""An old plan as the start of a new solve, on a yard that has moved on or been edited."""
