"""What a clustering or an abstraction can be asked for. The commands import this, so it imports nothing heavy."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Literal

from ...store.errors import FabricmapError
from ..parameters import check_seed, option, options_of

MOST_WEIGHT = 10**6

LabelStyle = Literal["distinctive", "top"]


@dataclass(frozen=True)
class ClusteringParameters:
    """Those of a stored clustering that are plain values, from which a command or a form is made."""

    groups: int = option(12, "The most groups in a view.", least=2)
    resolution: float = option(1.0, "Above 1 gives smaller clusters, and below 1 larger.", least=0, most=10**6)


@dataclass(frozen=True)
class AbstractionParameters(ClusteringParameters):
    """The same for an abstraction."""

    labels: Literal["distinctive", "top"] = option(
        "distinctive", "Name a group by the term that sets it apart from the others, or by its top-scoring term."
    )


_OPTIONS = options_of(AbstractionParameters)


@dataclass(frozen=True)
class ClusterSettings(AbstractionParameters):
    """Checked when made, and hashable: with a set of nodes, it determines a view."""

    seed: int = 0
    namespace_weights: Mapping[str, float] | Iterable[tuple[str, float]] = ()
    """A factor on the weight of every term of a namespace; 1 for those left out. Kept as sorted pairs."""

    def __post_init__(self) -> None:
        for it in _OPTIONS:
            object.__setattr__(self, it.name, it.check(getattr(self, it.name)))
        object.__setattr__(self, "seed", check_seed(self.seed))
        given = dict(self.namespace_weights)
        for namespace, weight in given.items():
            if not (isinstance(weight, Real) and 0 <= float(weight) <= MOST_WEIGHT):
                raise FabricmapError(
                    f"the weight of {namespace!r} must lie between 0 and {MOST_WEIGHT}, not {weight!r}"
                )
        object.__setattr__(self, "namespace_weights", tuple(sorted((key, float(it)) for key, it in given.items())))
