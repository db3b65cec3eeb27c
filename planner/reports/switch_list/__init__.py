"""The crew's switch list, and its formats."""
