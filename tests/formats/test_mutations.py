"""A spoilt file is accepted or refused cleanly, and the schemas agree with the readers."""

import json
import re
from contextlib import suppress
from copy import deepcopy
from importlib.resources import files

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from jsonschema import Draft7Validator

import planner
from planner import Arrival, Cut, Operation, Track, Train
from planner.domain.keys import keys_of
from planner.domain.plan import events_of
from planner.formats.result_json import FREE_CHECKS, RESULT_CHECKS
from planner.formats.yard_json import YARD_CHECKS
from tests.fixtures import (
    BARE_RESULT,
    DAY_RESULT,
    DAY_YARD,
    FREE_INFEASIBLE_RESULT,
    FREE_RESULT,
    FREE_YARD,
    GONE,
    INFEASIBLE_RESULT,
    RESULT,
    SAFE_RESULT,
    SAFE_YARD,
    TIMED_RESULT,
    TIMED_YARD,
    YARD,
    change,
    document,
)
from tests.support import day_strategies, free_strategies, station_strategies
from tests.support.safety_strategies import safe_stations
from tests.support.strategies import objectives, yards

SCHEMAS = {
    kind: json.loads((files("planner") / "schemas" / f"{kind}.schema.json").read_text())
    for kind in ("yard", "result")
}
VALIDATORS = {kind: Draft7Validator(schema) for kind, schema in SCHEMAS.items()}
SAMPLES = [YARD, RESULT, INFEASIBLE_RESULT, FREE_YARD, FREE_RESULT, FREE_INFEASIBLE_RESULT]
SAMPLES += [TIMED_YARD, TIMED_RESULT, SAFE_YARD, SAFE_RESULT, DAY_YARD, DAY_RESULT]

# What JSON Schema cannot say: relations between items, decimals, and the ratio of weights.
BEYOND_A_SCHEMA = re.compile(
    "unknown (parent|siding|cut|assembly)|entry track|loop of|dead end|only a siding"
    "|is repeated|overfull|longer than|two trains|not in it|two decimals|the weights exceed"
    "|not a siding|listed twice|has deliver_to|version [123] does not allow"
    "|no tonnes|three decimals"
    "|hang together|open end|is not open|is fixed, so|has due but|cannot have leaves|siding needs"
    "|is no operation|no operation yields|split the cut|longest of its tracks|must end after"
    "|but no (kind|wagons)|must change that|both from and|only an operation has|only version 4"
    "|would weigh over|never on the assembly|has events, but no"
)
ODD_VALUES = [
    *(None, True, -1, 0, 0.005, 1.0, 2, 1.5, 10**6, 10**6 + 1, 2**63, 1e300),
    *("", "A", "optimal", "unknown", [], ["A"], ["drops", "drops"], [1], {}, {"drops": 0}, GONE),
]


def places(content, prefix=""):
    """Every place in a document, and a new one in each list and object."""
    if isinstance(content, dict | list):
        yield prefix + ("extra" if isinstance(content, dict) else "+")
        for key in content if isinstance(content, dict) else range(len(content)):
            yield f"{prefix}{key}"
            yield from places(content[key], f"{prefix}{key}/")


def assert_agreement(sample, content):
    kind = "yard" if sample.stem == "yard" else "result"
    try:
        (planner.yard_from_dict if kind == "yard" else planner.result_from_dict)(content)
    except planner.InputError as error:
        of_shape = [fault for fault in error.faults if not BEYOND_A_SCHEMA.search(fault)]
        assert not (of_shape and VALIDATORS[kind].is_valid(content)), of_shape
    else:
        VALIDATORS[kind].validate(content)


def test_the_schemas_are_valid_and_have_the_keys_of_the_readers():
    for schema in SCHEMAS.values():
        Draft7Validator.check_schema(schema)
    assert SCHEMAS["yard"]["properties"].keys() == YARD_CHECKS.keys()
    assert SCHEMAS["result"]["properties"].keys() == RESULT_CHECKS.keys() | FREE_CHECKS.keys()
    for item in (Track, Cut, Train, Arrival, Operation):
        described = SCHEMAS["yard"]["definitions"][item.__name__.lower()]
        assert described["properties"].keys() == {key.written for key in keys_of(item).values()}


@settings(max_examples=20)
@given(yards(), objectives)
def test_what_is_written_fits_the_schemas(yard, objective):
    VALIDATORS["yard"].validate(planner.yard_to_dict(yard))
    VALIDATORS["result"].validate(planner.solve(yard, "greedy", objective=objective).to_dict())


