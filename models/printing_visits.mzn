% --- Printing a plan ------------------------------------------------------------------------
% An export appends this part to the model, and the names to the data.

array[Cut] of string: cut_name;
array[Track] of string: track_name;
array[Train] of string: train_name;
array[Criterion] of float: minutes_for;
float: tick;                             % In minutes.

% If it is not empty, it tells the planner the yard, the objective and the timing of this output.
string: exported_for :: add_to_output;
string: origin_line =
  if exported_for = "" then "" else "% exported for " ++ exported_for ++ "\n" endif;

% The cuts that are held in one state and not in another, from the locomotive outwards.
function string: held_only(State: t, State: other) =
  let {
    array[int] of Cut: moved =
      [c | c in Cut where fix(place[t, c]) = in_string /\ fix(place[other, c]) != in_string];
  } in
  join(", ", [cut_name[c] | c in sort_by(moved, [-fix(wagons[t, c]) | c in moved])]);

array[State] of var int: visits_by = array1d(State, [cost[VISITS] - to_come(t) | t in State]);
array[Step] of var bool: at_far_end =
  [exists(k in Track)(visited[t] = k /\ seen_from_far(t, k)) | t in Step];

function string: visit_line(Step: t) =
  "visit \(fix(visits_by[t])) to " ++ track_name[fix(visited[t])]
  ++ if fix(at_far_end[t]) then " (far end): " else ": " endif
  ++ if fix(wagons[t, locomotive]) > fix(wagons[t - 1, locomotive])
    then "couple " ++ held_only(t, t - 1) else "uncouple " ++ held_only(t - 1, t) endif
  ++ "\n";

function string: step_lines(Step: t) =
  if fix(visits_by[t]) > fix(visits_by[t - 1]) then visit_line(t) else event_line(t) endif
  ++ concat(["  train " ++ train_name[r] ++ " leaves\n" | r in fix(due[t - 1])..fix(due[t]) - 1]);

output [step_lines(t) | t in Step]
  ++ [
    "train " ++ train_name[r] ++ " stays on " ++ track_name[fix(stays_on[r])] ++ "\n"
    | r in Staying
  ]
  ++ [
    origin_line,
    "visits = \(cost[VISITS]), hauled = \(cost[HAULED]), distance = \(cost[DISTANCE]), minutes = ",
    show_float(0, 3, sum(k in Criterion)(minutes_for[k] * fix(cost[k])))
  ]
  ++ [", reversals = \(cost[k])" | k in Criterion where k = REVERSALS]
  ++ [
    [", late = ", ", finish = "][k - REVERSALS] ++ show_float(0, 3, tick * fix(cost[k]))
    | k in Criterion where k > REVERSALS
  ]
  ++ ["\n"];
