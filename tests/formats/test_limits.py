import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import planner
from planner.domain.limits import MAX_CUTS, MAX_TRACKS
from planner.formats import json_text
from planner.formats.files import MAX_FILE_BYTES
from planner.formats.json_text import MAX_CONTAINERS, MAX_NESTING, MAX_VALUES, parse_json
from tests.fixtures import YARD, document


def test_the_largest_benchmark_is_well_within_the_limits(tmp_path):
    yard = planner.generate(wagons=30_000, cuts=7500, targets=4000, sidings=300)
    planner.write_yard(yard, tmp_path / "yard.json")
    assert planner.read_yard(tmp_path / "yard.json") == yard
    assert 10 * (tmp_path / "yard.json").stat().st_size < MAX_FILE_BYTES
    assert 10 * len(yard.tracks) < MAX_TRACKS
    assert 10 * len(yard.cuts) < MAX_CUTS


@pytest.mark.parametrize("read", [planner.read_yard, planner.read_result, planner.read_relocation])
def test_a_file_that_is_too_large(tmp_path, read):
    with (tmp_path / "large").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(planner.InputError, match="over the limit of 32 MiB"):
        read(tmp_path / "large")


@pytest.mark.parametrize(
    ("item", "count", "message"),
    [
        ("[", MAX_NESTING, "nested deeper than the limit of 32"),
        ('{"a":', 100_000, "nested deeper than the limit of 32"),
        ("[],", MAX_CONTAINERS, "more lists and objects than the limit of 1,000,000"),
        ("0,", MAX_VALUES, "more values than the limit of 3,000,000"),
        ('{"length":0},', MAX_TRACKS + 1, "more tracks than the limit of 10,000"),
        ('{"wagons":1},', MAX_CUTS + 1, "more cuts than the limit of 100,000"),
        ('{"cuts":[]},', MAX_CUTS + 1, "more trains than the limit of 100,000"),
    ],
)
def test_a_limit_stops_the_reading_before_the_end(tmp_path, item, count, message):
    (tmp_path / "yard.json").write_text(f"[{item * count} this is never parsed")
    with pytest.raises(planner.InputError, match=message):
        planner.read_yard(tmp_path / "yard.json")


@pytest.mark.parametrize(
    ("place", "count", "message"),
    [("tracks", MAX_TRACKS, "10,001 tracks"), ("trains", MAX_CUTS, "100,001 trains")],
)
def test_items_are_counted_before_they_are_checked(place, count, message):
    with pytest.raises(planner.InputError, match=f"^{message}; the limit is"):
        planner.yard_from_dict(document(YARD, {place: [None] * (count + 1)}))


@given(st.lists(st.text('"\\[]{},aя', max_size=12), max_size=4), st.integers(1, 40))
def test_nesting_is_counted_outside_text_only(texts, chunk):
    def nested(depth):
        inner = json.dumps(texts, ensure_ascii=False)
        return f"[{inner}," * (depth - 1) + "0" + "]" * (depth - 1)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_text, "_CHUNK_CHARACTERS", chunk)
        assert parse_json(nested(MAX_NESTING))[0] == texts
        with pytest.raises(planner.InputError, match="nested deeper"):
            parse_json(nested(MAX_NESTING + 1))