def by_rule_of_thumb(yard, **options):
    """An operation on wagons behind a fixed cut is refused."""
    try:
        return planner.solve(yard, "greedy", **options)
    except planner.UnsupportedError as error:
        if "stands behind the fixed cut" not in str(error):
            raise
        reject()


@settings(max_examples=150)
@given(
    free_strategies.yards()
    | station_strategies.stations()
    | station_strategies.shifts()
    | safe_stations()
    | day_strategies.days(),
    free_strategies.objectives | station_strategies.objectives_of_a_shift,
)
def test_what_free_working_writes_fits_the_schemas_and_reads_back(yard, objective):
    result = by_rule_of_thumb(yard, working="free", objective=objective, speed=7.5)
    written = json.loads(json.dumps([planner.yard_to_dict(yard), result.to_dict()]))
    VALIDATORS["yard"].validate(written[0])
    VALIDATORS["result"].validate(written[1])
    assert planner.yard_from_dict(written[0]) == yard
    read = planner.result_from_dict(written[1])
    assert read == result
    assert read.version >= yard.version
    planner.check(yard, read)


@pytest.mark.parametrize(
    "sample", SAMPLES, ids=lambda sample: f"{sample.parent.name}-{sample.stem}"
)
def test_schema_and_reader_agree_on_every_odd_value_in_every_kind_of_place(sample):
    kinds = {re.sub(r"\d+", "n", place): place for place in places(document(sample))}
    for place in [*kinds.values(), "$schema"]:
        for value in ODD_VALUES:
            if value is not GONE or not place.endswith(("extra", "+", "$schema")):
                assert_agreement(sample, document(sample, {place: value}))


json_values = st.recursive(
    st.sampled_from(ODD_VALUES[:-1]) | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["id", "ID", "wagons", "cuts", "to", "\ud800"]), inner)
    ),
    max_leaves=4,
)


@st.composite
def mutated_values(draw, sample):
    """Up to three values replaced, by anything at all or by another part of the same file."""
    content = document(sample)
    for _ in range(draw(st.integers(1, 3))):
        place = draw(st.sampled_from(list(places(content))))
        value = draw(st.sampled_from(list(parts(content))) | json_values)
        change(content, place, deepcopy(value))
    return json.dumps(content).encode()


def parts(content):
    yield content
    if isinstance(content, dict | list):
        for inner in content.values() if isinstance(content, dict) else content:
            yield from parts(inner)


@st.composite
def mutated_bytes(draw, sample):
    encoding = draw(st.sampled_from(["utf-8", "utf-8", "utf-16"]))
    content = sample.read_text(encoding="utf-8").encode(encoding)
    start = draw(st.integers(0, len(content)))
    end = start + draw(st.sampled_from([0, 1, 2, 9, len(content)]))
    patch = st.binary(max_size=4) | st.text('"\\[]{},:-.0e', max_size=4).map(str.encode)
    return content[:start] + draw(patch) + content[end:]


def mutated(*samples):
    return st.one_of(way(sample) for sample in samples for way in (mutated_values, mutated_bytes))


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("mutations") / "file.json"


def read_or_refuse(read, path, content):
    path.write_bytes(content)
    try:
        return read(path)
    except planner.InputError as error:
        refusal = error
    assert refusal.source == str(path)
    assert refusal.faults
    assert all(fault.isprintable() for fault in refusal.faults)
    return None


@settings(max_examples=3 * settings().max_examples)
@given(mutated(YARD, FREE_YARD, TIMED_YARD, SAFE_YARD, DAY_YARD))
def test_a_mutated_yard_is_refused_or_can_be_used(path, content):
    if yard := read_or_refuse(planner.read_yard, path, content):
        planner.check(yard, by_rule_of_thumb(yard))
        planner.write_yard(yard, path)
        assert planner.read_yard(path) == yard


@settings(max_examples=3 * settings().max_examples)
@given(
    mutated(
        RESULT, BARE_RESULT, INFEASIBLE_RESULT, FREE_RESULT, TIMED_RESULT, SAFE_RESULT, DAY_RESULT
    )
)
def test_a_mutated_result_is_refused_or_can_be_checked(path, content):
    if result := read_or_refuse(planner.read_result, path, content):
        yard = planner.read_yard((YARD, FREE_YARD, TIMED_YARD, SAFE_YARD)[result.version - 1])
        yard = planner.read_yard(DAY_YARD) if events_of(result.plan) else yard
        with suppress(planner.InputError, planner.PlanError):
            planner.check(yard, result)
        planner.write_result(result, path)
        assert planner.read_result(path) == result
