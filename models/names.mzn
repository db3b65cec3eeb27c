% --- The user's names -----------------------------------------------------------------------
% A member of an enum is a noun and a name, such as 'cut coal' or 'track S1'. In it, any sign but
% a letter, a digit, a space, `_`, `.` or `-` is written as in a URL. `cut` and `track` take any name.

enum CUT;                                % Every cut, even one that the model leaves out.
enum TRACK;                              % The sidings, and the assembly track.

array[CUT] of string: cut_id;
array[TRACK] of string: track_id;
array[CUT] of string: kind_of;           % At the start. It is "" for none.
array[CUT] of int: wagons_of;
array[int] of string: class_name;
array[int] of set of CUT: class_cuts;
array[int] of string: mark_label;        % Some wagon of each of the `mark_cuts` bears the mark.
array[int] of string: mark_text;
array[int] of set of CUT: mark_cuts;

array[CUT] of int: cut_number;           % In the model, or 0 for one that it leaves out.
array[int] of TRACK: track_numbered;     % By the model's number of a siding or track.

function int: place_of_name(string: noun, string: name, array[int] of string: names) =
  let { set of int: found = {n | n in index_set(names) where names[n] = name} } in
  assert(card(found) > 0, "the yard has no " ++ noun ++ " '" ++ name ++ "'", min(found));

function CUT: cut(string: name) = to_enum(CUT, place_of_name("cut", name, array1d(cut_id)));
function TRACK: track(string: name) =
  to_enum(TRACK, place_of_name("siding", name, array1d(track_id)));
function set of CUT: with_class(string: name) = class_cuts[place_of_name("class", name, class_name)];
function set of CUT: with_mark(string: label, string: text) = mark_cuts[place_of_name(
  "mark", label ++ ": " ++ text, [mark_label[n] ++ ": " ++ mark_text[n] | n in index_set(mark_label)]
)];
