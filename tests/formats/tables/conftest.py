import pytest

import planner
from tests.formats.tables.samples import TRACKS, WAGONS


@pytest.fixture
def read(tmp_path):
    """Reads two tables given as text or bytes."""

    def run(wagons=WAGONS, tracks=TRACKS, **options):
        paths = tmp_path / "tracks.csv", tmp_path / "wagons.csv"
        for path, content in zip(paths, (tracks, wagons), strict=True):
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return planner.read_tables(*paths, **options)

    return run
