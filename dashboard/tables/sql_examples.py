"""Example queries for the network that is shown. Each also runs unchanged in the sql command."""

from ...store.network.default_layouts import default_node_link
from ...store.schema.annotations import KIND as ANNOTATION
from ...store.schema.clusters import KIND as CLUSTERING
from ...store.storage.sql_views import literal
from ...tiles.geometry import Box
from ..core.session import Session


def examples(session: Session) -> dict[str, str]:
    """Return the queries by title. One that needs a result which the network lacks says so in its first line."""
    state, results = session.state, session.snapshot.network.record.results
    network = literal(state.network)
    fabric, drawing = (
        state.layout if state.view == view and state.layout else next(iter(session.layouts(view)), usual)
        for view, usual in (("fabric", "fabric"), ("node-link", session.snapshot.derived(default_node_link)))
    )
    no_drawing = "" if session.layouts("node-link") else "-- Open the node-link view first, to give the nodes places.\n"
    no_clusters = "" if results.get(CLUSTERING) else "-- Compute clusters first, on the Layouts tab.\n"
    no_terms = "" if results.get(ANNOTATION) else "-- Add annotations first.\n"
    clustering = "modules" if results.get(CLUSTERING, {}).keys() == {"modules"} else "louvain"
    box = _box(session, drawing)
    return {
        "Hubs": f"""SELECT name, label, degree
FROM nodes
WHERE network = {network}
ORDER BY degree DESC, name
LIMIT 20""",
        "The widest zones": f"""SELECT name, last_column - first_column + 1 AS width
FROM fabric_zones
WHERE network = {network}
  AND layout = {literal(fabric)} AND shadows = {str(state.shadows).lower()}
ORDER BY width DESC, name
LIMIT 20""",
        "Nodes inside a box": f"""{no_drawing}SELECT name, x, y
FROM positions
WHERE network = {network} AND layout = {literal(drawing)}
  AND x BETWEEN {box.left:.6g} AND {box.right:.6g}
  AND y BETWEEN {box.top:.6g} AND {box.bottom:.6g}
ORDER BY name""",
        "Links between two clusters": f"""{no_clusters}WITH member AS (  -- Of the two largest, at the coarsest level
  SELECT network, node, name, cluster FROM clusters
  WHERE network = {network} AND clustering = '{clustering}'
  QUALIFY level = max(level) OVER () AND cluster IN (0, 1)
)
SELECT a.name, relation, b.name AS partner, weight
FROM edges
JOIN member a ON a.network = edges.network AND a.node = source
JOIN member b ON b.node = target AND b.cluster <> a.cluster
ORDER BY edge""",
        "Nodes with a term": f"""{no_terms}SELECT DISTINCT annotations.name, terms.name AS term
FROM annotations JOIN terms USING (network, source, term)
WHERE network = {network}
  AND terms.name ILIKE '%transport%'
ORDER BY ALL""",
    }


def _box(session: Session, layout: str) -> Box:
    """Return the viewport of the node-link map, or else a box in the middle of the layout."""
    if layout not in session.layouts("node-link"):
        return Box(-5, -5, 5, 5)
    if session.state.layout == layout and session.state.viewport:
        return session.state.viewport
    extent = session.tile_service.scene(session.snapshot, layout, session.state.style).extent
    across, down = extent.width / 4, extent.height / 4
    return Box(extent.left + across, extent.top + down, extent.right - across, extent.bottom - down)
