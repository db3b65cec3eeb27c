"""Small maps, drawn in metres east and north."""

import json
import math
from xml.sax.saxutils import quoteattr

_DEGREE = 6_371_009 * math.pi / 180

# The entry 1-2, then the siding 2-3-4, and the lead 2-5 to the sidings 5-6 and 5-7-8.
FAN_NODES = {1: (0, 0), 2: (100, 0), 3: (140, 0), 4: (400, 0)}
FAN_NODES |= {5: (148, 14), 6: (340, 70), 7: (188, 14), 8: (348, 14)}
FAN_WAYS = [[1, 2, 3, 4], [2, 5, 6], [8, 7, 5]]


def elements(nodes, ways):
    """A node is (east, north) and a way is a list of nodes; tags may follow either."""
    for node, (east, north, *tags) in nodes.items():
        lat, lon = 50 + north / _DEGREE, 10 + east / _DEGREE / math.cos(math.radians(50))
        point = {"lat": round(lat, 7), "lon": round(lon, 7)}
        yield {"type": "node", "id": node, **point, "tags": dict(*tags)}
    for way, items in enumerate(ways, start=1):
        tags = items[-1] if isinstance(items[-1], dict) else {}
        refs = [item for item in items if item is not tags]
        yield {"type": "way", "id": way, "nodes": refs, "tags": {"railway": "rail", **tags}}


def as_json(folder, nodes=FAN_NODES, ways=FAN_WAYS):
    (path := folder / "map.json").write_text(json.dumps({"elements": [*elements(nodes, ways)]}))
    return path


def as_xml(folder, nodes=FAN_NODES, ways=FAN_WAYS, order=list):
    lines = []
    for item in order([*elements(nodes, ways)]):
        own = "".join(f' {key}="{item[key]}"' for key in ("id", "lat", "lon") if key in item)
        inner = [f'<nd ref="{node}"/>' for node in item.get("nodes", ())]
        inner += [f'<tag k="{key}" v={quoteattr(text)}/>' for key, text in item["tags"].items()]
        lines.append(f"  <{item['type']}{own}>{''.join(inner)}</{item['type']}>\n")
    (path := folder / "map.osm").write_text(
        f'<osm version="0.6">\n{"".join(lines)}</osm>\n', "utf-8"
    )
    return path


def _yard(name):
    return {"service": "yard", "railway:track_ref": name}


_STOP = {"railway": "buffer_stop"}

# Beside the main line 1-4: three through tracks, the dead end `depot`, and `mill`, facing it.
STATION_NODES = {1: (-500, 0), 2: (0, 0), 3: (900, 0), 4: (1400, 0)}
STATION_NODES |= {5: (100, 12), 6: (160, 22), 7: (220, 32), 8: (800, 12), 9: (740, 22)}
STATION_NODES |= {10: (680, 32), 11: (450, 12), 12: (450, 22), 13: (450, 32)}
STATION_NODES |= {14: (280, 42), 15: (420, 42, _STOP), 16: (620, 42), 17: (470, 42, _STOP)}
STATION_WAYS = [
    [1, 2, 3, 4, {"usage": "main"}],
    [2, 5, 6, 7, {"service": "yard"}],
    [3, 8, 9, 10, {"service": "yard"}],
    [5, 11, 8, _yard("1")],
    [6, 12, 9, _yard("2")],
    [7, 13, 10, _yard("3")],
    [7, 14, 15, _yard("depot")],
    [10, 16, 17, _yard("mill")],
]
