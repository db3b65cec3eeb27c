% The clock, for visits.mzn: tracks that open later, breaks, closures, and orders that are due.

include "times.mzn";

% --- Waiting --------------------------------------------------------------------------------

array[State] of var 0..max([most[FINISH] + handover] ++ opens ++ leaves): kept_until;

% The locomotive waits only for a pause, or for the track that it is going to.
constraint kept_until[0] = opens[assembly];
constraint forall(t in Step)(
  let {
    var int: may_start = max(opens[visited[t]], (visited[t] = assembly) * kept_until[t - 1]);
  } in
  now[t] = clear_of(pauses, t, max(now[t - 1], made(t) * may_start), visit_ticks(t))
    + visit_ticks(t)
  /\ kept_until[t] = max([kept_until[t - 1], last_leaves[due[t]], departs[t] * (now[t] + handover)])
);

% --- Orders ---------------------------------------------------------------------------------

int: orders;
set of int: Order = 1..orders;
array[Order] of int: due_at;
array[Order] of 0..trains: order_train;  % 0 for an order of cuts to deliver.
array[Order] of set of Cut: order_cuts;

predicate is_complete(Order: o, State: t) =
  let { int: r = order_train[o] } in
  if r = 0 then forall(c in order_cuts[o])(place[t, c] in last_place[c])
  elseif r <= leaving then due[t] > r
  else exists(k in made_up_on[r])(is_train(r, t, k, outermost[t, k], t))
  endif;

% An order is ready at the end of the last visit before which it was incomplete. If the plan goes on
% past the horizon, its next visit takes at least the time for coupling.
function var int: next_end(State: t) =
  if t < horizon then now[t + 1] else now[t] + ticks_for[VISITS] endif;

constraint costs(LATE, sum(o in Order)(
  max(t in 0..horizon - (foreseen = 0))((not is_complete(o, t)) * max(0, next_end(t) - due_at[o]))
), 0);
