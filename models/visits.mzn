% Free working: the locomotive may do anything that the track allows.
%
% It holds a string of cuts. In a visit it runs to a dead end, and there either couples cuts to
% the far end of the string or uncouples some from it. To decide: the visits that make up the
% trains. To minimise: visits, wagons hauled and metres run.
%
% Each cut points to its inner neighbour: the next away from the locomotive. A visit joins the
% string to the track's cuts, and parts that row somewhere else:
%
%     before     locomotive -> a -> b       c -> d -> buffer stop
%     joined     locomotive -> a -> b  ->   c -> d -> buffer stop
%     after      locomotive -> a -> b -> c       d -> buffer stop
%
% So it is two choices, a track and a new far end, and it makes one coupling and breaks one.

% The station. For one that is not a tree, include routes.mzn in its place. For a job with due
% times or tracks that open later, include clock.mzn as well. For limits on weight or separation
% rules, include safety.mzn in place of no_safety.mzn. For a day, include events.mzn in place of
% no_events.mzn, and day_clock.mzn in place of clock.mzn.
include "tree.mzn";
include "no_events.mzn";
include "no_safety.mzn";

% --- The yard -------------------------------------------------------------------------------

int: cuts;
int: tracks;                             % The dead ends. The last is the assembly track.

set of int: Cut = 1..cuts;
set of int: Track = 1..tracks;
int: assembly = tracks;

% An operation gives a cut another form. The first form of each has the cut's own number.
set of int: Form = 1..forms;

% Items are the cuts, then the buffer stops, the air behind the string, and the locomotive.
function int: stop(int: k) = cuts + k;
int: air = cuts + tracks + 1;
int: locomotive = air + 1;
set of int: Item = 1..locomotive;
set of int: Vehicle = Cut union {locomotive};

% Sizes, capacities and the pull limit share one whole unit.
array[Cut] of int: size;
array[Cut] of int: wagons_in;
array[Form] of set of Track: allowed;    % Where it may be left.
array[Track] of int: capacity;
int: pull_limit;                         % With no limit, the size of all the cuts.

Item: first_held;                        % The cut next to the locomotive, or the air.
array[Cut] of Item: first_inner;
array[Track] of Item: first_outermost;   % The cut at the exit, or the buffer stop.

% --- The job --------------------------------------------------------------------------------

int: trains;
int: leaving;                            % The first so many trains leave, in order.
set of int: Train = 1..trains;
set of int: Staying = leaving + 1..trains - departures;
array[Train] of set of Track: made_up_on;

% A train is a row of blocks from the buffer stop. Each takes so many wagons from a set of cuts.
int: blocks;
set of int: Block = 1..blocks;
array[Block] of Train: train_of;
array[Block] of set of Form: takes_from;
array[Block] of int: wagons_for;

% Where each cut can be when it leaves or the job is done, and its inner neighbour then.
array[Form] of set of Track: last_place;
array[Cut] of set of Item: last_inner;

% --- The objective --------------------------------------------------------------------------

int: criteria;                           % Three in a tree, four with routes, six with a clock.
set of int: Criterion = 1..criteria;
int: VISITS = 1;
int: HAULED = 2;
int: DISTANCE = 3;
int: REVERSALS = 4;
array[Criterion] of int: least;          % No plan that costs less is left to find.
array[Criterion] of int: most;           % No plan that costs more is wanted.

% A stage is a weighted sum of what each criterion costs above its least. The last stage is
% minimised; any before it hold the optima of earlier solves.
int: stages;
array[1..stages, Criterion] of int: weight;
array[1..stages] of int: stage_limit;

% For side constraints, view.mzn adds a penalty to the first stage in place of this line.
int: added = 0;

bool: shortest_first;                    % Good for a proof, but slow to give a first plan.

% Normally 0. If it is more, a solution is only the start of a plan that goes on past the horizon.
% Up to so many further visits are counted, and the cost is a lower bound.
int: foreseen;

% --- The yard in each state -----------------------------------------------------------------

% The horizon is the most steps that a plan may have: UNSATISFIABLE says nothing of longer ones.
% State t is the yard after step t. A shorter plan is padded with idle steps.
int: horizon = max(1, most[VISITS] - foreseen) + most_events;
set of int: Step = 1..horizon;
set of int: State = 0..horizon;

array[State] of var Track: visited :: add_to_output;
array[State] of var Vehicle: far_end :: add_to_output;
array[State, Item] of var 1..air: inner;
array[State, Track] of var 1..stop(assembly): outermost;

% A cut that has left keeps its neighbour and its place, but nothing leads to it any more.
array[State, Cut] of var bool: gone;
array[State] of var 1..leaving + 1: due;   % The next train to leave.

