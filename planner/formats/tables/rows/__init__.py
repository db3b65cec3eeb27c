"""The rows under a header, and the values in their cells."""
