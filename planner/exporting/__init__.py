"""Writes a yard as a model for another program to solve."""
