"""What the places of labels cover, against a count of points along each line."""

import numpy as np

from fabricmap.tiles.nodelink.label_obstacles import LineGrid, add_lines


def test_a_place_pays_once_for_each_stretch_of_a_line_that_it_hides():
    rng = np.random.default_rng(0)
    lines = np.column_stack([rng.uniform(-100, 400, (40, 4)), rng.uniform(0.05, 1, 40)])
    lines[:5, 2], lines[5:10, 3], lines[10, 2:4] = lines[:5, 0], lines[5:10, 1], lines[10, :2]
    lines[11, :4] = 48, -1000, 48, 1000  # It runs along the border between cells.
    corners = rng.uniform(1, (220, 180), (6, 10, 2))
    places = np.concatenate([corners, corners + rng.uniform(5, (78, 18), (6, 10, 2)), corners, corners], axis=2)
    add_lines(costs := np.zeros((6, 10)), places, *LineGrid.of(lines, 300, 200))

    steps = lines[:, 2:4] - lines[:, :2]
    x, y = np.moveaxis(lines[:, :2] + np.linspace(0, 1, 10_000)[:, None, None] * steps, 2, 0)
    hidden = np.array(
        [
            ((x > left) & (x < right) & (y > top) & (y < bottom)).mean(axis=0) @ (lines[:, 4] * np.hypot(*steps.T))
            for left, top, right, bottom in places[..., :4].reshape(-1, 4) + np.array([-0.5, -0.5, 0.5, 0.5])
        ]
    )
    assert 0 == hidden.min() < 30 < hidden.max()
    np.testing.assert_allclose(costs.ravel(), 60 * hidden / (hidden + 30), atol=0.2)
