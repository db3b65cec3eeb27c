"""The station as a picture."""
