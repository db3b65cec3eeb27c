"""Which column each heading names."""
