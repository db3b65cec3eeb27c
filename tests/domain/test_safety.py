"""Dangerous goods and weight: the keys, their files, and what a replay says."""

import logging

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner import AnyOrder, Apart, Cut, FreePlan, Locomotive, Track, Train, Visit, Yard
from planner.domain.language import load_language
from planner.domain.visit_rules import Shunting
from tests.fixtures import GONE, SAFE_INFEASIBLE_RESULT, SAFE_RESULT, SAFE_YARD, document
from tests.support import dijkstra
from tests.support.safety_strategies import safe_stations, safe_trees

FAN = [Track("entry", 0), *(Track(name, 0, parent="entry", capacity=9) for name in "ABG")]
GAS = Cut("gas", ["71", "72"], classes="gas", tonnes=160)
ACID, FLAT = Cut("acid", 1, classes="acid", tonnes=80.5), Cut("flat", 1, tonnes=22)


def refusal(yard, *visits):
    with pytest.raises(planner.PlanError) as error:
        planner.replay(yard, FreePlan(visits))
    return str(error.value)


@given(safe_trees() | safe_stations(), st.randoms(use_true_random=True))
def test_replay_accepts_just_the_visits_of_the_plain_search(yard, rng):
    job, made = dijkstra.Job(yard), []
    state = job.start

    def played():
        now = Shunting(yard)
        for visit in made:
            now.make(visit)
        return now

    def accepted(visit):
        try:
            played().make(visit)
        except planner.PlanError:
            return False
        return True

    for _ in range(5):
        now, legal = played(), {job.named(state, n, to): to for _, n, _, to in job.visits(state)}
        assert len(now.left) == state[3]
        for name, end in job.places:
            standing = now.seen_from(name, planner.End(end))
            visits = [Visit(name, end=end, couple=standing[: n + 1]) for n in range(len(standing))]
            visits += [
                Visit(name, end=end, uncouple=now.string[n:]) for n in range(len(now.string))
            ]
            assert list(map(accepted, visits)) == [visit in legal for visit in visits]
        if legal:
            made.append(rng.choice(list(legal)))
            state = legal[made[-1]]


def test_a_broken_separation_names_the_visit_the_wagons_and_the_rule():
    yard = Yard(FAN, "G", {"A": [FLAT, GAS]}, apart=[Apart("gas", "locomotive", 2, in_="string")])
    assert refusal(yard, Visit("A", couple=["flat"]), Visit("A", couple=["gas"])) == (
        "visit 2: 'gas' (wagons 71 ... 72) has 1 barrier wagon between it and the locomotive, "
        "against the rule: in the string, keep at least 2 barrier wagons between “gas” and the "
        "locomotive"
    )


@pytest.mark.parametrize("track", [None, "G"])
def test_an_unsafe_train_is_named_with_the_visit_that_made_it_up(track):
    train = Train("T", [AnyOrder(["gas", "flat"])], track=track, head="near")
    yard = Yard(FAN, "G", {"A": [FLAT, GAS]}, [train], apart=[Apart("gas", "tail", 1)])
    visits = Visit("A", couple=["flat", "gas"]), Visit("G", uncouple=["flat", "gas"])
    assert refusal(yard, *visits).startswith(
        "visit 2: the cuts on 'G' do not count as train 'T', as 'gas' (wagons 71 ... 72) has no "
        "barrier wagons between it and the tail, against the rule: "
    )
    for other in (evolve(train, head="far"), evolve(train, head=None, track="G")):
        assert planner.replay(evolve(yard, trains=[other]), FreePlan(visits)).trains


def test_each_limit_on_weight_is_named():
    tracks = [evolve(track, max_tonnes=100) if track.id == "B" else track for track in FAN]
    yard = Yard(tracks, "G", {"A": [GAS, ACID], "B": [FLAT, evolve(ACID, id="b")]}, max_tonnes=240)
    assert refusal(yard, Visit("A", couple=["gas", "acid"])) == (
        "visit 1: the string of 'gas' (wagons 71 ... 72) to 'acid' weighs 240.5 t, "
        "over the max_tonnes of 240 t of the yard"
    )
    way_in = refusal(yard, Visit("A", couple=["gas"]), Visit("B", uncouple=["gas"]))
    assert way_in.endswith("160 t, over the max_tonnes of 100 t on the way in to 'B'")
    assert refusal(yard, Visit("B", couple=["flat", "b"])).endswith("on the way out of 'B'")


def test_a_replay_gives_the_weight_and_the_barriers_after_each_visit():
    cuts = [FLAT, evolve(FLAT, id="more"), GAS, evolve(FLAT, id="last", tonnes=None), ACID]
    rules = [Apart("gas", ["locomotive", "acid"], 1)]
    names = [cut.id for cut in cuts]
    visits = Visit("A", couple=names[:3]), Visit("A", couple=names[3:]), Visit("B", uncouple=names)
    replayed = planner.replay(Yard(FAN, "G", {"A": cuts}, apart=rules), FreePlan(visits))
    assert replayed.tonnes == (204, None, 0)
    assert replayed.barriers == (("flat",), ("flat", "last"), ())


