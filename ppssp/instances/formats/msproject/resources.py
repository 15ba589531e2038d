"""Work resources, and the tasks' assignments to them."""

from collections import Counter
from collections.abc import Callable, Mapping

from ppssp.instances.formats.msproject.nodes import Node
from ppssp.instances.formats.msproject.omissions import Omissions
from ppssp.instances.formats.msproject.outline import Row

_WORK = 1  # a kind of resource


def assign(
    root: Node, rows: Mapping[int, Row], is_other: Callable[[Node], bool], omissions: Omissions
) -> tuple[dict[str, float], set[Row]]:
    """Fill in the tasks' uses. Returns the capacities, and the tasks whose resources keep another calendar."""
    nodes = {node.whole("UID"): node for node in root.all("Resources", "Resource") if not node.flag("IsNull")}
    nodes = {uid: node for uid, node in nodes.items() if uid > 0 or node.text("Name")}
    names = {uid: " ".join(node.text("Name").split()) or f"Resource {uid}" for uid, node in nodes.items()}
    counts, capacities, elsewhere = Counter(names.values()), dict[str, float](), set[int]()
    for uid, node in nodes.items():
        name = names[uid] = names[uid] + f" #{node.whole('ID', uid)}" * (counts[names[uid]] > 1)
        if node.whole("Type", _WORK) != _WORK or node.flag("IsCostResource"):
            omissions.add("material and cost resources are left out", name)
            continue
        capacities[name] = max(node.number("MaxUnits", 1.0), 0.0)
        periods = list(node.all("AvailabilityPeriods", "AvailabilityPeriod"))
        if other := is_other(node):
            elsewhere.add(uid)
        if other or periods[1:] or node.text("AvailableFrom") or node.text("AvailableTo"):
            omissions.add("a resource's own calendar and dates of availability are left out of", name)
    shifted = set()
    for node in root.all("Assignments", "Assignment"):
        row, name = rows.get(node.whole("TaskUID", -1)), names.get(uid := node.whole("ResourceUID", -1), "")
        if row is None or name not in capacities or (units := node.number("Units", 1.0)) <= 0:
            continue
        if not row.is_task:
            omissions.add("assignments to a summary are left out of", row.label)
            continue
        row.uses[name] = row.uses.get(name, 0.0) + units
        shifted |= {row} if uid in elsewhere else set()
        if node.whole("WorkContour") or node.number("Delay") or node.number("LevelingDelay"):
            omissions.add("work contours and delays are left out; the full units are used throughout", row.label)
        if row.uses[name] > capacities[name]:
            capacities[name] = row.uses[name]
            omissions.add("the capacity is raised to what a single task needs for", name)
    return capacities, shifted
