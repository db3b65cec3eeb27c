% Making up trains from cuts of wagons that stand on dead-end sidings.
% The problem is that of doi:10.17308/econ.2024.3/12280; the formulation is our own.
%
% Each trip fetches one cut, its target. The cuts between the target and the exit of its siding
% are blockers: the locomotive pulls them out and drops them on other sidings, far end first.
% To decide: where each blocker goes. To minimise: drops, wagons moved aside and metres run.
%
% A siding is a stack, and the model keeps it as a linked list: each cut points to the one
% under it, which is its neighbour towards the buffer stop.

include "inverse.mzn";

% --- The yard -------------------------------------------------------------------------------

int: trips;
int: cuts;     % Cut t is the target of trip t. Those above `trips` stay in the yard.
int: sidings;

set of int: Trip = 1..trips;
set of int: Cut = 1..cuts;
set of int: Siding = 1..sidings;

% Sizes, capacities and the pull limit share one whole unit.
array[Cut] of int: size;
array[Cut] of int: wagons_in;
array[Cut] of set of Siding: allowed;    % Neither closed nor ruled out by the cut's `only_on`.
array[Siding] of int: capacity;
int: pull_limit;                         % -1 for none.

array[Siding] of int: approach;          % Metres from the assembly track, one way.
array[Siding, Siding] of int: metres;

array[Cut] of Siding: home;              % Where each cut starts,
array[Cut] of int: place;                % counting from 1 at the buffer stop.

% --- The objective --------------------------------------------------------------------------

enum Criterion = {DROPS, WAGONS, DISTANCE};
array[Criterion] of int: least;          % No plan costs less.
array[Criterion] of int: most;           % No plan that costs more is wanted.

% A stage is a weighted sum of what each criterion costs above its least. The last stage is
% minimised; any before it hold the optima of earlier solves.
int: stages;
array[1..stages, Criterion] of int: weight;
array[1..stages] of int: stage_limit;

% For side constraints, view.mzn adds a penalty to the first stage in place of this line.
int: added = 0;

% --- What follows from the data -------------------------------------------------------------

% State t is the yard before trip t, and the last state is the yard when all is done.
int: never = trips + 1;
set of int: State = 1..never;

% Buffer stops are numbered after the cuts, so that every cut has an item under it.
set of int: Item = 1..cuts + sidings;
function int: stop(Siding: s) = cuts + s;
function int: due(Item: i) = min(i, never);

% At the start: the item under each cut, and the cuts from there to the buffer stop.
array[Cut] of set of Cut: beneath =
  [{b | b in Cut where home[b] = home[c] /\ place[b] < place[c]} | c in Cut];
array[Cut] of Item: base =
  [min({stop(home[c])} union {b | b in beneath[c] where place[b] = place[c] - 1}) | c in Cut];

% Nothing disturbs a cut before the trip of the earliest target among it and those beneath it.
array[Cut] of State: first_touch = [min(b in beneath[c] union {c})(due(b)) | c in Cut];

% So only these cuts can be blockers on trip t. All others need no variables.
array[Trip] of set of Cut: loose = [{c | c in t + 1..cuts where first_touch[c] <= t} | t in Trip];
test unmoved(State: t, Cut: c) = t <= first_touch[c];
test gone(State: t, Cut: c) = c < t;

% --- The yard in each state -----------------------------------------------------------------

% The item under each cut. A buffer stop points to the cut at its siding's exit, or to itself
% if there is none, so each siding is a ring. A cut that has left is a ring of its own.
array[State, Item] of var Item: under;
array[State, Item] of var Item: over;

% The siding on which an item stands; of no meaning once a cut has left.
array[State, Item] of var Siding: siding :: add_to_output;
% The space between an item and the end of its siding. Its domain is the rule of capacity.
array[State, Item] of var 0..max([0] ++ capacity): room;
% The trip that will next move an item: the earliest that is due among it and those beneath it.
array[State, Item] of var State: next_touch;

constraint forall(t in State where sidings > 0)(inverse(under[t, ..], over[t, ..]));

