"""What has been changed on purpose since each release. For one that is not named, nothing has."""

import re

from planner.domain.language import load_language

_START = {("planner.write_report", "start"), ("planner report", "--start")}
_PACE = ("speed", "coupling_minutes", "reversal_minutes")
NOW_FROM_THE_YARD = {
    "314de5a": {
        *_START,
        *(("planner.write_report", name) for name in _PACE),
        *(("planner report", f"--{name.replace('_', '-')}") for name in _PACE),
        *((f"planner.{name}", "objective") for name in ("solve", "export", "compare")),
        ("planner.comparison.compare", "objective"),
    },
    "28aeb3d": _START,
}
"""Defaults that have become None. Where the yard says nothing, the old value still holds."""

_MAKE_UP_OF_A_TRAIN = re.compile(r"(?:^ {4}.*\n)+|(?<=</b>).*", re.MULTILINE)
_CUT_OR_WAGON = re.compile(r"[“«].*?[”»]|\b\d{3,}\b")


def _without_additions(now, then, say):
    """The heading's date and code, the note on runs inside sidings, and the wagons that moved."""
    added = (
        r"^.* · .* \d{3}-\d{3}\n",
        rf"^{re.escape(say('list.no_run_in'))}\n",
        rf"^\n{say('list.moved')}\n[\s\S]*",
        rf"<h2>{say('list.moved')}</h2>[\s\S]*(?=</section>)",
    )
    for pattern in added:
        now = re.sub(pattern, "", now, flags=re.MULTILINE)
    return now, then


def _without_wagons_of_marks(now, then, say):
    """The short form names the wagons that bear a mark, where it counted them."""
    if say("visit.reading") not in then:
        return now, then
    marks = re.compile(r'^ {12}\S.*|<div class="marks">.*', re.MULTILINE)
    return (marks.sub(lambda own: re.sub(r" \(.*?\)", "", own[0]), text) for text in (now, then))


def _with_ends_of_blocks(now, then, say):
    """The short form lists a train wagon by wagon. Those that were named must keep their order."""
    if say("visit.reading") not in then:
        return now, then
    headings = f"{say('list.make_up')}|{say('list.left')}"
    named = set(_CUT_OR_WAGON.findall(re.split(headings, then)[1]))

    def only_named(train):
        return " ".join(own for own in _CUT_OR_WAGON.findall(train[0]) if own in named) + "\n"

    def reduced(text):
        visits, make_up, sidings = re.split(headings, text)
        return visits + _MAKE_UP_OF_A_TRAIN.sub(only_named, make_up) + sidings

    return reduced(now), reduced(then)


_IN_LISTS = {
    "314de5a": (_without_additions,),
    "28aeb3d": (_without_additions, _without_wagons_of_marks, _with_ends_of_blocks),
}


def comparable(release, now, then, lang):
    """The two lists for people, without what was added or replaced since the release."""
    for amendment in _IN_LISTS.get(release, ()):
        now, then = amendment(now, then, load_language(lang))
    return now, then
