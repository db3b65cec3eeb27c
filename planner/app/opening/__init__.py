"""From a sample, or from the files that a user drops in, to a yard."""
