% Any station: through sidings, loops, and spurs that face the far end. This takes the place of
% tree.mzn in visits.mzn.
%
% A visit goes to an open end of a track. A through siding is always seen from the side that the
% locomotive is on, and its other end counts as its buffer stop. So a run-round reverses its row:
%
%     from the near side     locomotive      c -> d -> "buffer stop"
%     from the far side      "buffer stop" <- c <- d      locomotive
%
% The visit itself is then the same as in a tree.

% --- Ends and routes ------------------------------------------------------------------------

int: ends;                               % One for each track, then the far ends of through sidings.
set of int: End = 1..ends;
array[End] of Track: track_at;
array[End] of bool: is_far_end;
array[End] of int: headroom;             % The longest string that can be drawn out there.
array[Track] of 0..tracks: shares_with;  % A fixed cut parts a siding into two, with one capacity.
End: start;

set of Track: Through = {track_at[e] | e in tracks + 1..ends};

% A longer string may need another route. Each table is for strings up to its `longest`.
int: tables;
array[1..tables] of int: longest;
array[1..tables, End, End] of int: metres;
array[1..tables, End, End] of int: reversals_on;   % -1 where there is no route.
int: fewest_reversals;

array[State] of var End: end_visited :: add_to_output;
array[State] of var bool: on_far_side = array1d(State, [is_far_end[end_visited[t]] | t in State]);
array[Step] of var 1..tables: table_for =
  [1 + count(n in 1..tables - 1)(length[t - 1, locomotive] > longest[n]) | t in Step];
array[Step] of var 0..max(reversals_on): on_route;

function var int: destination(State: t) = end_visited[t];
function var int: metres_run(Step: t) = metres[table_for[t], end_visited[t - 1], end_visited[t]];
function var int: reversals(Step: t) = made(t) * on_route[t];

constraint end_visited[0] = start /\ forall(t in State)(visited[t] = track_at[end_visited[t]]);
constraint forall(t in Step)(
  on_route[t] = if stands_by(t) then fewest_reversals
    else reversals_on[table_for[t], end_visited[t - 1], end_visited[t]] endif
  /\ on_route[t] >= fewest_reversals
  /\ (stands_by(t) \/ length[t, locomotive] <= headroom[end_visited[t]])
);
constraint forall(t in Step, k in Track where shares_with[k] > k)(
  length[t, outermost[t, k]] + length[t, outermost[t, shares_with[k]]] <= capacity[k]
);

% --- Running round --------------------------------------------------------------------------

array[Step, Cut] of var 1..air: turned_inner;
array[Step, Track] of var 1..stop(assembly): turned_outermost;

function var int: found_inner(Step: t, Vehicle: v) =
  if v = locomotive then inner[t - 1, v] else turned_inner[t, v] endif;
function var int: found_outermost(Step: t) = turned_outermost[t, visited[t]];
function var int: found_outermost(Step: t, Track: k) = turned_outermost[t, k];
predicate seen_from_far(State: t, Track: k) = if k in Through then on_far_side[t] else is_far_end[k] endif;

predicate runs_round(Step: t) = on_far_side[t] != on_far_side[t - 1];

constraint forall(t in Step, c in Cut)(
  let {
    var bool: turns = runs_round(t) /\ place[t - 1, c] in Through /\ not gone[t - 1, c];
  } in
  (turns \/ turned_inner[t, c] = inner[t - 1, c])
  /\ forall(d in Cut where d != c)(turns /\ inner[t - 1, d] = c -> turned_inner[t, c] = d)
  /\ forall(k in Through)(
    (turns /\ outermost[t - 1, k] = c -> turned_inner[t, c] = stop(k))
    /\ (turns /\ inner[t - 1, c] = stop(k) -> turned_outermost[t, k] = c)
  )
);
constraint forall(t in Step, k in Track)(
  k in Through /\ runs_round(t) /\ outermost[t - 1, k] != stop(k)
  \/ turned_outermost[t, k] = outermost[t - 1, k]
);

% --- The redundant bound --------------------------------------------------------------------

% A run-round changes inner neighbours, so here `last_inner` is of the neighbour on the far side.
% A cut that may end last before an open far end needs no coupling, and is never counted.
set of Item: OpenStop = {stop(track_at[e]) | e in End where is_far_end[e]};
set of Track: FarSpur = {k | k in Track where is_far_end[k]};

predicate is_settled(State: t, Cut: c) =
  if card(last_inner[c] intersect OpenStop) > 0 then true else
    let {
      var bool: from_far =
        place[t, c] in FarSpur \/ on_far_side[t] /\ place[t, c] in Through union {in_string};
    } in
    gone[t, c]
    \/ not from_far /\ inner[t, c] in last_inner[c]
    \/ from_far /\ exists(d in last_inner[c] intersect Cut)(inner[t, d] = c)
  endif;
