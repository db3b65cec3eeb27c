"""The search of trips: branch and bound for proofs; annealing and beam search for good plans.

Start reading at `solving`, and for the kernels at `kernels.yard_state`. The words and the methods
are explained in docs/internals/search-trips.md.
"""
