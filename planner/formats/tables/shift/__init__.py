"""The clock: the table of the shift, and the times and restrictions in the other tables."""
