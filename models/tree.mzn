% The station of visits.mzn in the simple case: a tree of dead ends, all seen from one side.
% routes.mzn defines the same names for any other station.

array[Track, Track] of int: metres;
Track: start;                            % Where the locomotive starts.

constraint visited[0] = start;

% What the locomotive chooses to run to, and what the run takes.
function var int: destination(State: t) = visited[t];
function var int: metres_run(Step: t) = metres[visited[t - 1], visited[t]];
function var int: reversals(Step: t) = made(t);
int: fewest_reversals = 1;

% The tracks as the locomotive finds them on its arrival.
function var int: found_inner(Step: t, Vehicle: v) = inner[t - 1, v];
function var int: found_outermost(Step: t) = outermost[t - 1, visited[t]];
function var int: found_outermost(Step: t, Track: k) = outermost[t - 1, k];
test seen_from_far(State: t, Track: k) = false;

% Whether a cut may keep its neighbour until it leaves, or until the job is done.
predicate is_settled(State: t, Cut: c) = inner[t, c] in last_inner[c];
