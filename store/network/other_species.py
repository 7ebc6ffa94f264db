"""Noticing that a table or a list has the genes of another species than the network."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from ..errors import FabricmapError
from ..text.interfaces import command_text
from ..text.species import guess_species
from .resolver import NodeResolver, Resolution

_MAX_SHARE_BY_CHANCE = 0.2
"""Up to this share of another species' symbols are also the network's, as CDC42 is in yeast and human."""


class SpeciesMismatch(NamedTuple):
    """The finding that some genes are not of the network's species."""

    cause: str
    cure: str
    is_hopeless: bool
    """Whether nothing matched, or so little that it is chance. Otherwise the matches may be orthologues."""

    def error(self, file: str | None) -> FabricmapError:
        return FabricmapError(self.cause, file=file, cure=self.cure)

    @property
    def warning(self) -> str:
        doubt = (
            " A symbol that matches in another letter case is often the orthologue, but not always, and orthologues"
            " with other names are missed."
        )
        return f"{self.cause[0].upper()}{self.cause[1:]}.{'' if self.is_hopeless else doubt} {self.cure}"


def species_mismatch(found: Resolution, resolver: NodeResolver, *other_columns: pa.Array) -> SpeciesMismatch | None:
    """Return the mismatch, if most of some texts are not the network's as written, and look like another species'.

    ``other_columns`` are those of the same table that may hold identifiers too.
    """
    rows = len(found.texts) - found.texts.null_count
    is_recased = found.by("case")
    as_written = len(np.unique(found.row[~is_recased]))
    if as_written * 2 > min(rows, len(resolver.names)):
        return None
    theirs, ours = guess_species(found.texts, *other_columns), resolver.species
    if theirs is None or ours is None:
        return None
    matched = guess_species(found.texts.take(found.row))
    if matched and matched.is_sure and matched.species == theirs.species:
        return None  # The network has genes of both species, as one of a host and its pathogen does.
    # Capitals alone fit yeast too. But where a table's symbols match them only in another case, one side is not yeast.
    mostly_recased = is_recased.sum() * 2 > len(is_recased)
    differ_in_case = mostly_recased and {theirs.species.name, ours.species.name} == {"human", "mouse"}
    if not theirs.excludes(ours) and not differ_in_case:
        return None
    cause = (
        f"these look like {theirs.species.name} genes; the network {'is' if ours.is_sure else 'seems to be'}"
        f" {ours.species.name} ({theirs.evidence})"
    )
    cure = (
        f"Use a network of their species, which {command_text('get')} can fetch, or turn them into"
        f" {ours.species.name} orthologues first."
    )
    is_chance = ours.is_sure and not mostly_recased and len(found.row) < _MAX_SHARE_BY_CHANCE * rows
    return SpeciesMismatch(cause, cure, is_hopeless=is_chance or not len(found.row))
