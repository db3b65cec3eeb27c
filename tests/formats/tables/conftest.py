import pytest

import planner
from tests.formats.tables.samples import TRACKS, WAGONS


@pytest.fixture
def read(tmp_path):
    """Reads two tables, or three, given as text or bytes."""

    def run(wagons=WAGONS, tracks=TRACKS, trains=None, **options):
        given = {"tracks": tracks, "wagons": wagons} | ({"trains": trains} if trains else {})
        for name, content in given.items():
            path = tmp_path / f"{name}.csv"
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return planner.read_tables(*(tmp_path / f"{name}.csv" for name in given), **options)

    return run


@pytest.fixture
def warnings(caplog):
    def found():
        return [record.fault for record in caplog.records if hasattr(record, "fault")]

    return found
