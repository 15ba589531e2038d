"""The plans of several scenarios as one, for the board and the solver's process. Each name has its plan's number."""

from collections.abc import Sequence

from ppssp.instances.plan import Order, Plan


def joint_plan(plans: Sequence[Plan]) -> Plan:
    numbered = list(enumerate(plans))
    return Plan.model_construct(
        projects={f"{k}/{name}": starts for k, plan in numbered for name, starts in plan.projects.items()},
        modes={f"{k}/{name}": modes for k, plan in numbered for name, modes in plan.modes.items()},
        orders=tuple(_for(each, f"{k}/{each.material}") for k, plan in numbered for each in plan.orders),
    )


def separate_plans(plan: Plan, count: int) -> list[Plan]:
    plans, orders = [Plan() for _ in range(count)], [list[Order]() for _ in range(count)]
    for key, starts in plan.projects.items():
        number, _, name = key.partition("/")
        plans[int(number)].projects[name] = starts
        if key in plan.modes:
            plans[int(number)].modes[name] = plan.modes[key]
    for order in plan.orders:
        number, _, material = order.material.partition("/")
        orders[int(number)].append(_for(order, material))
    return [each.model_copy(update={"orders": tuple(own)}) for each, own in zip(plans, orders, strict=True)]


def _for(order: Order, material: str) -> Order:
    return order.model_copy(update={"material": material})
