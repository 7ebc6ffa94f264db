"""FragViz's physics: rigid bodies with springs between their nodes (Stajdohar et al. 2010, equations 3 to 9).

Points of the plane are complex numbers here, so that to rotate is to multiply.
"""

from dataclasses import dataclass

import numpy as np
from numba import njit

from ....store.arrays import Floats, Ints
from ...threads import in_slices
from .reproducible import LANES, Plane, direction, magnitude, multiply, rotation, take_total

_AT_REST = 1e-4
"""A move below this share of a spring of length 1 is negligible."""


@dataclass(frozen=True, eq=False)
class RigidBodies:
    """Rigid groups of nodes, with a spring from each peg to each anchor of another body.

    Pegs are the nodes that feel the springs, and anchors the nodes that hold their other ends. In a small network every
    node is both, and in a large one they are samples.
    """

    offsets: Plane
    """Each node's position relative to the centre of its body."""
    body: Ints
    """Each node's body."""
    pegs: Ints
    """The pegs, of which each body needs at least one."""
    anchors: Ints
    lengths: Floats
    """The springs' rest lengths as float32, with a row for each peg and a column for each anchor."""

    def relax(self, centres: Plane, turns: Plane, steps: int, *, move: bool = True) -> tuple[Plane, Plane]:
        """Follow the forces, without momentum, until they are negligible, and return the new centres and turns.

        ``turns`` are the bodies' rotations, as complex numbers of length 1. Without ``move``, the bodies only rotate.
        """
        for _ in range(steps):
            shift, twist, _ = self._next_moves(centres, turns, turns)
            shift *= move
            centres, turns = centres + shift, multiply(turns, twist)
            if max(magnitude(shift).max(), magnitude(twist - 1).max() / 100) < _AT_REST:
                break
        return centres, turns

    def anneal(self, centres: Plane, turns: Plane, steps: int, rng: np.random.Generator) -> Plane:
        """Rotate the bodies about their centres by simulated annealing, and return their turns.

        At each step a body also tries a random turn against its torque. It takes that turn if it lowers the stress,
        and otherwise with a chance that falls to nothing halfway through.
        """
        for step in range(steps):
            _, twist, stress = self._next_moves(centres, turns, turns)
            tried = multiply(turns, rotation(-np.copysign(np.pi * rng.random(len(turns)), twist.imag)))
            _, tried_twist, tried_stress = self._next_moves(centres, turns, tried)
            taken = (tried_stress < stress) | (rng.random(len(turns)) < 0.25 - step / steps / 2)
            turns = np.where(taken, multiply(tried, tried_twist), multiply(turns, twist))
        return self.relax(centres, turns, steps, move=False)[1]

    def _next_moves(self, centres: Plane, turns: Plane, own_turns: Plane) -> tuple[Plane, Plane, Floats]:
        """Return each body's next shift and twist, and its stress, if it alone were turned by ``own_turns``.

        These are equations 8 and 9 with 1 / anchors as their constant, a step that cannot raise the stress.
        """
        body, held = self.body[self.pegs].astype(np.int32), self.body[self.anchors].astype(np.int32)
        arms = multiply(self.offsets[self.pegs], own_turns[body])
        anchors = centres[held] + multiply(self.offsets[self.anchors], turns[held])
        springs = anchors.real.astype(np.float32), anchors.imag.astype(np.float32), held, self.lengths
        forces, stress = np.empty(len(arms), complex), np.empty(len(arms))
        in_slices(_hooke, len(arms), (1 << 19) // len(held), centres[body] + arms, body, *springs, forces, stress)
        # The imaginary part is the torque, and the real part about the moment of inertia. A lone node has neither.
        turning = _sums(body, multiply(arms.conj(), arms + forces))
        return _sums(body, forces) / np.bincount(body), direction(turning), _sums(body, stress).real


def _sums(body: Ints, values: Plane | Floats) -> Plane:
    return np.bincount(body, values.real) + 1j * np.bincount(body, values.imag)


@njit(cache=True, nogil=True, error_model="numpy")
def _hooke(
    first: int,
    last: int,
    pegs: Plane,
    body: Ints,
    xs: Floats,
    ys: Floats,
    held: Ints,
    lengths: Floats,
    forces: Plane,
    stress: Floats,
) -> None:
    """Work out the mean force of the springs on each of some pegs, by Hooke's law, and their stress."""
    sums, whole_blocks = np.zeros(3 * LANES, np.float32), len(xs) // LANES * LANES

    def add_spring(peg: int, own_body: int, x: np.float32, y: np.float32, block: int, lane: int) -> None:
        anchor = np.uint64(block + lane)
        dx, dy = x - xs[anchor], y - ys[anchor]
        apart = np.sqrt(dx * dx + dy * dy + np.float32(1e-12))
        slack = lengths[np.uint64(peg), anchor] - apart
        slack = slack if held[anchor] != own_body else np.float32(0)
        sums[lane] += slack / apart * dx
        sums[LANES + lane] += slack / apart * dy
        sums[2 * LANES + lane] += slack * slack

    for peg in range(first, last):
        x, y, own_body = np.float32(pegs[peg].real), np.float32(pegs[peg].imag), body[peg]
        for block in range(0, whole_blocks, LANES):
            for lane in range(LANES):
                add_spring(peg, own_body, x, y, block, lane)
        for lane in range(len(xs) - whole_blocks):
            add_spring(peg, own_body, x, y, whole_blocks, lane)
        forces[peg] = complex(take_total(sums, 0), take_total(sums, LANES)) / len(xs)
        stress[peg] = take_total(sums, 2 * LANES)