def test_a_rule_is_a_sentence_in_both_languages():
    rule = Apart("gas", ["locomotive", "acid"], 2, in_="train", not_counting="open load")
    assert rule.sentence == (
        "in a train, keep at least 2 barrier wagons between “gas” and the locomotive or “acid”, "
        "not counting “open load”"
    )
    assert load_language("ru").of(rule.sentence) == (
        "в составе между вагонами класса «gas» и локомотивом или вагонами класса «acid» должно "
        "быть не менее 2 вагонов прикрытия, не считая вагонов класса «open load»"
    )


def test_a_rule_may_be_given_as_in_a_file():
    given = {"class": "gas", "from": "tail", "wagons": 1, "in": ["train", "string"]}
    assert Yard(FAN, "G", apart=[given]).apart == (Apart("gas", ["tail"], 1),)


def test_classes_and_weights_are_mere_marks_until_a_rule_uses_them():
    plain = Yard(FAN, "G", {"A": [Cut("gas", ["71", "72"])]}, [Train("T", ["gas"])])
    marked = evolve(plain, stock={"A": [GAS]})
    assert (marked.version, marked.features, marked.warnings) == (4, frozenset(), ())
    assert marked.fingerprint == plain.fingerprint
    assert planner.solve(marked, "greedy").working == "trips"
    limited = evolve(marked, max_tonnes=500)
    assert (
        evolve(limited, stock={"A": [evolve(GAS, tonnes=161)]}).fingerprint != limited.fingerprint
    )
    with pytest.raises(planner.InputError, match="max_tonnes"):
        planner.solve(limited, working="trips")


def test_a_misspelt_class_is_warned_of_once(caplog):
    yard = Yard(FAN, "G", {"A": [GAS]}, apart=[Apart("gass", "locomotive", 1)])
    with caplog.at_level(logging.WARNING, "planner"):
        read = planner.yard_from_dict(planner.yard_to_dict(yard))
        planner.check(read, planner.solve(read, "greedy"))
    assert caplog.messages == [
        "a rule names the class 'gass', but no cut has it; did you mean 'gas'?",
        "cut 'gas' has the class 'gas', but no rule names it; did you mean 'gass'?",
    ]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"stock/A/0/tonnes": GONE}, "cut 'gas' has no tonnes, and there is a max_tonnes"),
        ({"stock/A/0/tonnes": 0}, "cut 'gas': tonnes must be more than 0"),
        ({"stock/A/0/tonnes": 1.0005}, "tonnes may have three decimals at most"),
        ({"stock/A/0/class": 3}, "cut 'gas': class must be a word or a list of words, not 3"),
        ({"stock/A/0/class": " "}, "cut 'gas': class must not be blank"),
        ({"tracks/0/max_tonnes": 9}, "only a siding or the assembly track can have max_tonnes"),
        ({"trains/0/head": "west"}, "head must be 'near' or 'far', not 'west'"),
        ({"apart/0/wagons": 0}, "apart, rule 1: wagons must be at least 1"),
        ({"apart/0/from": GONE}, "apart, rule 1: the key 'from' is missing"),
        ({"apart/0/from": []}, "apart, rule 1: from must list at least one"),
        ({"apart/1/in": "yard"}, "apart, rule 2: in must be 'string' or 'train', not 'yard'"),
        ({"apart/0/class": "tail"}, "class must be a class of goods, not 'tail'"),
        (
            {"apart/0/from": [f"c{n}" for n in range(60)]},
            "classes in the separation rules; the limit",
        ),
        ({"apart": [{}] * 201}, "201 separation rules; the limit is 200"),
        ({"version": 3}, 'which version 3 does not allow; write "version": 4'),
    ],
)
def test_a_fault_is_named_alone(changes, fault):
    with pytest.raises(planner.InputError) as error:
        planner.yard_from_dict(document(SAFE_YARD, changes))
    assert [fault in own for own in error.value.faults] == [True]


def test_the_files_of_version_4_open_and_are_written_as_they_are():
    yard, result = planner.read_yard(SAFE_YARD), planner.read_result(SAFE_RESULT)
    assert planner.yard_to_dict(yard) == document(SAFE_YARD)
    assert (result.version, result.fingerprint) == (4, yard.fingerprint)
    assert result.to_dict() == document(SAFE_RESULT)
    assert planner.check(yard, result).cost == result.cost
    assert "barrier" in planner.read_result(SAFE_INFEASIBLE_RESULT).reason


def test_a_snapshot_keeps_the_rules_and_the_rest_of_the_plan_fits_it():
    yard, result = planner.read_yard(SAFE_YARD), planner.read_result(SAFE_RESULT)
    for made in range(len(result.plan.visits) + 1):
        later = planner.advance(yard, result, made)
        assert (later.apart, later.max_tonnes, later.tracks) == (yard.apart, 300, yard.tracks)
        assert all(cut == yard.cuts[name] for name, cut in later.cuts.items())
        planner.replay(later, FreePlan(result.plan.visits[made:]))


def test_the_string_at_the_start_may_break_the_rules_but_not_after_a_visit():
    rules = [Apart("gas", "locomotive", 1)]
    yard = Yard(FAN, "G", locomotive=Locomotive(holding=[GAS, FLAT]), apart=rules, max_tonnes=9)
    assert planner.replay(yard, FreePlan([Visit("A", uncouple=["gas", "flat"])])).tonnes == (0,)
    assert refusal(yard, Visit("A", uncouple=["flat"])).startswith("visit 1: ")
