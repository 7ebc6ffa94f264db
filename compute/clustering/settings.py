"""The parameters of a clustering and of an abstraction. The commands import this, so it imports nothing heavy."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Literal

from ...store.errors import FabricmapError
from ..parameters import check_seed, option, options_of

MAX_NAMESPACE_WEIGHT = 10**6

LabelStyle = Literal["distinctive", "top"]


@dataclass(frozen=True)
class MethodChoice:
    """The choice of the method for a stored clustering."""

    method: Literal["louvain", "modules"] = option(
        "louvain", "Communities by modularity, or modules that go from regions down to single complexes."
    )


@dataclass(frozen=True)
class ClusteringParameters:
    """The parameters of a stored clustering that are plain values.

    A command's options and a form are made from them.
    """

    groups: int = option(12, "The most groups to gather the clusters into.", least=2)
    resolution: float = option(1.0, "Above 1 gives smaller clusters, and below 1 larger.", least=0, most=10**6)


@dataclass(frozen=True)
class AbstractionParameters(ClusteringParameters):
    """The parameters of an abstraction that are plain values."""

    labels: Literal["distinctive", "top"] = option(
        "distinctive", "Name a group by the term that best matches its members, or by its top-scoring term."
    )
    clustering: Literal["louvain", "modules"] = option(
        "louvain", "Find the groups afresh with Louvain's method, or take them from the stored modules."
    )


_OPTIONS = options_of(AbstractionParameters)


@dataclass(frozen=True)
class ClusterSettings(AbstractionParameters):
    """All settings of a clustering, which are checked when they are made.

    They are hashable, and together with a set of nodes they determine an abstraction.
    """

    seed: int = 0
    namespace_weights: Mapping[str, float] | Iterable[tuple[str, float]] = ()
    """A factor on the weights of each namespace's terms, or 1 if it is not listed. It is kept as sorted pairs."""

    def __post_init__(self) -> None:
        for declared in _OPTIONS:
            object.__setattr__(self, declared.name, declared.check(getattr(self, declared.name)))
        object.__setattr__(self, "seed", check_seed(self.seed))
        given = dict(self.namespace_weights)
        for namespace, weight in given.items():
            if not (isinstance(weight, Real) and 0 <= float(weight) <= MAX_NAMESPACE_WEIGHT):
                raise FabricmapError(
                    f"the weight of {namespace!r} must lie between 0 and {MAX_NAMESPACE_WEIGHT}, not {weight!r}"
                )
        object.__setattr__(
            self, "namespace_weights", tuple(sorted((key, float(weight)) for key, weight in given.items()))
        )
