"""The table of wagons: what stands where, and in which cuts."""