constraint forall(t in State, s in Siding)(
  siding[t, stop(s)] = s /\ room[t, stop(s)] = capacity[s] /\ next_touch[t, stop(s)] = never
);

constraint forall(t in State, c in Cut)(
  if gone(t, c) then
    under[t, c] = c /\ siding[t, c] = 1 /\ room[t, c] = 0 /\ next_touch[t, c] = never
  elseif unmoved(t, c) then
    under[t, c] = base[c] /\ siding[t, c] = home[c] /\ next_touch[t, c] = first_touch[c]
    /\ room[t, c] = capacity[home[c]] - size[c] - sum(b in beneath[c])(size[b])
  else
    % A cut that has moved stands on an allowed siding, and takes the rest from its neighbour.
    siding[t, c] in allowed[c]
    /\ under[t, c] != c
    /\ siding[t, c] = siding[t, under[t, c]]
    /\ room[t, c] = room[t, under[t, c]] - size[c]
    /\ next_touch[t, c] = min(due(c), next_touch[t, under[t, c]])
  endif
);

% Each ring holds one siding.
constraint forall(t in State, s in Siding)(siding[t, under[t, stop(s)]] = s);

% --- A trip ---------------------------------------------------------------------------------

function var Siding: source(Trip: t) = siding[t, t];

% Whether an item is a blocker on a trip.
array[Trip, Item] of var bool: blocks = array2d(Trip, Item,
  [if i in loose[t] then next_touch[t, i] = t else false endif | t in Trip, i in Item]);

% Blockers leave the source, and nothing else moves.
constraint forall(t in Trip, c in loose[t])(
  (blocks[t, c] <-> siding[t + 1, c] != siding[t, c])
  /\ (blocks[t, c] -> siding[t + 1, c] != source(t))
  /\ (blocks[t, c] \/ under[t + 1, c] = under[t, c])
  % Redundant, but it lets the solver see across the trips on which a cut stands still.
  /\ (blocks[t, c] \/ room[t + 1, c] = room[t, c])
  /\ (blocks[t, c] \/ next_touch[t + 1, c] = next_touch[t, c])
);

% Whether a blocker is drawn out in the same pull as the cut over it.
array[Trip, Item] of var bool: follows;
constraint forall(t in Trip, i in Item diff loose[t])(not follows[t, i]);

% A pull takes as many whole blockers from the exit as fit the limit.
constraint forall(t in Trip)(
  if pull_limit < 0 then
    forall(c in loose[t])(follows[t, c] <-> blocks[t, c] /\ over[t, c] in Cut)
  else
    let {
      % The length of a blocker's pull, from the locomotive up to and including it.
      array[Item] of var 0..pull_limit: drawn;
    } in
    size[t] <= pull_limit
    /\ forall(i in Item diff loose[t])(drawn[i] = 0)
    /\ forall(c in loose[t])(
      let { var int: ahead = drawn[over[t, c]] } in
      (follows[t, c] <-> blocks[t, c] /\ over[t, c] in Cut /\ ahead + size[c] <= pull_limit)
      /\ drawn[c] = follows[t, c] * ahead + blocks[t, c] * size[c]
    )
  endif
);

% Blockers are put down pull by pull, and within a pull far end first. `turn` rises in that
% order, and is 0 for what stays put. Last in, first out: a blocker lands on what came before it.
constraint forall(t in Trip)(
  let {
    int: gap = card(loose[t]);  % Sets each pull's turns above all those of the pull before.
    array[Item] of var 0..if pull_limit < 0 then gap else gap * gap endif: turn;
  } in
  forall(i in Item diff loose[t])(turn[i] = 0)
  /\ forall(c in loose[t])(
    let { var int: outer = turn[over[t, c]]; var int: landing = turn[under[t + 1, c]] } in
    (turn[c] > 0 <-> blocks[t, c])
    /\ (follows[t, c] -> turn[c] = outer - 1)
    /\ (blocks[t, c] /\ not follows[t, c] -> turn[c] = outer + gap)
    /\ landing <= turn[c] - blocks[t, c]
  )
);

% --- The cost -------------------------------------------------------------------------------

