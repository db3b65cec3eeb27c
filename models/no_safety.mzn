% For visits.mzn: a yard with no limit on weight and no separation rule. safety.mzn has both.

predicate keeps_apart(Train: r, State: t, Track: k, var int: outer, State: before) = true;
