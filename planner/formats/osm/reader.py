"""From a map file to tracks, or to the yards that it holds."""

from planner.domain.values import plain_number, shown
from planner.errors import InputError
from planner.formats.files import PathLike, reading
from planner.formats.osm.cautions import tell_of_ends, warn_of_gauges
from planner.formats.osm.extract import Extract
from planner.formats.osm.geometry import compass
from planner.formats.osm.layout import Layout, lay_out
from planner.formats.osm.likely_yards import LikelyYard, likely_yards
from planner.formats.osm.network import Network
from planner.formats.osm.railways import Railways
from planner.formats.osm.sources import read_extract
from planner.formats.osm.tree import Branch, cut_tree
from planner.formats.tables.notes import tell, warn
from planner.formats.tables.units import CLEARANCE, WAGON_LENGTH, Scale

_OTHER_ENTRIES = "leave out --entry to list the likely yards"


def read_osm(
    path: PathLike,
    entry: int,
    towards: int | None = None,
    *,
    wagon_length: float = WAGON_LENGTH,
    clearance: float = CLEARANCE,
    main_line: bool = False,
) -> Layout:
    """The tree of tracks that a train reaches from the node `entry` without reversing.

    `towards` is any node in the direction of the sidings; it is needed where they lie in more
    than one. The main line is followed only with `main_line`. What is left out also goes to the
    logger `planner`, which by default prints it on standard error.
    """
    scale = Scale(wagon_length, clearance)
    with reading(path):
        railways = _railways(read_extract(path))
        root = _tree(railways, plain_number(entry), plain_number(towards), main_line)
        stretches = railways.entered(*root.stretches[0].nodes[:2])
        layout = lay_out(root, stretches, scale)
    tell(f"Capacity follows from length: {scale}.")
    tell_of_ends(root, layout, stretches.network)
    warn_of_gauges(root)
    for omission in layout.left_out:
        tell(f"Left out {omission}.")
    if not root.children:
        warn(f"no sidings fan out from this entry, so there is only one track; {_OTHER_ENTRIES}")
    return layout


def find_yards(path: PathLike) -> list[LikelyYard]:
    """The likely yards in a map file, largest first, with the nodes that `read_osm` needs."""
    with reading(path):
        extract = read_extract(path)
        return likely_yards(_railways(extract), extract.places)


def _railways(extract: Extract) -> Railways:
    railways = Railways(extract)
    if not extract.has_node_tags:
        warn(
            "no node on the rails has tags, so buffer stops, level crossings and slips go unseen; "
            "download the nodes with their tags (in Overpass, `out body`)"
        )
    return railways


def _tree(railways: Railways, entry: int, towards: int | None, main_line: bool) -> Branch:
    network = railways.network
    trees = {
        arm: cut_tree(railways.entered(entry, arm), entry, arm, main_line=main_line)
        for arm in _arms(network, entry, towards)
    }
    if len(trees) == 1:
        return next(iter(trees.values()))
    yards = {arm: tree for arm, tree in trees.items() if tree.children}
    choices = [
        f"node {arm} ({compass(network.heading(entry, arm))}, {len(tree.sidings())} sidings)"
        for arm, tree in yards.items()
    ]
    if len(yards) > 1:
        raise InputError(
            f"sidings lie in several directions from node {entry}; "
            f"give --towards with one of: {', '.join(choices)}"
        )
    if not yards:
        raise InputError(f"no sidings fan out from node {entry}; {_OTHER_ENTRIES}")
    tell(f"Went towards {choices[0]}, the only direction with sidings.")
    return next(iter(yards.values()))


def _arms(network: Network, entry: int, towards: int | None) -> list[int]:
    for node in (entry,) if towards is None else (entry, towards):
        if not isinstance(node, int):
            raise InputError(f"a node is given by its number, not by {shown(node)}")
        if node not in network.links:
            for way, cause in network.barred.get(node, {}).items():
                raise InputError(f"node {node} is on way {way}, which is {cause}; {_OTHER_ENTRIES}")
            raise InputError(f"node {node} is not on a railway in this file; {_OTHER_ENTRIES}")
    if towards is None:
        return sorted(network.links[entry])
    if towards == entry:
        raise InputError("--towards must be another node than --entry")
    if (arm := network.first_step(entry, towards)) is None:
        raise InputError(f"no rails lead from node {entry} to node {towards}")
    return [arm]
