% The events of a day: arrivals, operations, and trains that are sent. This takes the place of
% no_events.mzn in visits.mzn, and needs day_clock.mzn.
%
% A step is a visit, or an event while the locomotive stands by, or idle. Until a cut arrives, it
% is like one that has left from the buffer stop of the assembly track.

% --- The tasks ------------------------------------------------------------------------------

% They are the arrivals, the operations, the trains, and the orders of cuts to deliver.
int: arrivals;
int: operations;
int: departures;                         % The last so many trains are sent.
int: deliveries;
int: first_train = arrivals + operations + 1;
int: first_delivery = first_train + trains;
set of int: Task = 1..first_delivery + deliveries - 1;
set of int: Arrival = 1..arrivals;
set of int: Operation = arrivals + 1..first_train - 1;
set of int: Departure = first_delivery - departures..first_delivery - 1;

array[Cut] of 0..arrivals: arrives_in;   % 0 if it is there at the start.
array[Cut] of 0..cuts: nearer;           % Its neighbours in that arrival, or 0.
array[Cut] of 0..cuts: further;
set of Cut: arriving = {c | c in Cut where arrives_in[c] > 0};

int: forms;
array[Form] of Cut: origin;
set of Form: stopping;                   % They have stops left. The others are served by kind.
array[1..operations, Form] of 0..forms: next_form;   % 0 if the operation cannot serve it.
array[1..operations] of int: at_once;
array[1..operations] of int: by_kind;    % In wagons.

% Every event that there can be, but for the cuts that an operation serves.
int: options;
array[1..options] of Task: option_task;
array[1..options] of Track: option_track;
int: most_events;

% A fixed cut parts a through siding into two tracks. Events and times go by the first.
array[Track] of Track: siding_of;

% --- Steps ----------------------------------------------------------------------------------

int: IDLE = 0;
int: VISIT = options + 1;
array[Step] of var IDLE..VISIT: action :: add_to_output;
array[Step] of var 0..card(Task): task =
  [array1d(IDLE..VISIT, [0] ++ option_task ++ [0])[action[t]] | t in Step];
array[Step] of var Track: on_track;
array[Step] of var Track: siding = [siding_of[on_track[t]] | t in Step];
array[State] of var 0..horizon - most_events: visits_made;

predicate made(int: t) = action[t] = VISIT;
predicate is_busy(Step: t) = action[t] != IDLE;
predicate stands_by(Step: t) = action[t] != VISIT;
function var int: to_come(State: t) = cost[VISITS] - visits_made[t];
function var int: hauled(Step: t) = made(t) * wagons[t - 1, locomotive];
function var int: worked(Step: t) = on_track[t];

constraint visits_made[0] = 0
  /\ visits_made[horizon] = if foreseen = 0 then cost[VISITS] else horizon - most_events endif;
constraint forall(t in Step)(
  visits_made[t] = visits_made[t - 1] + made(t)
  /\ (task[t] > 0 \/ on_track[t] = visited[t])
  /\ forall(n in 1..options)(action[t] = n -> on_track[t] = option_track[n])
);

% An event depends only on what came before it on its siding. So it is listed straight after that,
% or else before all visits and in the order of the sidings. Idle steps come last.
constraint forall(t in 2..horizon)(
  (is_busy(t) -> is_busy(t - 1))
  /\ (task[t] > 0 -> siding[t] >= siding[t - 1])
  /\ (task[t] > 0 /\ visits_made[t] > 0 -> siding[t] <= siding[t - 1])
);

% What is left of each task: 1 or 0, or the wagons that an operation has yet to serve by kind.
array[State, Task] of var 0..max([1] ++ by_kind): left;

constraint forall(t in State, j in Task)(
  left[t, j] = if j in Operation then
      if t = 0 then by_kind[j - arrivals] else left[t - 1, j] - (task[t] = j) * picked[t] endif
    elseif j in Arrival union Departure then
      if t = 0 then 1 else left[t - 1, j] - (task[t] = j) endif
    elseif j < first_train + leaving then bool2int(due[t] <= j - first_train + 1)
    else 0 endif
);
constraint forall(j in Task where foreseen = 0)(left[horizon, j] = 0);

% --- Arrivals, and trains that are sent -----------------------------------------------------

% The outermost item on the track of a step, before any train leaves in its turn.
array[Step] of var 1..stop(assembly): at_exit;
function var int: left_at_exit(Step: t) = at_exit[t];

predicate arrives(Step: t, Vehicle: v) =
  if v in arriving then task[t] = arrives_in[v] else false endif;
predicate is_away(State: t, State: before, Cut: c) =
  if before = t then gone[t, c] else
    gone[before, c] /\ not arrives(t, c) \/ task[t] in Departure /\ place[t, c] = on_track[t]
  endif;

