% Limits on the string's weight, and separation rules. This takes the place of no_safety.mzn in
% visits.mzn.

% --- Weight ---------------------------------------------------------------------------------

array[Form] of int: cut_weight;
array[Track] of int: heaviest_in;        % The string on the way in to a visit there.
array[Track] of int: heaviest_out;       % The string after it.

array[State] of var 0..sum(cut_weight): string_weight = array1d(State, [
  sum(c in Cut, f in forms_of(c))(cut_weight[f] * (has_form(t, c, f) /\ place[t, c] = in_string))
  | t in State
]);

constraint forall(t in Step)(
  stands_by(t) \/
  string_weight[t - 1] <= heaviest_in[visited[t]] /\ string_weight[t] <= heaviest_out[visited[t]]
);

% --- Separation -----------------------------------------------------------------------------

% So many barrier wagons stand between each cut of a rule's class and each of the others.
int: rules;
set of int: Rule = 1..rules;
array[Rule] of set of Form: of_class;
array[Rule] of set of Form: kept_from;
array[Rule] of set of Form: barriers;
array[Rule] of int: barrier_wagons;
array[Rule] of bool: from_locomotive;
array[Rule] of bool: from_tail;
set of Rule: string_rules;
set of Rule: train_rules;

array[Train] of set of Track: head_far;  % Where a train keeps the rules, by the end that its
array[Train] of set of Track: head_near; % main-line locomotive takes there.

% As `wagons`, but only those that are barriers for the rule.
array[State, Rule, Item] of var 0..sum(wagons_in): barring;

constraint forall(t in State, q in Rule, i in Item)(
  barring[t, q, i] = if i in Vehicle
    then barring[t, q, inner[t, i]]
      + if i in Cut then is_among(t, i, barriers[q]) * wagons_in[i] else 0 endif
    else 0 endif
);

% Neither of the two is a barrier, so the difference counts just those between them.
predicate far_enough(State: t, Rule: q, Item: one, Item: other) =
  abs(barring[t, q, one] - barring[t, q, other]) >= barrier_wagons[q];

function set of int: cuts_among(set of Form: some) =
  {c | c in Cut where card(forms_of(c) intersect some) > 0};

constraint forall(t in Step, q in string_rules, c in cuts_among(of_class[q]))(
  let {
    var bool: applies = not stands_by(t) /\ is_among(t, c, of_class[q]) /\ place[t, c] = in_string;
  } in
  (applies /\ from_locomotive[q] -> far_enough(t, q, c, locomotive))
  /\ forall(d in cuts_among(kept_from[q]) where d != c)(
    applies /\ is_among(t, d, kept_from[q]) /\ place[t, d] = in_string -> far_enough(t, q, c, d)
  )
);

% Of the cuts on a track, as in `is_train`.
predicate keeps_apart(Train: r, State: t, Track: k, var int: outer, State: before) =
  forall(q in train_rules, c in cuts_among(of_class[q]) where k in head_far[r] union head_near[r])(
    let {
      bool: from_far_end = if k in head_far[r] then from_locomotive[q] else from_tail[q] endif;
      bool: from_near_end = if k in head_far[r] then from_tail[q] else from_locomotive[q] endif;
      var bool: turned = seen_from_far(t, k);
    } in
    place[t, c] = k /\ not is_away(t, before, c) /\ is_among(t, c, of_class[q]) ->
      forall(d in cuts_among(kept_from[q]) where d != c)(
        place[t, d] = k /\ not is_away(t, before, d) /\ is_among(t, d, kept_from[q])
        -> far_enough(t, q, c, d)
      )
      /\ (from_far_end /\ not turned \/ from_near_end /\ turned
        -> barring[t, q, c] >= barrier_wagons[q])
      /\ (from_near_end /\ not turned \/ from_far_end /\ turned
        -> barring[t, q, outer] - barring[t, q, c] >= barrier_wagons[q])
  );
