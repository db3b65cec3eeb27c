% What view.mzn shows of free working.

int: most_steps = most[VISITS];
array[Form] of string: form_kind;
array[CUT] of set of TRACK: parked_on;   % For a cut that can never move: its siding,
array[CUT] of int: parked_at;            % and its place there.
array[CUT] of set of Track: stop_of;     % A fixed cut serves as a buffer stop.
int: ticks_per_minute;
int: tick_length;                        % The model's own tick, in those of `ticks_per_minute`.

% The model has a state for each event and idle step too, so the state of a visit may vary.
array[STEP] of var State: state_after =
  [max(t in Step)(t * (made(t) /\ cost[VISITS] - to_come(t) <= v)) | v in STEP];

function set of int: states_for(int: step) =
  let { int: v = within_plan(step) } in
  if v = 0 then {0} else min(v, least[VISITS])..v + most_events endif;
predicate is_shown(int: step, State: t) =
  if card(states_for(step)) = 1 then true else state_after[within_plan(step)] = t endif;

function set of int: parts_of(TRACK: k) = {n | n in Track where track_numbered[n] = k};
predicate is_in_yard(State: t, Cut: n) = not gone[max(0, t - 1), n];

function var int: visits_to(TRACK: k) = count(t in Step)(made(t) /\ visited[t] in parts_of(k));

predicate goes_to(int: step, TRACK: k) =
  step > 0 /\ step <= cost[VISITS]
  /\ exists(t in states_for(step))(is_shown(step, t) /\ visited[t] in parts_of(k));

predicate is_among_places(int: step, Cut: n, set of int: some) =
  exists(t in states_for(step))(is_shown(step, t) /\ is_in_yard(t, n) /\ place[t, n] in some);

predicate holds(int: step, CUT: c) =
  if cut_number[c] = 0 then false else is_among_places(step, cut_number[c], {in_string}) endif;

predicate stands(int: step, CUT: c, TRACK: k) =
  if cut_number[c] = 0 then k in parked_on[c]
  else is_among_places(step, cut_number[c], parts_of(k)) endif;

predicate leads_to(State: t, CUT: c, CUT: d) =
  if cut_number[c] = 0 then false else
    is_in_yard(t, cut_number[c])
    /\ inner[t, cut_number[c]] in {cut_number[d]} union {stop(k) | k in stop_of[d]}
  endif;

predicate beside(int: step, CUT: c, CUT: d) =
  if card(parked_on[c] intersect parked_on[d]) > 0 then abs(parked_at[c] - parked_at[d]) = 1 else
    exists(t in states_for(step))(is_shown(step, t) /\ (leads_to(t, c, d) \/ leads_to(t, d, c)))
  endif;

predicate has_kind(int: step, CUT: c, string: kind) =
  if not is_a_kind(kind) \/ cut_number[c] = 0 \/ forms = cuts then kind_of[c] = kind else
    exists(t in states_for(step), f in forms_of(cut_number[c]) where form_kind[f] = kind)(
      is_shown(step, t) /\ has_form(t, cut_number[c], f)
    )
  endif;

function var int: clock(int: step) =
  let { var int: ticks = max(t in states_for(step))(is_shown(step, t) * time_at(t)) } in
  assert(tick_length * ub(ticks) <= 1000000000, "the clock could overflow", tick_length * ticks);
