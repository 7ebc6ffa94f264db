"""Notes about weights that the algorithms, which take each weight's magnitude as a strength, may misunderstand."""

import numpy as np

from ..arrays import Floats
from ..readers.tables.weights import look_like_e_values
from ..reports import ReaderNotes
from ..text.messages import counted

_SAMPLE_SIZE = 10_000


def negative_weight_note(weight: Floats) -> str | None:
    """Return a sentence about what negative weights do, or None if there are none."""
    if not (count := int(np.count_nonzero(weight < 0))):
        return None
    return (
        f"The weight is negative on {counted(count, 'edge')}. Clusters and layouts use a weight's magnitude, so these"
        " edges pull their ends together too. To keep opposed nodes apart, read the network without these rows."
    )


def add_weight_notes(weight: Floats, notes: ReaderNotes) -> None:
    """Say if some weights are negative or missing, and warn if they look like e-values or like a mix of scales."""
    missing = int(np.count_nonzero(np.isnan(weight)))
    if missing == len(weight):
        return
    if negative := negative_weight_note(weight):
        notes.guesses.append(negative)
    if missing:
        notes.guesses.append(f"The weight is missing on {counted(missing, 'edge')}, where it counts as 1.")
        weight = weight[~np.isnan(weight)]
    sample = weight[:: len(weight) // _SAMPLE_SIZE + 1]
    if look_like_e_values(sample):
        notes.warnings.append(
            "The weights look like e-values or p-values, but a larger weight is taken as a closer tie."
            " If they are, give their -log10 instead."
        )
    elif _mixes_scales(np.abs(sample[sample != 0])):
        notes.warnings.append(
            f"The weights run from {sample.min():g} to {sample.max():g} with a wide gap, so they may be scores of"
            " several kinds. If they are, put them on one scale, or the largest will outweigh the rest."
        )


def _mixes_scales(magnitudes: Floats) -> bool:
    """Return whether the numbers fall into fractions and large ones, with orders of magnitude between them.

    The fewer the numbers are, the wider a gap must be to mean anything.
    """
    if len(magnitudes) < 3 or magnitudes.min() >= 1 or magnitudes.max() < 100:
        return False
    orders = np.sort(np.log10(magnitudes))
    margin = len(orders) // 20
    return bool(np.diff(orders[margin : len(orders) - margin]).max() >= (2 if len(orders) >= 6 else 4))
