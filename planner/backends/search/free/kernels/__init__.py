"""The compiled part: short functions over named tuples of arrays, which allocate nothing."""
