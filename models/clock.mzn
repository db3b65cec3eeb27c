% The clock, for visits.mzn: tracks that open later, and orders that are due. Times are in ticks.

% --- Times ----------------------------------------------------------------------------------

int: LATE = 5;
int: FINISH = 6;

array[VISITS..REVERSALS] of int: ticks_for;   % A visit, a wagon hauled, a metre and a reversal.
array[Track] of int: opens;
int: handover;                           % A finished train keeps the assembly track so long,
array[1..leaving] of int: leaves;        % and at least until then.

set of int: Time = 0..most[FINISH];
array[State] of var Time: now;
array[State] of var 0..max([most[FINISH] + handover] ++ opens ++ leaves): kept_until;

function var int: work(array[int] of var int: counts) =
  sum(k in VISITS..REVERSALS)(ticks_for[k] * counts[k]);

% By the next train to leave: the last of the times of those before it.
array[1..leaving + 1] of int: last_leaves =
  [max([0] ++ [leaves[q] | q in 1..r - 1]) | r in 1..leaving + 1];

% The locomotive waits only for the track that it is going to.
constraint now[0] = 0 /\ kept_until[0] = opens[assembly];
constraint forall(t in Step)(
  let {
    var int: may_start = max(opens[visited[t]], (visited[t] = assembly) * kept_until[t - 1]);
  } in
  now[t] = max(now[t - 1], made(t) * may_start)
    + work([made(t), wagons[t - 1, locomotive], metres_run(t), reversals(t)])
  /\ kept_until[t] = max([kept_until[t - 1], last_leaves[due[t]], departs[t] * (now[t] + handover)])
);

constraint costs(FINISH, now[horizon], work(rest));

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

% Redundant: the visits to come take time, even before they are chosen.
constraint redundant_constraint(forall(t in State)(
  now[t] + work([to_come(t), 0, 0, fewest_reversals * to_come(t)]) <= cost[FINISH]
));
