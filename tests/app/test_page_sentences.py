"""Messages begin with a capital, unless they begin with what a user has typed."""

import pytest

from planner.app.views.sentences import advice_sentence, fault_sentence
from planner.domain.language import Phrase, load_language
from tests.app.support import depot

ENGLISH = load_language("en")


@pytest.mark.parametrize(
    ("advice", "shown"),
    [
        ("pair cannot be reached", "pair cannot be reached"),
        ("ladder is closed", "ladder is closed"),
        ("pairs of wagons", "Pairs of wagons"),
        ("no room for pair", "No room for pair"),
    ],
)
def test_a_reason_keeps_the_names_of_the_yard(advice, shown):
    assert advice_sentence(advice, depot(), ENGLISH) == shown


@pytest.mark.parametrize("lang", ["en", "ru"])
def test_a_fault_gets_a_capital_only_on_the_planners_own_word(lang):
    say, own = load_language(lang), Phrase("app.error.empty")
    assert say.of(own).islower()
    assert fault_sentence(own + "!", say) == say.of(own).capitalize() + "!"
    assert fault_sentence("pair: " + own, say) == f"pair: {say.of(own)}"
    assert fault_sentence("pair", say) == "pair"
