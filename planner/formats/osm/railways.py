"""The map as trains of each gauge find it."""

from planner.errors import InputError
from planner.formats.osm.extract import Extract
from planner.formats.osm.gauge import Gauge
from planner.formats.osm.network import Network
from planner.formats.osm.stretches import Stretches

MAX_GAUGES = 50


class Railways:
    """`network` has the rails of every gauge."""

    def __init__(self, extract: Extract) -> None:
        if not extract.ways:
            raise InputError("the map has no railway: no way is tagged railway=rail")
        self._extract = extract
        self._gauges = {way.gauge for way in extract.ways.values() if not way.out_of_use}
        if not self._gauges:
            causes = sorted({str(way.out_of_use) for way in extract.ways.values()})
            raise InputError(f"the map has no railway in use: each is {' or '.join(causes)}")
        if len(self._gauges) > MAX_GAUGES:
            raise InputError(f"more gauges than the limit of {MAX_GAUGES}; cut out a smaller area")
        self.network = Network(extract)
        if not self.network.links:
            raise InputError("the map has railways, but not their nodes; download it with them")
        self._without = {frozenset[Gauge](): Stretches(self.network)}

    def entered(self, entry: int, towards: int) -> Stretches:
        """For a train that stands on the rails between these two neighbours."""
        gauge = self.network.links[entry][towards].gauge
        others = frozenset(filter(gauge.differs, self._gauges))
        if others not in self._without:
            self._without[others] = Stretches(Network(self._extract, others))
        return self._without[others]
