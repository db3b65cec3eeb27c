"""The railway's own terms and rules. Knows nothing of solvers or files."""