% A drop gives exactly one cut, its innermost, a new neighbour under it.
predicate uncoupled(Trip: t, Cut: c) = under[t + 1, c] != under[t, c];

% A pull runs from the source to the siding of its innermost cut, on to that of each cut
% further out, and back to the source. Cuts of one drop share a siding, so add no metres.
function var int: aside(Trip: t, Cut: c) = blocks[t, c] * metres[source(t), siding[t + 1, c]];
function var int: run_for(Trip: t, Cut: c) =
  (not follows[t, under[t, c]]) * aside(t, c)
  + follows[t, c] * metres[siding[t + 1, c], siding[t + 1, over[t, c]]]
  + (not follows[t, c]) * aside(t, c);

array[Trip] of var int: clearing = [sum(c in loose[t])(run_for(t, c)) | t in Trip];

array[Criterion] of var 0..max(most): cost :: add_to_output;
constraint cost[DROPS] = sum(t in Trip, c in loose[t])(uncoupled(t, c));
constraint cost[WAGONS] = sum(t in Trip, c in loose[t])(wagons_in[c] * blocks[t, c]);
constraint cost[DISTANCE] = sum(t in Trip)(2 * approach[source(t)] + clearing[t]);

% Counting from the least keeps the weighted sums small: many solvers have 32-bit integers.
array[Criterion] of var 0..max(most): excess;
array[1..stages] of var min(0, lb(added))..max(stage_limit): value;
constraint forall(k in Criterion)(cost[k] = least[k] + excess[k] /\ cost[k] <= most[k]);
constraint forall(n in 1..stages)(
  value[n] = sum(k in Criterion)(weight[n, k] * excess[k]) + (n = 1) * added
  /\ value[n] <= stage_limit[n]
);

% --- Redundant bounds -----------------------------------------------------------------------
% They rule out no plan. They charge for a poor choice when it is made, not trips later.

% A coupling is bad if the inner cut is due first. None is left at the end, and a drop undoes
% one coupling and makes one. So the drops are the bad couplings at the start, plus one for each
% good coupling undone, plus one for each bad coupling made.
predicate bad(State: t, Cut: c) = under[t, c] < due(c);
function var 0..2: wasted(Trip: t, Cut: c) =
  (uncoupled(t, c) /\ not bad(t, c)) + (uncoupled(t, c) /\ bad(t + 1, c));

constraint redundant_constraint(
  cost[DROPS] = count(c in Cut)(base[c] < due(c)) + sum(t in Trip, c in loose[t])(wasted(t, c))
);

% A cut over an earlier target moves once, and once more each time that it lands over one.
predicate moves_again(Trip: t, Cut: c) = blocks[t, c] /\ next_touch[t + 1, c] < due(c);

constraint redundant_constraint(
  cost[WAGONS] = sum(c in Cut where first_touch[c] < due(c))(wagons_in[c])
    + sum(t in Trip, c in loose[t])(wagons_in[c] * moves_again(t, c))
);

% Clearing a target takes at least the run to any one blocker's new siding and back.
constraint redundant_constraint(forall(t in Trip, c in loose[t])(clearing[t] >= 2 * aside(t, c)));

% --- The search -----------------------------------------------------------------------------

% Trip by trip, and roughly far end first: the cuts that started on the source, then the others.
function array[int] of Cut: in_order(Trip: t) =
  let { array[int] of Cut: listed = [c | c in loose[t]] } in
  sort_by(listed, [(first_touch[c] mod t) * cuts + place[c] | c in listed]);

% For each blocker, first try to waste no drop and no second move. Then take the lowest-numbered
% neighbour: the one due soonest, which saves the others for cuts that need them more.
function array[int] of var int: choices(Trip: t, Cut: c) =
  [wasted(t, c), moves_again(t, c)]
  ++ if weight[stages, DISTANCE] > 0 then [aside(t, c)] else [] endif
  ++ [under[t + 1, c]];

solve
  :: seq_search([
    int_search(choices(t, c), input_order, indomain_min) | t in Trip, c in in_order(t)
  ])
  minimize value[stages];
