"""FragViz's physics: rigid bodies with springs between their nodes (Stajdohar et al. 2010, equations 3 to 9).

Points of the plane are complex numbers here, so that to rotate is to multiply.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import NDArray

from ....store.arrays import Floats, Ints
from ...threads import in_slices

Plane = NDArray[np.complexfloating[Any, Any]]

_AT_REST = 1e-4
"""A move that is negligible, as a share of a spring of length 1."""


@dataclass(frozen=True, eq=False)
class RigidBodies:
    """Each peg has a spring to each anchor of another body. Pegs and anchors are both nodes: ideally, all of them."""

    own: Plane
    """Each node's place relative to the centre of its body."""
    body: Ints
    pegs: Ints
    """At least one of each body."""
    anchors: Ints
    lengths: Floats
    """Pegs by anchors, as float32."""

    def relax(self, centres: Plane, turns: Plane, steps: int, *, move: bool = True) -> tuple[Plane, Plane]:
        """Follow the forces, without momentum, until they are negligible. ``turns`` have a length of 1."""
        for _ in range(steps):
            shift, twist, _ = self._feel(centres, turns, turns)
            shift *= move
            centres, turns = centres + shift, turns * twist
            if max(np.abs(shift).max(), np.abs(twist - 1).max() / 100) < _AT_REST:
                break
        return centres, turns

    def anneal(self, centres: Plane, turns: Plane, steps: int, rng: np.random.Generator) -> Plane:
        """Rotate the bodies in place.

        At each step a body also tries a random turn against its torque. It takes that turn if it lowers the stress,
        and else with a chance that falls to nothing halfway through.
        """
        for step in range(steps):
            _, twist, stress = self._feel(centres, turns, turns)
            tried = turns * np.exp(-1j * np.copysign(np.pi * rng.random(len(turns)), twist.imag))
            _, tried_twist, tried_stress = self._feel(centres, turns, tried)
            taken = (tried_stress < stress) | (rng.random(len(turns)) < 0.25 - step / steps / 2)
            turns = np.where(taken, tried * tried_twist, turns * twist)
        return self.relax(centres, turns, steps, move=False)[1]

    def _feel(self, centres: Plane, turns: Plane, own_turns: Plane) -> tuple[Plane, Plane, Floats]:
        """Each body's next shift and twist, and its stress, if it alone were turned by ``own_turns``.

        These are equations 8 and 9 with 1 / anchors as their constant, a step that cannot raise the stress.
        """
        body, held = self.body[self.pegs].astype(np.int32), self.body[self.anchors].astype(np.int32)
        arms = self.own[self.pegs] * own_turns[body]
        anchors = centres[held] + self.own[self.anchors] * turns[held]
        springs = anchors.real.astype(np.float32), anchors.imag.astype(np.float32), held, self.lengths
        forces, stress = np.empty(len(arms), complex), np.empty(len(arms))
        in_slices(_hooke, len(arms), (1 << 19) // len(held), centres[body] + arms, body, *springs, forces, stress)
        # The imaginary part is the torque, and the real part about the moment of inertia. A lone node has neither.
        turning = _sums(body, arms.conj() * (arms + forces))
        return _sums(body, forces) / np.bincount(body), np.exp(1j * np.angle(turning)), _sums(body, stress).real


def _sums(body: Ints, values: Plane | Floats) -> Plane:
    return np.bincount(body, values.real) + 1j * np.bincount(body, values.imag)


@njit(cache=True, nogil=True, fastmath=True, error_model="numpy")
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
    zero = np.float32(0)
    for peg in range(first, last):
        x, y, own = np.float32(pegs[peg].real), np.float32(pegs[peg].imag), body[peg]
        fx, fy, squares = zero, zero, zero
        for anchor in range(len(xs)):
            dx, dy = x - xs[anchor], y - ys[anchor]
            apart = np.sqrt(dx * dx + dy * dy + np.float32(1e-12))
            slack = lengths[peg, anchor] - apart
            slack = slack if held[anchor] != own else zero
            fx, fy, squares = fx + slack / apart * dx, fy + slack / apart * dy, squares + slack * slack
        forces[peg], stress[peg] = complex(fx, fy) / len(xs), squares
