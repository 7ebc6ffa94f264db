"""How a kind of table declares its SQL view."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SqlView:
    """A view over all the stored tables of one name.

    ``columns`` is SQL's column list, keys first. The view has these even while no such table is stored.
    """

    name: str
    columns: str
    summary: str
    """What the view holds, in whole sentences. The manual's reference of views is generated from it."""
    named: bool = False
    """Whether the view adds each node's ``name`` after its number."""
    open_ended: bool = False
    """Whether tables may have further columns of their own, which are matched by name."""

    @property
    def from_nodes(self) -> list[str]:
        """The columns that are joined in from ``nodes``. Attributes also get labels, since that is what a map shows."""
        return [] if not self.named else ["name", "label"] if self.open_ended else ["name"]