% An item takes these from its inner neighbour: its place, and the wagons and the length from it
% inwards. So the locomotive's are those of the whole string.
int: in_string = 0;
array[State, Item] of var in_string..tracks: place;
array[State, Item] of var 0..sum(wagons_in): wagons;
array[State, Item] of var 0..sum(size): length;

constraint forall(t in State, i in Item)(
  if i in Vehicle then
    inner[t, i] != i
    /\ place[t, i] = place[t, inner[t, i]]
    /\ wagons[t, i] = wagons[t, inner[t, i]] + if i in Cut then wagons_in[i] else 0 endif
    /\ length[t, i] = length[t, inner[t, i]] + if i in Cut then size[i] else 0 endif
  else
    inner[t, i] = i /\ wagons[t, i] = 0 /\ length[t, i] = 0
    /\ place[t, i] = if i = air then in_string else i - cuts endif
  endif
);

constraint forall(t in State)(
  place[t, locomotive] = in_string /\ forall(v in Vehicle)(far_end[t] = v <-> inner[t, v] = air)
);

constraint due[0] = 1 /\ inner[0, locomotive] = first_held;
constraint forall(c in Cut)(inner[0, c] = first_inner[c] /\ gone[0, c] = (c in arriving));
constraint forall(k in Track)(outermost[0, k] = first_outermost[k]);

% --- A visit --------------------------------------------------------------------------------

array[Criterion] of var 0..max(most): cost :: add_to_output;

% The visited track's outermost item, before the visit and after it.
array[Step] of var 1..stop(assembly): met;
array[Step] of var 1..stop(assembly): parted;

constraint forall(t in Step)(
  met[t] = found_outermost(t)
  % An idle step parts the row where it was joined.
  /\ (made(t) <-> far_end[t] != far_end[t - 1])
  /\ (made(t) \/ parted[t] = met[t] /\ destination(t) = destination(t - 1))
  /\ forall(v in Vehicle)(
    let { var bool: was_far = far_end[t - 1] = v; var bool: is_far = far_end[t] = v } in
    (was_far /\ not is_far -> inner[t, v] = met[t])
    /\ (is_far /\ not was_far -> parted[t] = found_inner(t, v))
    /\ (was_far \/ is_far \/ arrives(t, v) \/ inner[t, v] = found_inner(t, v))
  )
);

% Cuts pass only between the string and the visited track, and are left only where they may be.
constraint forall(t in Step, c in Cut)(
  let {
    var bool: was_held = place[t - 1, c] = in_string;
    var bool: held = place[t, c] = in_string;
  } in
  (held /\ not was_held -> place[t - 1, c] = visited[t] /\ not gone[t - 1, c])
  /\ (was_held /\ not held -> place[t, c] = visited[t]
    /\ forall(f in forms_of(c))(has_form(t, c, f) -> visited[t] in allowed[f]))
  /\ (was_held \/ held \/ arrives(t, c) \/ place[t, c] = place[t - 1, c])
);

% The string may start over the pull limit, but no visit leaves it so.
constraint forall(t in Step)(
  (stands_by(t) \/ length[t, locomotive] <= pull_limit)
  /\ length[t, parted[t]] <= capacity[visited[t]]
);

% --- The trains -----------------------------------------------------------------------------

array[Train] of int: train_wagons =
  [sum(b in Block where train_of[b] = r)(wagons_for[b]) | r in Train];
array[Block] of int: behind =
  [sum(a in 1..b - 1 where train_of[a] = train_of[b])(wagons_for[a]) | b in Block];

% The values of a cut's `wagons` at which it lies wholly within a block that can take it.
function set of int: fits(Train: r, Cut: c, Form: f) = array_union([
  behind[b] + wagons_in[c]..behind[b] + wagons_for[b]
  | b in Block where train_of[b] = r /\ f in takes_from[b]
]);

% Whether the cuts on a track, with `outer` at its exit, are a train and nothing else.
% Those that had left by state `before` do not count. From the far side, the last block is first.
predicate is_train(Train: r, State: t, Track: k, var int: outer, State: before) =
  wagons[t, outer] = train_wagons[r] /\ keeps_apart(r, t, k, outer, before)
  /\ forall(c in Cut)(
    place[t, c] != k \/ is_away(t, before, c)
    \/ exists(f in forms_of(c))(
      has_form(t, c, f)
      /\ if seen_from_far(t, k) then train_wagons[r] + wagons_in[c] - wagons[t, c] in fits(r, c, f)
        else wagons[t, c] in fits(r, c, f) endif
    )
  );

