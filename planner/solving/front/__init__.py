"""The trade-off between the criteria of trips."""
