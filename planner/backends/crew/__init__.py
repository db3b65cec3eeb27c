"""How a competent crew would do a job of free working: the baseline, and a search's first plan."""
