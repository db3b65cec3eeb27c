% The clock of a day, for events.mzn. Each siding has one time from which it is free.

include "times.mzn";

% --- Starts and ends ------------------------------------------------------------------------

array[0..card(Task)] of int: not_before;   % By the task of an event; 0 stands for none.
array[0..card(Task)] of int: lasts;
array[0..card(Task)] of int: lasts_each;   % For each wagon served.
array[0..card(Task)] of int: lasts_until;

int: most_waiting;
set of int: Time = 0..most[FINISH] + most_waiting + handover;
array[Step] of var Time: starts;
array[Step] of var Time: ends_at;
array[State, Track] of var Time: free;

constraint forall(k in Track)(free[0, k] = opens[k]);
constraint forall(t in Step)(
  let {
    var Time: ticks = visit_ticks(t) + lasts[task[t]] + lasts_each[task[t]] * batch[t];
    % No event is listed so late that it could start before the end of the last visit.
    var Time: earliest = max([now[t - 1], is_busy(t) * free[t - 1, on_track[t]], not_before[task[t]]]);
    var Time: kept_until =
      max(ends_at[t] + departs[t] * handover, departs[t] * last_leaves[due[t]]);
  } in
  starts[t] = clear_of(pauses, t, earliest, ticks)
  /\ ends_at[t] = max(starts[t] + ticks, lasts_until[task[t]])
  /\ now[t] = max(now[t - 1], made(t) * ends_at[t])
  /\ forall(k in Track)(
    free[t, k] = max(free[t - 1, k], (is_busy(t) /\ siding[t] = siding_of[k]) * kept_until)
  )
);

% --- Lateness -------------------------------------------------------------------------------

set of Task: Due;
array[Task] of int: due_at;
array[1..deliveries] of set of Cut: delivered;
array[Task] of var 0..most[LATE]: late;

% Whether a task is ready no sooner than this step.
predicate concerns(Step: t, Task: j) =
  if j < first_train \/ j in Departure then task[t] = j
  elseif j < first_delivery then left[t, j] < left[t - 1, j]
  else exists(c in delivered[j - first_delivery + 1])(
    arrives(t, c) \/ served[t, c] \/ place[t - 1, c] = in_string /\ place[t, c] != in_string
  ) endif;

predicate touches(Step: t, Track: k) =
  if count(q in Track)(siding_of[q] = siding_of[k]) = 1 then is_busy(t) /\ on_track[t] = k
  else made(t) /\ visited[t] = k \/ exists(c in Cut)(served[t, c] /\ place[t, c] = k) endif;

% A train that stays is ready when its track was last touched. If the plan goes on past the
% horizon, any other track may yet come to hold it.
function var int: late_so_far(Task: j) =
  let { int: r = j - first_train + 1 } in
  if r in Staying then
    min(k in made_up_on[r])(
      if is_train(r, horizon, k, outermost[horizon, k], horizon)
      then max(t in Step)(touches(t, k) * max(0, ends_at[t] - due_at[j]))
      else max(0, if foreseen = 0 then max(Time) else now[horizon] endif - due_at[j]) endif
    )
  else
    max(t in Step)(
      concerns(t, j)
      * max(0, if j in Arrival union Departure then starts[t] else ends_at[t] endif - due_at[j])
    )
  endif;

constraint forall(j in Task)(
  if not (j in Due) then late[j] = 0
  elseif foreseen = 0 then late[j] = late_so_far(j)
  else late[j] >= late_so_far(j) endif
);
constraint costs(LATE, sum(late), 0);

% Redundant: all that is still to come starts no sooner than now, nor before its siding is free.
array[Errand, Spot] of int: ticks_left;
array[Errand] of set of Spot: fulfilled;

function var int: at_hand(State: t, Cut: c) = max(
  now[t],
  ([free[t, k] | k in Track] ++ [0 | _ in tracks + 1..OUTSIDE - 1] ++ [not_before[arrives_in[c]], 0])
    [whereabouts[t, c]]
);

constraint redundant_constraint(forall(t in State)(
  forall(j in Due)(left[t, j] > 0 -> now[t] <= due_at[j] + late[j])
  /\ forall(e in Errand where errand_task[e] in Due)(
    let { int: j = errand_task[e] } in
    is_pending(t, e) -> exists(c in errand_cuts[e])(
      spot[t, c] in fulfilled[e]
      \/ spot[t, c] in has_way[e] /\ at_hand(t, c) + ticks_left[e, spot[t, c]] <= due_at[j] + late[j]
    )
  )
));
