% --- Printing a plan ------------------------------------------------------------------------
% An export appends this part to the model, and the names to the data.

array[Cut] of string: cut_name;
array[Siding] of string: siding_name;
array[Trip] of string: train_name;

% If it is not empty, it tells the planner the yard, the objective and the timing of this output.
string: exported_for :: add_to_output;
string: origin_line =
  if exported_for = "" then "" else "% exported for " ++ exported_for ++ "\n" endif;

% The cuts of a drop, from the exit inwards, given the innermost of them.
function string: cuts_from(Trip: t, Cut: c) =
  let { Item: outer = fix(over[t, c]) } in
  if fix(follows[t, c]) /\ fix(over[t + 1, c]) = outer then
    cuts_from(t, outer) ++ ", " ++ cut_name[c]
  else cut_name[c] endif;

% The drops of a pull in the order made, given its innermost cut.
function string: drops_from(Trip: t, Cut: c) =
  if fix(under[t + 1, c]) != fix(under[t, c]) then
    "    drop " ++ cuts_from(t, c) ++ " on " ++ siding_name[fix(siding[t + 1, c])] ++ "\n"
  else "" endif
  ++ if fix(follows[t, c]) then drops_from(t, fix(over[t, c])) else "" endif;

% The pulls that clear everything over an item, in the order made.
function string: pulls_over(Trip: t, Item: i) =
  let { Item: c = fix(over[t, i]) } in
  if c > cuts then ""
  elseif fix(follows[t, i]) then pulls_over(t, c)
  else pulls_over(t, c) ++ "  pull\n" ++ drops_from(t, c)
  endif;

output [
  "trip \(t), train " ++ train_name[t] ++ ": " ++ cut_name[t]
  ++ " from " ++ siding_name[fix(siding[t, t])] ++ "\n" ++ pulls_over(t, t)
  | t in Trip
] ++ [origin_line]
  ++ ["drops = \(cost[DROPS]), wagons = \(cost[WAGONS]), distance = \(cost[DISTANCE])\n"];
