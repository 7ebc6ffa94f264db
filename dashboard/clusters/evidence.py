"""What the cluster view says about a group's name: the evidence for it, and how firm the group is if it is a module."""

from ...compute.clustering.abstraction import Group, Pool
from ...store.network.cluster_facts import firmness_words
from ...store.network.snapshot import NetworkSnapshot
from ...store.text.messages import counted


def evidence_lines(snapshot: NetworkSnapshot, group: Group) -> list[str]:
    """Return the lines of plain text that explain a group. A single node needs none."""
    if group.size == 1:
        return []
    lines, module = [], group.module
    if module and module.size > group.size:
        lines.append(f"{group.size:,} of the {module.size:,} members of this module are in view")
    if evidence := group.name_evidence(snapshot):
        lines += evidence.lines()
    if module and module.firmness is not None:
        lines.append(
            f"A {firmness_words(module.firmness)} module: it is found again with an overlap of {module.firmness:.0%}"
            " when the network is disturbed"
        )
    return lines + (_pool_lines(group.pool) if group.pool else [])


def _pool_lines(pool: Pool) -> list[str]:
    if not pool.modules:
        return ["Nodes that share no finer module with another in this view"]
    unlisted = {"more module": pool.modules - len(pool.largest), "single node": pool.single_nodes}
    return [
        "Smaller modules, gathered to save room:",
        *(f"• {name}" for name in pool.largest),
        *(f"and {counted(count, noun)}" for noun, count in unlisted.items() if count),
    ]
