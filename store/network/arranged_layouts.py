"""Reading and storing the layouts that were arranged by hand, which hold only part of a network."""

from ..graph import Graph
from ..schema.arrangements import ARRANGED, EDGES, NODES, Arrangement
from ..storage.manifest import ResultRecord
from .network import Network, Result
from .selection import Selection, among


def is_arranged(layout: ResultRecord) -> bool:
    """Return whether a stored layout is an arrangement, and so may lack some of the network's nodes."""
    return NODES in layout.tables


def read_arrangement(network: Network, layout: ResultRecord) -> Arrangement:
    """Read a stored layout for which ``is_arranged`` holds."""
    return Arrangement.from_tables(network.read(layout.tables[NODES]), network.read(layout.tables[EDGES]))


def store_arrangement(network: Network, name: str, arrangement: Arrangement, taken_from: str) -> None:
    """Store an arrangement as the layout ``name``. ``taken_from`` names the layout whose colours it goes on using."""
    network.save([Result("layout", name, ARRANGED, {"from": taken_from}, 0.0, arrangement.to_tables())])


def source_layout(network: Network, layout: ResultRecord) -> ResultRecord:
    """Return the layout that an arrangement was taken from if that is still stored, and otherwise ``layout``."""
    stored = network.record.results["layout"]
    return stored.get(layout.parameters.get("from", ""), layout) if is_arranged(layout) else layout


def shown_part(arrangement: Arrangement, graph: Graph) -> Selection:
    """Return the nodes of an arrangement that are not hidden, and its edges among them."""
    nodes, edges = arrangement.nodes[~arrangement.hidden], arrangement.edges
    return Selection(nodes, edges[among(graph.source[edges], nodes) & among(graph.target[edges], nodes)])
