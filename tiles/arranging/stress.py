"""The shape of one connected component, in which distances on paper follow those in the network.

Points are complex numbers. The method is stress majorisation (Gansner, Koren and North, 2004).
"""

import numpy as np
from scipy.sparse import csgraph, csr_array
from scipy.spatial.distance import cdist

from ...store.arrays import Bools, Floats, Ints

_ROUNDS = 70
_MOST_RETRIED, _TRIES = 70, 6
"""A component of up to this many nodes is drawn from this many starts, and the clearest drawing is kept."""
_MOST_CROSSINGS_COUNTED = 250
_PIVOTS, _SMOOTHINGS = 12, 6


def as_rows(points: np.ndarray) -> Floats:
    """Convert complex numbers to rows of x and y."""
    return np.column_stack([np.real(points), np.imag(points)])


def distances(links: csr_array) -> Floats:
    """Return the distance at which each pair of nodes should lie. ``links`` is symmetric, and holds strengths.

    A link is shorter if it is strong and if its ends share neighbours. That parts the subunits of a dense complex, in
    which nearly all nodes are one step apart.
    """
    strength = links.toarray()
    linked = strength > 0
    near = linked + np.eye(len(linked))
    shared, count = near @ near, near.sum(axis=1)
    overlap = shared / (count[:, None] + count - shared)
    lengths = (1.5 - 0.7 * overlap) * (1.6 - 0.6 * (strength / strength.max()) ** 2)
    paths = csgraph.shortest_path(csr_array(np.where(linked, lengths, 0)), "D")
    # A dense complex is enlarged to make room, which would fling its loosely bound members far out.
    return paths ** np.interp(linked.sum() / len(linked), [4, 20], [1, 0.6])


def draw(wanted: Floats, ends: Ints) -> np.ndarray:
    """Return points whose distances are near the ``wanted`` ones. ``ends`` has a row for each link."""
    count, random = len(wanted), np.random.default_rng(0)
    squares = wanted**2
    values, vectors = np.linalg.eigh(squares.mean(axis=0) + squares.mean(axis=1)[:, None] - squares - squares.mean())
    axes = vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0) / 2)
    axes *= np.where(np.cos(np.arange(count)) @ axes < 0, -1, 1)  # An eigenvector's sign is arbitrary.
    # Nodes with the same neighbours start at one point, and only noise can part them.
    noise = random.normal(size=(_TRIES if 4 < count <= _MOST_RETRIED else 1, count, 2)) @ [1, 1j]
    starts = [axes @ [1j, 1] + (0.8 if attempt else 0.05) * shake for attempt, shake in enumerate(noise)]
    drawings = [majorise(wanted, start) for start in starts]
    return min(drawings, key=lambda points: round(_stress(wanted, points) * (1 + 0.04 * _crossings(points, ends)), 6))


def majorise(wanted: Floats, start: np.ndarray, fixed: Bools | None = None) -> np.ndarray:
    """Move points until their distances are near the ``wanted`` ones. Those that are ``fixed`` stay."""
    weights = np.divide(1, wanted**2, out=np.zeros_like(wanted), where=wanted > 0)
    laplacian, pulls, rows = np.diag(weights.sum(axis=1)) - weights, weights * wanted, as_rows(start)
    if fixed is None:
        free, inverse, held = slice(None), np.linalg.inv(laplacian + weights.mean()), 0
    else:
        free = ~fixed
        inverse, held = np.linalg.inv(laplacian[free][:, free]), laplacian[free][:, fixed] @ rows[fixed]
    for _ in range(_ROUNDS):
        ratios = pulls / np.maximum(cdist(rows, rows), 1e-9)
        rows[free] = inverse @ ((ratios.sum(axis=1)[:, None] * rows - ratios @ rows)[free] - held)
    return rows @ [1, 1j]


def _stress(wanted: Floats, points: np.ndarray) -> float:
    apart = wanted > 0
    return float(np.mean((np.abs(points[:, None] - points)[apart] / wanted[apart] - 1) ** 2)) + 0.01


def _crossings(points: np.ndarray, ends: Ints) -> int:
    """Count the pairs of links that cross, unless there are so many links that a few crossings do not matter."""
    if len(ends) > _MOST_CROSSINGS_COUNTED:
        return 0
    start, end = points[ends.T]
    along = np.conj(end - start)[:, None]
    parts = (along * (start - start[:, None])).imag * (along * (end - start[:, None])).imag < -1e-9
    return int((parts & parts.T).sum()) // 2


def on_lattice(links: csr_array, aspect: float) -> np.ndarray:
    """Give each node of a large component a cell of its own, near its neighbours, in time that is about linear.

    The result is each node's column and row, with about ``aspect`` times as many columns as rows. It starts from the
    distances to a few far-apart nodes (Brandes and Pich's pivot MDS, 2006).
    """
    count = len(links.indptr) - 1
    hops, nearest, pivot = np.empty((count, _PIVOTS)), np.full(count, np.inf), 0
    for column in range(_PIVOTS):
        hops[:, column] = csgraph.dijkstra(links, indices=pivot, unweighted=True)
        pivot = int(np.minimum(nearest, hops[:, column], out=nearest).argmax())
    squares = hops**2 - (hops**2).mean(axis=0)
    squares -= squares.mean(axis=1)[:, None]
    points = squares @ np.linalg.eigh(squares.T @ squares)[1][:, -2:] @ [1j, 1]
    columns, total = max(round(np.sqrt(count * aspect)), 1), links.sum(axis=1)
    for _ in range(_SMOOTHINGS):
        for _ in range(3):
            points = 0.3 * points + 0.7 * (links @ points) / total
        row = np.argsort(np.argsort(np.imag(points), kind="stable")) // columns
        column = np.argsort(np.lexsort([np.real(points), row])) % columns
        points = column + row % 2 / 2 + 1j * row
    return points
