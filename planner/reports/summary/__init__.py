"""What a result costs and claims, in a few lines."""
