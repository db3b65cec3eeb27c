"""The model of free working: a row of states, with a visit between each and the next."""
