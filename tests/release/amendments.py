"""What has been changed on purpose in the lists for people. `tests/reports` holds the new parts."""

import re

from planner.domain.language import load_language


def comparable(now, then, lang):
    """The two lists, without the parts that were added since, and those that were replaced."""
    say = load_language(lang)
    added = (
        r"^.* · .* \d{3}-\d{3}\n",
        rf"^{re.escape(say('list.no_run_in'))}\n",
        rf"^\n{say('list.moved')}\n[\s\S]*",
        rf"<h2>{say('list.moved')}</h2>[\s\S]*(?=</section>)",
    )
    for pattern in added:
        now = re.sub(pattern, "", now, flags=re.MULTILINE)
    if say("visit.reading") not in then:
        return now, then
    return _without_replaced(now, say), _without_replaced(then, say)


def _without_replaced(text, say):
    """The short form names the wagons that bear a mark, and lists each train wagon by wagon."""
    visits, make_up, sidings = re.split(f"{say('list.make_up')}|{say('list.left')}", text)
    marks = r'^ {12}\S.*|<div class="marks">.*'
    visits = re.sub(marks, lambda own: re.sub(r" \(.*?\)", "", own[0]), visits, flags=re.MULTILINE)
    return visits + re.sub(r"^ {4}.*\n|</b>.*", "", make_up, flags=re.MULTILINE) + sidings