constraint forall(t in Step)(task[t] > 0 \/ at_exit[t] = parted[t]);
constraint forall(t in Step, n in 1..options)(
  let { int: j = option_task[n]; int: k = option_track[n]; var bool: chosen = action[t] = n } in
  if j in Arrival then
    (chosen -> outermost[t - 1, k] = stop(k))
    /\ forall(c in Cut where arrives_in[c] = j, turned in [false, true])(
      let {
        int: inwards = if turned then nearer[c] else further[c] endif;
        int: outwards = if turned then further[c] else nearer[c] endif;
        var bool: comes_so = chosen /\ seen_from_far(t, k) = turned;
      } in
      (comes_so -> inner[t, c] = if inwards = 0 then stop(k) else inwards endif)
      /\ (comes_so /\ outwards = 0 -> at_exit[t] = c)
      /\ (chosen -> place[t, c] = k)
    )
  elseif j in Operation then chosen -> at_exit[t] = outermost[t - 1, k]
  else
    (chosen -> at_exit[t] = stop(k))
    /\ (chosen -> is_train(j - first_train + 1, t - 1, k, outermost[t - 1, k], t - 1))
  endif
);

% --- Operations -----------------------------------------------------------------------------

array[State, Cut] of var Form: form;
array[Step, Cut] of var bool: served :: add_to_output;
array[Step] of var 0..sum(wagons_in): batch =
  [sum(c in Cut)(served[t, c] * wagons_in[c]) | t in Step];
array[Step] of var 0..sum(wagons_in): picked =
  [sum(c in Cut)((served[t, c] /\ not (form[t - 1, c] in stopping)) * wagons_in[c]) | t in Step];

function set of int: forms_of(Cut: c) = {f | f in Form where origin[f] = c};
predicate has_form(State: t, Cut: c, Form: f) = form[t, c] = f;
predicate is_among(State: t, Cut: c, set of Form: some) = form[t, c] in some;

constraint forall(c in Cut)(form[0, c] = c);
constraint forall(t in Step, c in Cut)(
  form[t, c] in forms_of(c)
  /\ (served[t, c] \/ form[t, c] = form[t - 1, c])
  /\ (served[t, c] -> task[t] in Operation /\ not gone[t - 1, c])
  /\ (served[t, c] -> array1d(in_string..tracks, [0] ++ siding_of)[place[t - 1, c]] = siding[t])
  /\ forall(j in Operation, f in forms_of(c))(
    served[t, c] /\ task[t] = j /\ form[t - 1, c] = f -> form[t, c] = next_form[j - arrivals, f]
  )
);
constraint forall(t in Step, j in Operation)(task[t] = j -> batch[t] in 1..at_once[j - arrivals]);

% --- Redundant bounds -----------------------------------------------------------------------
% They rule out no plan. Each cut is followed alone, as if no other were in its way.

% A spot is a form and a place: a track, the string at one of the ends, outside, or gone.
int: places;
int: OUTSIDE = places - 1;
set of int: Spot = 1..forms * places;
array[State, Cut] of var 1..places: whereabouts = array2d(State, Cut, [
  if gone[t, c] then
    if c in arriving then places - left[t, arrives_in[c]] else places endif
  elseif place[t, c] = in_string then tracks + destination(t)
  else place[t, c] endif
  | t in State, c in Cut
]);
array[State, Cut] of var Spot: spot =
  array2d(State, Cut, [(form[t, c] - 1) * places + whereabouts[t, c] | t in State, c in Cut]);

% One of the cuts of an errand must go to a train, to an operation, or to where it may end.
int: errands;
set of int: Errand = 1..errands;
array[Errand] of set of Cut: errand_cuts;
array[Errand] of 0..card(Task): errand_task;
array[Errand] of bool: while_left;       % Whether it holds only while some of its task is left.
array[Errand] of set of Spot: has_way;
array[Errand, Spot] of int: visits_left;
% The spots from which it may do without coupling at a track or, after those, without uncoupling.
array[Errand, 1..2 * tracks] of set of Spot: spared;

predicate is_pending(State: t, Errand: e) =
  if while_left[e] then left[t, errand_task[e]] > 0 else true endif;

array[State] of var 0..2 * tracks: to_call_at = array1d(State, [
  count(n in 1..2 * tracks)(
    exists(e in Errand where spared[e, n] != has_way[e])(
      is_pending(t, e) /\ not exists(c in errand_cuts[e])(spot[t, c] in spared[e, n])
    )
  )
  | t in State
]);

constraint redundant_constraint(forall(t in State)(
  to_call_at[t] <= to_come(t)
  /\ forall(e in Errand)(
    is_pending(t, e) -> exists(c in errand_cuts[e])(
      spot[t, c] in has_way[e] /\ visits_left[e, spot[t, c]] <= to_come(t)
    )
  )
));

% The search tries events before visits, and then the visits that leave the fewest calls to make.
function array[int] of var int: first_choices(Step: t) =
  [action[t]] ++ [1 - served[t, c] | c in Cut] ++ [to_call_at[t]];
