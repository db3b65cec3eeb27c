% --- Printing the events of a day -----------------------------------------------------------

array[1..first_train - 1] of string: task_name;   % Of the arrivals and the operations.

function string: minutes(int: ticks) = show_float(0, 3, tick * ticks);

function string: event_line(Step: t) =
  let { int: j = fix(task[t]) } in
  if j = 0 then "" else
    "event on " ++ track_name[fix(on_track[t])] ++ ": "
    ++ if j in Arrival then "receive " ++ task_name[j]
      elseif j in Operation then "operation " ++ task_name[j] ++ " of "
        ++ join(", ", [cut_name[c] | c in Cut where fix(served[t, c])])
      else "send " ++ train_name[j - first_train + 1] endif
    ++ " (" ++ minutes(fix(starts[t])) ++ " to " ++ minutes(fix(ends_at[t])) ++ ")\n"
  endif;
