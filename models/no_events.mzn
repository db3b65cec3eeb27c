% For visits.mzn: a job of visits alone. events.mzn defines the same names for a day.

int: forms = cuts;
int: departures = 0;
int: most_events = 0;
set of Cut: arriving = {};

predicate made(int: t) = t <= cost[VISITS];
predicate is_busy(Step: t) = made(t);
function var int: to_come(State: t) = max(0, cost[VISITS] - t);

% The string is empty by the time of an idle step, so it keeps every limit and hauls nothing.
test stands_by(Step: t) = false;
function var int: hauled(Step: t) = wagons[t - 1, locomotive];

% The track on which a step works, and its outermost item then, before any train leaves.
function var int: worked(Step: t) = visited[t];
function var int: left_at_exit(Step: t) = parted[t];

test arrives(Step: t, Vehicle: v) = false;
predicate is_away(State: t, State: before, Cut: c) = gone[before, c];

function set of int: forms_of(Cut: c) = {c};
test has_form(State: t, Cut: c, Form: f) = true;
test is_among(State: t, Cut: c, set of Form: some) = c in some;

function string: event_line(Step: t) = "";

% --- Redundant bounds -----------------------------------------------------------------------
% They rule out no plan. They charge for a poor choice when it is made, not at the horizon.

% A visit gives a new inner neighbour to one cut only, the far end of the string that it brings.
% So each cut that needs one costs a visit, and so does setting out with no string.
array[State] of var 0..cuts + 1: to_recouple = array1d(State, [
  count(c in Cut)(not is_settled(t, c)) + (far_end[t] = locomotive /\ made(t + 1))
  | t in State
]);

% A siding with a cut that cannot end there needs a visit, and so does each train still to leave.
array[1..leaving + 1] of int: still_to_leave =
  [count(q in r..leaving)(train_wagons[q] > 0) | r in 1..leaving + 1];
function var int: to_call_at(State: t) = still_to_leave[due[t]]
  + count(k in 1..assembly - 1)(exists(c in Cut where not (k in last_place[c]))(place[t, c] = k));

constraint redundant_constraint(forall(t in State)(
  to_recouple[t] <= to_come(t) /\ to_call_at(t) <= to_come(t)
));

% The search tries first the visits that leave the fewest couplings to mend.
function array[int] of var int: first_choices(Step: t) = [to_recouple[t]];
