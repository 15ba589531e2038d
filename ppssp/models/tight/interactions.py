"""Joint benefits and shared costs. Each is earned through a variable that is 1 if several others all are."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from ppssp.models.blocks import Numbers, Terms, joined
from ppssp.models.tight.events import Moment, ones
from ppssp.models.tight.timing import Timing
from ppssp.presolve.jobs import Joint


def add_interactions(model: pyo.ConcreteModel, timing: Timing) -> dict[str, list[Terms]]:
    """Returns, by budget, what each has saved by the budget's checkpoints."""
    network, blocks, savings = timing.network, timing.blocks, defaultdict(list)
    model.all_selected = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
    model.all_started_by = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
    model.all_ended_by = pyo.Var(pyo.Any, dense=False, bounds=(0, 1))
    model.only_if_each, model.if_all = pyo.ConstraintList(), pyo.ConstraintList()
    if not network.joints:
        return {}
    every = blocks.add_variables(model.all_selected, (), range(len(network.problem.interactions)), binary=False)
    selected = every[[each.number for each in network.joints]]
    _tie_to_selection(timing, selected)
    last_worth = [each.benefit * network.discounts.item(each.ends.stop - 1) for each in network.joints]
    blocks.add_gain(Terms(np.zeros_like(selected), selected, np.array(last_worth)))
    for joint, number in zip(network.joints, selected.tolist(), strict=True):
        if joint.benefit and network.problem.discount_rate and len(times := joint.ends[:-1]):
            # Each period by which the last end comes sooner adds what that period discounts.
            gains = joint.benefit * -np.diff(network.discounts[joint.ends.start : joint.ends.stop])
            ends = [timing.project_end(network.candidates[k]) for k in joint.members]
            ended = _all_by(timing, model.all_ended_by, joint, ends, times, [gains[0]])
            blocks.add_gain(Terms(np.zeros_like(ended), ended, gains))
        if joint.saves:
            starts = [timing.project_start(network.candidates[k]) for k in joint.members if len(joint.starts) > 1]
            started = _all_by(
                timing, model.all_started_by, joint, starts, joint.starts[:-1], list(joint.saves.values())
            )
            for name, amount in joint.saves.items():
                since = np.array(list(network.checkpoints[name]), np.int64) - joint.starts.start
                rows = np.flatnonzero(since >= 0)
                numbers = np.append(started, number).take(since[rows], mode="clip")
                savings[name].append(Terms(rows, numbers, np.full(len(rows), amount)))
    return savings


def _tie_to_selection(timing: Timing, selected: Numbers) -> None:
    """Only the rows that hold a variable against its gain are needed, unless a user may change the gains."""
    network, model = timing.network, timing.model
    amounts = [(each.benefit, *each.saves.values()) for each in network.joints]
    gains, loses = (np.array([network.extensible or test(each) for each in amounts]) for test in (_any_gain, _any_loss))
    sizes = np.array([len(each.members) for each in network.joints])
    owners = np.repeat(np.arange(len(sizes)), sizes)
    members = np.array(timing.selections)[[k for each in network.joints for k in each.members]]
    rows = np.arange(np.count_nonzero(held := gains[owners]))
    parts = ones(rows, selected[owners[held]]), -ones(rows, members[held])
    timing.blocks.add_rows(model.only_if_each, (), range(len(rows)), *parts)
    rows, held = np.cumsum(loses) - 1, loses[owners]
    parts = ones(rows[owners[held]], members[held]), -ones(rows[loses], selected[loses])
    timing.blocks.add_rows(model.if_all, (), range(np.count_nonzero(loses)), *parts, limits=sizes[loses] - 1.0)


def _all_by(
    timing: Timing, family: pyo.Var, joint: Joint, events: list[Moment], times: range, gains: Sequence[float]
) -> Numbers:
    """A variable for each of these times, which is 1 if all the events have happened by then."""
    blocks, model, rows = timing.blocks, timing.model, np.arange(len(times))
    numbers = blocks.add_variables(family, (joint.number,), times, binary=False)
    happened = [each.by_each(rows + times.start) for each in events]
    for each in happened if timing.network.extensible or _any_gain(gains) else ():
        blocks.add_rows(model.only_if_each, (), times, ones(rows, numbers), -each)
    if timing.network.extensible or _any_loss(gains):
        limits = np.full(len(times), len(events) - 1.0)
        blocks.add_rows(model.if_all, (), times, joined(happened), -ones(rows, numbers), limits=limits)
    return numbers


def _any_gain(amounts: Sequence[float]) -> bool:
    return max(amounts) > 0


def _any_loss(amounts: Sequence[float]) -> bool:
    return min(amounts) < 0
