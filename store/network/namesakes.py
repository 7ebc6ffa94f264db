"""Keeping one species' genes off their namesakes in a network of several species.

BioGRID's and IntAct's files have partners from other organisms. The human ``TPI1`` is not the yeast's ``tpi1``, even if
the network lacks the human gene.
"""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import pyarrow as pa

from ..arrays import Bools, Ints, pc, to_numpy
from ..errors import FabricmapError
from ..schema.attributes import attribute, attribute_types
from .network import Network

_TAXON_ATTRIBUTES = ("Organism ID", "taxon")
"""The node attributes in which the readers of BioGRID and PSI-MITAB keep the taxon."""


def taxa_among(attributes: Mapping[str, pa.Array]) -> Ints | None:
    """Return each node's taxon, with 0 for an unknown one, or None if no node attribute has them."""
    for name in _TAXON_ATTRIBUTES:
        if name in attributes and pa.types.is_integer(attributes[name].type):
            return to_numpy(pc.fill_null(attributes[name], 0))
    return None


def stored_taxa(network: Network) -> Ints | None:
    """Return ``taxa_among`` a stored network's attributes. Damaged attributes do not stop nodes from being found."""
    with suppress(FabricmapError):
        names = attribute_types(network, "node").keys() & _TAXON_ATTRIBUTES
        return taxa_among({name: attribute(network, "node", name) for name in names})
    return None


def are_namesakes(taxa: Ints, is_weak: Bools) -> Bools:
    """Return which weak matches lead out of the species that has most of all the matches by firm ones alone.

    ``taxa`` holds the taxon of each match's node. Without such a species, the genes may be meant for their orthologues.
    """
    species, counts = np.unique(taxa[~is_weak & (taxa > 0)], return_counts=True)
    if counts.max(initial=0) * 2 <= len(taxa):
        return np.zeros(len(taxa), bool)
    return is_weak & (taxa > 0) & (taxa != species[counts.argmax()])
