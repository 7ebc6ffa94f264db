import numpy as np
import pytest
from scipy.spatial.distance import cdist

from fabricmap.compute import threads
from fabricmap.compute.layouts.forces.crowd_repulsion import push_in_crowd
from fabricmap.compute.layouts.forces.grid_repulsion import CROWD, push_within
from fabricmap.compute.layouts.forces.mesh_repulsion import MeshRepulsion
from fabricmap.compute.layouts.forces.repulsion import Repulsion


def clumps(count, seed=0, spread=10.0):
    rng = np.random.default_rng(seed)
    return (rng.normal(0, spread, (8, 2))[rng.integers(8, size=count)] + rng.normal(0, 2, (count, 2))).astype(
        np.float32
    )


def summed(points, push):
    """The pushes between all pairs, where ``push`` gives their size at a distance."""
    apart = points[:, None].astype(float) - points
    distance = np.linalg.norm(apart, axis=2)
    np.fill_diagonal(distance, 1)
    return (apart * (push(distance) / distance)[..., None]).sum(axis=1)


@pytest.mark.slow
@pytest.mark.parametrize("count", [3, 32, 33, 1000])
@pytest.mark.parametrize(("t_shaped", "push"), [(True, lambda d: d / (1 + d * d) ** 2), (False, lambda d: 1 / d)])
def test_the_tree_is_close_to_the_sum_over_all_pairs_however_the_points_move(count, t_shaped, push):
    repulsion = Repulsion(count, t_shaped=t_shaped)
    for points in (clumps(count), clumps(count) * np.float32(1.1), clumps(count, seed=1)):
        exact = summed(points, push)
        assert np.linalg.norm(repulsion(points)[:, :2] - exact) < 0.03 * np.linalg.norm(exact)


def test_the_mesh_is_close_to_the_sum_over_all_pairs_however_the_drawing_changes():
    repulsion = MeshRepulsion(900)
    # The second drawing is hardly thicker than the mesh's spacing, which is the worst case.
    for stretch, error in (([1, 1], 0.015), ([2, 0.1], 0.06), ([0.3, 1], 0.015)):
        points = (clumps(900, spread=2) * stretch + [500, -40]).astype(np.float32)
        pushes, exact = repulsion(points), summed(points, lambda d: d / (1 + d * d) ** 2)
        assert np.linalg.norm(pushes[:, :2] - exact) < error * np.linalg.norm(exact)
        assert pushes[:, 2] == pytest.approx((1 / (1 + cdist(points, points) ** 2) ** 2).sum(axis=1), rel=0.08)


def test_a_drawing_too_wide_for_a_mesh_is_left_to_the_tree():
    points = np.append(clumps(500), np.float32([[1e6, 1e6]]), axis=0)
    assert np.array_equal(MeshRepulsion(501)(points), Repulsion(501, t_shaped=True)(points))


@pytest.mark.parametrize("t_shaped", [True, False])
def test_points_in_one_place_do_not_push(t_shaped):
    assert not Repulsion(200, t_shaped=t_shaped)(np.ones((200, 2), np.float32))[:, :2].any()


@pytest.mark.parametrize("softest", [0, 0.5])
@pytest.mark.parametrize("spread", [5, 5000])
def test_the_grid_finds_exactly_the_pairs_within_reach(softest, spread):
    points = clumps(400, spread=spread)
    exact = summed(points, lambda d: (d < 3) / np.maximum(d, softest))
    assert np.allclose(push_within(points, 3, softest)[:, :2], exact, rtol=1e-3, atol=1e-3)


def crowds():
    rng = np.random.default_rng(0)
    return {
        "one pile": rng.normal(0, 1.5, (1500, 2)),
        "a ring": np.exp(2j * np.pi * rng.random(1500)).view(float).reshape(-1, 2) * rng.normal(3, 0.1, (1500, 1)),
        "piles and a far point": np.append(clumps(1500) / 4, [[1e5, 1e5]], axis=0),
        "specks": rng.normal(0, 0.01, (1500, 2)) + 2 * rng.integers(3, size=(1500, 2)),
    }


@pytest.mark.slow
@pytest.mark.parametrize("softest", [0, 0.5])
@pytest.mark.parametrize("shape", crowds())
def test_the_push_in_a_crowd_is_close_to_the_sum_over_the_pairs_within_reach(shape, softest):
    points = crowds()[shape].astype(np.float32)
    exact = summed(points, lambda d: (d < 3) / np.maximum(d, softest))
    assert np.linalg.norm(push_in_crowd(points, 3, softest)[:, :2] - exact) < 0.03 * np.linalg.norm(exact)


@pytest.mark.parametrize(
    ("count", "spread", "crowded"), [(CROWD, 0.1, False), (CROWD + 1, 0.1, True), (9000, 30, False)]
)
def test_only_a_crowd_is_approximated(count, spread, crowded):
    points = np.random.default_rng(0).normal(0, spread, (count, 2)).astype(np.float32)
    assert np.array_equal(push_within(points, 3, 0), push_in_crowd(points, 3, 0)) == crowded


def test_a_crowd_on_one_spot_does_not_push():
    assert not push_within(np.ones((3 * CROWD, 2), np.float32), 3, 0).any()


def test_a_crowd_pushes_alike_with_any_number_of_threads(monkeypatch):
    points, pushes = clumps(40_000), []
    for count in (1, 3):
        monkeypatch.setattr(threads, "core_count", lambda count=count: count)
        pushes.append(push_in_crowd(points, 3, 0.5))
    assert np.array_equal(*pushes)
