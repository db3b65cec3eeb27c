% --- For side constraints -------------------------------------------------------------------
% A step is a visit or, under trips, a trip. They count from 1, and step 0 is the start. The yard is
% shown as a step ends, before any train leaves. A step past the end of the plan goes nowhere, and
% shows the yard and the clock as the last one did.

set of int: STEP = 1..most_steps;
set of int: STATE = 0..most_steps;

function int: within_plan(int: step) =
  assert(step >= 0, "a step must be at least 0, not \(step)", min(step, most_steps));

array[int] of string: kind_name;
test is_a_kind(string: kind) = place_of_name("kind", kind, kind_name) > 0;

% The penalty is added to the first stage. Many solvers have 32-bit integers.
int: penalty_rate;
var int: added = penalty_rate * penalty;
constraint assert(
  has_bounds(penalty) /\ penalty_rate * max(-lb(penalty), ub(penalty)) <= 1000000000,
  "the penalty needs bounds, and must stay within \(1000000000 div penalty_rate)"
);
