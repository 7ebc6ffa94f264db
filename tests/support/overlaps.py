"""Slow and obvious checks that the parts of a picture keep clear of each other."""

import itertools
import math
import random


def overlapping(boxes):
    """Return the pairs of names whose boxes overlap. ``boxes`` is {name: (left, top, right, bottom)}."""
    return [
        (one, other)
        for (one, a), (other, b) in itertools.combinations(boxes.items(), 2)
        if min(a[2], b[2]) > max(a[0], b[0]) and min(a[3], b[3]) > max(a[1], b[1])
    ]


def gap(box, x, y):
    """Return the distance from a point to a box, which is 0 inside it."""
    return math.hypot(max(box[0] - x, x - box[2], 0), max(box[1] - y, y - box[3], 0))


def covering(boxes, discs):
    """Return the names whose boxes cover part of a disc. ``discs`` holds (x, y, radius)."""
    return [name for name, box in boxes.items() if any(gap(box, x, y) < radius for x, y, radius in discs)]


def gene_network(seed, count):
    """Return the edges and the names of a network like a hit list's: a large tangle, small components, lone genes."""
    rng = random.Random(seed)
    names = [f"{''.join(rng.choices('ABCDKLMNPRST', k=rng.randint(2, 5)))}{number}" for number in range(count)]
    large, small = names[: count // 2], names[count // 2 : count * 3 // 4]
    pairs = [(name, large[int(index * rng.random() ** 2)]) for index, name in enumerate(large) if index]
    pairs += [tuple(rng.sample(large, 2)) for _ in range(count // 8)]
    pairs += [pair for pair in itertools.pairwise(small) if rng.random() < 0.6]
    return [(*pair, *rng.choice([("pp", False), ("pd", True)])) for pair in pairs], names
