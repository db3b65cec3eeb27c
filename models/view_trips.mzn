% What view.mzn shows of trips.

int: most_steps = trips;
array[Trip] of int: train_number;

function int: siding_number(TRACK: k) = sum(s in Siding where track_numbered[s] = k)(s);
test is_assembly(TRACK: k) = siding_number(k) = 0;
test is_made_up(int: t, int: n) = train_number[n] = train_number[t];

% The source is visited for each pull and for the target, and another siding for each drop.
function var int: visits_on(Trip: t, TRACK: k) =
  if is_assembly(k) then 1 else
    let { int: s = siding_number(k) } in
    (source(t) = s) * (1 + count(c in loose[t])(blocks[t, c] /\ not follows[t, under[t, c]]))
    + count(c in loose[t])(uncoupled(t, c) /\ siding[t + 1, c] = s)
  endif;

function var int: visits_to(TRACK: k) = sum(t in Trip)(visits_on(t, k));

predicate goes_to(int: step, TRACK: k) =
  if within_plan(step) = step /\ step > 0 then visits_on(step, k) > 0 else false endif;

predicate holds(int: step, CUT: c) =
  if within_plan(step) = step /\ step > 0 then cut_number[c] = step \/ blocks[step, cut_number[c]]
  else false endif;

predicate stands(int: step, CUT: c, TRACK: k) =
  let { int: t = within_plan(step); int: n = cut_number[c] } in
  if n <= t then is_assembly(k) /\ is_made_up(t, n) else siding[t + 1, n] = siding_number(k) endif;

predicate beside(int: step, CUT: c, CUT: d) =
  let {
    int: t = within_plan(step);
    int: n = min(cut_number[c], cut_number[d]);
    int: m = max(cut_number[c], cut_number[d]);
  } in
  if n <= t then m <= t /\ m = n + 1 /\ is_made_up(t, n)
  else under[t + 1, n] = m \/ under[t + 1, m] = n endif;

test has_kind(int: step, CUT: c, string: kind) = is_a_kind(kind) /\ kind_of[c] = kind;

function int: clock(int: step) = assert(false, "trips have no clock; use free working", 0);
int: ticks_per_minute = 1;
