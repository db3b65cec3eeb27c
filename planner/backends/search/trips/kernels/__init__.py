"""The compiled part of the search: short functions over named tuples of arrays.

Kernels allocate nothing and hold no lock, so each worker thread runs its own at full speed.
"""