% The train that is due leaves as soon as it can, and any without wagons follow it at once.
array[Step] of var bool: departs = [
  worked(t) = assembly
  /\ exists(r in 1..leaving)(due[t - 1] = r /\ is_train(r, t, assembly, left_at_exit(t), t - 1))
  | t in Step
];
array[1..leaving + 1] of int: due_after = [
  min({leaving + 1} union {q | q in r + 1..leaving where train_wagons[q] > 0}) | r in 1..leaving + 1
];

constraint forall(t in Step)(
  due[t] = if departs[t] then due_after[due[t - 1]] else due[t - 1] endif
  /\ forall(c in Cut)(gone[t, c] <-> is_away(t, t - 1, c) \/ departs[t] /\ place[t, c] = assembly)
  /\ (departs[t] -> outermost[t, assembly] = stop(assembly))
  /\ forall(k in Track)(
    (worked(t) != k -> outermost[t, k] = found_outermost(t, k))
    /\ (worked(t) = k /\ not departs[t] -> outermost[t, k] = left_at_exit(t))
  )
);

% When the job is done, each train that stays has a track to itself.
array[Staying] of var Track: stays_on;

predicate is_done(State: t) =
  far_end[t] = locomotive /\ due[t] = leaving + 1
  /\ forall(c in Cut, f in forms_of(c))(has_form(t, c, f) -> place[t, c] in last_place[f])
  /\ (outermost[t, assembly] = stop(assembly) \/ exists(r in Staying)(stays_on[r] = assembly))
  /\ forall(r, q in Staying where r < q)(stays_on[r] != stays_on[q])
  /\ forall(r in Staying)(
    stays_on[r] in made_up_on[r]
    /\ forall(k in made_up_on[r])(stays_on[r] = k -> is_train(r, t, k, outermost[t, k], t))
  );

constraint if foreseen = 0 then is_done(horizon) else true endif;

% --- The cost -------------------------------------------------------------------------------

predicate costs(Criterion: k, var int: so_far, var int: later) =
  cost[k] = if foreseen = 0 then so_far else max(least[k], so_far + later) endif;

% The least work past the horizon: the string is hauled, and at least half the visits reverse.
array[VISITS..REVERSALS] of var int: rest = if foreseen = 0 then [0, 0, 0, 0] else
  let { var int: n = to_come(horizon) } in
  [n, wagons[horizon, locomotive], 0, max(fewest_reversals * n, (n + 1) div 2)]
endif;

% An idle step adds nothing.
constraint costs(HAULED, sum(t in Step)(hauled(t)), rest[HAULED]);
constraint costs(DISTANCE, sum(t in Step)(metres_run(t)), rest[DISTANCE]);
constraint forall(k in Criterion where k = REVERSALS)(
  costs(k, sum(t in Step)(reversals(t)), rest[k])
);

% Counting from the least keeps the weighted sums small: many solvers have 32-bit integers.
array[Criterion] of var 0..max(most): excess;
array[1..stages] of var min(0, lb(added))..max(stage_limit): value;
constraint forall(k in Criterion)(cost[k] = least[k] + excess[k] /\ cost[k] <= most[k]);
constraint forall(n in 1..stages)(
  value[n] = sum(k in Criterion)(weight[n, k] * excess[k]) + (n = 1) * added
  /\ value[n] <= stage_limit[n]
);

% Two visits running to one track can be made as one, or as none, at no more of any cost, unless
% a train leaves or an event comes between them.
% So a best plan is among those without such a pair.
% With routes or a clock, though, it can pay to make a visit just to undo it with the next: the way
% by that end may be the best route, or may bring the locomotive near a track before that opens.
predicate repeats(Step: t) =
  made(t) /\ not stands_by(t - 1) /\ not departs[t - 1] /\ destination(t) = destination(t - 1);

% A side constraint may allow only the plan with the pair, so then this rule must be off.
bool: bars_repeats = true;

constraint forall(t in 2..horizon where bars_repeats)(
  if criteria < REVERSALS then made(t) /\ not departs[t - 1] -> visited[t] != visited[t - 1]
  else repeats(t) -> far_end[t] = far_end[t - 2] /\ if t > 2 then not repeats(t - 1) else true endif
  endif
);

% --- The search -----------------------------------------------------------------------------

% Step by step.
solve
  :: int_search(
    if shortest_first then [cost[VISITS]] else [] endif
    ++ [choice | t in Step, choice in first_choices(t) ++ [destination(t), far_end[t]]]
    ++ [cost[VISITS]] ++ stays_on,
    input_order, indomain_min)
  minimize value[stages];
