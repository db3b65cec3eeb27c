"""Generated yards, for trials and benchmarks."""
