import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from fabricmap.compute.layouts.forces.overlap_removal import separate
from fabricmap.compute.layouts.forces.rigid_bodies import RigidBodies


def scene(seed=0, count=8):
    """Bodies of one to four nodes whose springs are all at rest in one known arrangement."""
    rng = np.random.default_rng(seed)
    body = np.repeat(np.arange(count), np.arange(count) % 4 + 1)
    offsets = 0.1 * (rng.normal(size=len(body)) + 1j * rng.normal(size=len(body)))
    offsets -= np.array([offsets[body == index].mean() for index in body])
    centres = rng.random(count) + 1j * rng.random(count)
    at_rest, nodes = offsets + centres[body], np.arange(len(body))
    bodies = RigidBodies(offsets, body, nodes, nodes, np.abs(at_rest[:, None] - at_rest).astype(np.float32))
    return bodies, centres, np.exp(2j * np.pi * rng.random(count))


def stress(bodies, centres, turns):
    points = centres[bodies.body] + bodies.offsets * turns[bodies.body]
    return ((np.abs(points[:, None] - points) - bodies.lengths) ** 2).sum()


def test_no_step_of_the_simulation_raises_the_stress():
    bodies, centres, turns = scene()
    centres, stresses = centres[::-1].copy(), []
    for _ in range(30):
        stresses.append(stress(bodies, centres, turns))
        centres, turns = bodies.relax(centres, turns, 1)
    assert (np.diff(stresses) < 1e-6).all()
    assert stresses[-1] < stresses[0] / 5


def test_the_simulation_moves_and_turns_disturbed_bodies_back():
    bodies, centres, turns = scene()
    assert stress(bodies, *bodies.relax(centres + 0.1 * turns, turns**0.2, 500)) < 1e-2


def test_annealing_finds_the_rotations():
    bodies, centres, turns = scene()
    assert stress(bodies, centres, bodies.anneal(centres, turns, 40, np.random.default_rng(0))) < 0.01 * stress(
        bodies, centres, turns
    )


@pytest.mark.parametrize("spread", [0, 10, 100])
def test_discs_end_apart_and_close_by(spread):
    rng = np.random.default_rng(spread)
    radii = np.append(rng.uniform(0.5, 2, 400), 30)
    placed = separate(rng.normal(0, spread, (401, 2)), radii)
    assert (pdist(placed) >= squareform(radii[:, None] + radii, checks=False) - 1e-9).all()
    assert np.abs(placed).max() < 4 * spread + 2 * np.sqrt((radii**2).sum())


def test_discs_that_are_apart_stay_where_they_are():
    centres = np.array([[0.0, 0], [3, 0], [-7, -7]])
    assert np.array_equal(separate(centres, np.array([1.0, 2, 3])), centres)
