"""The search of trips: branch and bound for proofs, and annealing for good plans early."""
