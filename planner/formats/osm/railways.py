"""The map as trains of each gauge find it."""

from planner.domain.language import Phrase, joined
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
            raise InputError(Phrase("in_map.no_railway"))
        self._extract = extract
        self._gauges = {way.gauge for way in extract.ways.values() if not way.out_of_use}
        if not self._gauges:
            causes = sorted({Phrase(f"barred.{way.out_of_use}") for way in extract.ways.values()})
            raise InputError(
                Phrase("in_map.none_in_use", causes=joined(Phrase("value.or"), causes))
            )
        if len(self._gauges) > MAX_GAUGES:
            raise InputError(Phrase("in_map.many_gauges", limit=MAX_GAUGES))
        self.network = Network(extract)
        if not self.network.links:
            raise InputError(Phrase("in_map.no_nodes"))
        self._without = {frozenset[Gauge](): Stretches(self.network)}

    def entered(self, entry: int, towards: int) -> Stretches:
        """For a train that stands on the rails between these two neighbours."""
        gauge = self.network.links[entry][towards].gauge
        others = frozenset(filter(gauge.differs, self._gauges))
        if others not in self._without:
            self._without[others] = Stretches(Network(self._extract, others))
        return self._without[others]
