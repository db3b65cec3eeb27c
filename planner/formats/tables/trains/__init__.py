"""The job: the table of trains, and the wagons' columns that say where each must go."""
