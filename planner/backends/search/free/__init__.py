"""The search of free working: A* for bounds and proofs, and beam search for good plans."""
