% For view_visits.mzn: in a job with no times, the locomotive never waits. times.mzn has the other.

array[VISITS..REVERSALS] of int: ticks_for;

function var int: time_at(State: t) = sum(s in 1..t)(
  ticks_for[VISITS] * made(s) + ticks_for[HAULED] * hauled(s)
  + ticks_for[DISTANCE] * metres_run(s) + ticks_for[REVERSALS] * reversals(s)
);
