% The times of a job, for clock.mzn and day_clock.mzn. They are in ticks.

int: LATE = 5;
int: FINISH = 6;

array[VISITS..REVERSALS] of int: ticks_for;   % A visit, a wagon hauled, a metre and a reversal.
array[Track] of int: opens;
int: handover;                           % A finished train keeps its track so long,
array[1..leaving] of int: leaves;        % and at least until then.

function var int: work(array[int] of var int: counts) =
  sum(k in VISITS..REVERSALS)(ticks_for[k] * counts[k]);
function var int: visit_ticks(Step: t) = work([made(t), hauled(t), metres_run(t), reversals(t)]);

% By the next train to leave: the last of the times of those before it.
array[1..leaving + 1] of int: last_leaves =
  [max([0] ++ [leaves[q] | q in 1..r - 1]) | r in 1..leaving + 1];

% The crew's breaks and the tracks' closures, in the order of their starts.
int: pauses;
array[1..pauses] of int: pause_starts;
array[1..pauses] of int: pause_ends;
array[1..pauses] of 0..tracks: pause_on;   % 0 for a break.

% The first start of a step from which it overlaps none of the first `n` pauses that concern it.
function var int: clear_of(int: n, Step: t, var int: earliest, var int: ticks) =
  if n = 0 then earliest else
    let {
      var int: start = clear_of(n - 1, t, earliest, ticks);
      var bool: applies =
        if pause_on[n] = 0 then made(t) else is_busy(t) /\ worked(t) = pause_on[n] endif;
    } in
    max(start, (applies /\ start + ticks > pause_starts[n]) * pause_ends[n])
  endif;

array[State] of var 0..most[FINISH]: now;   % The end of the last visit so far.
function var int: time_at(State: t) = now[t];

constraint now[0] = 0 /\ costs(FINISH, now[horizon], work(rest));

% Redundant: the visits to come take time, even before they are chosen.
constraint redundant_constraint(forall(t in State)(
  now[t] + work([to_come(t), 0, 0, fewest_reversals * to_come(t)]) <= cost[FINISH]
));
