"""The natural sizes of a problem's supplies, which let one set of search parameters suit any units."""

from typing import NamedTuple

import numpy as np

from ppssp.kernels.arrays import Array, Data


class SupplyScales(NamedTuple):
    pressure: Array  # by project, the shares of the supplies that it takes, summed
    prices: Array  # by cell, what a unit would be worth if all that is at stake were spread over all demand
    grain: Array  # by cell, the size of a typical use


def supply_scales(data: Data, stake: float) -> SupplyScales:
    uses, jobs, cells = data.uses, np.concatenate([data.jobs, data.modes]), len(data.cells)
    spends = data.spends[: jobs["spend_to"].max(initial=0)]
    horizon = data.tariffs.shape[1] - 1
    work = (uses["level"].clip(0) + uses["deviation"]) * uses["length"]
    for index in np.flatnonzero(uses["level"] < 0):
        work[index] += data.numbers[uses["profile"][index] :][: uses["length"][index]].sum()
    totals = np.abs(data.numbers[spends["amounts"] + spends["length"] - 1])
    # What a job takes before any of it comes back. Only in a side row does the first entry stand for the last start.
    several = data.cells["time"][spends["cell_from"]] < horizon
    totals = np.maximum(totals, np.abs(data.numbers[spends["amounts"]]) * several)
    amounts = np.concatenate([work, totals + spends["deviation"]])
    lengths = np.concatenate([uses["length"], np.ones(len(spends))])
    counts = jobs["use_to"] - jobs["use_from"], jobs["spend_to"] - jobs["spend_from"]
    owners = np.concatenate([np.repeat(jobs["project"], count) for count in counts])
    # A job takes one of its modes, so each counts in part.
    parts, choices = np.ones(len(jobs)), data.jobs[data.jobs["mode_to"] > data.jobs["mode_from"]]
    for first, stop in choices[["mode_from", "mode_to"]].tolist():
        parts[len(data.jobs) + data.ties[first:stop]] = 1 / (stop - first)
    weights = np.concatenate([np.repeat(parts, count) for count in counts])
    # A supply is known here by its last cell.
    resource_ends = uses["cell"] // horizon * horizon + horizon - 1
    supply = np.concatenate([resource_ends, spends["cell_to"] - 1])
    room = np.abs(data.cells["capacity"])
    for last in np.unique(resource_ends):
        room[last] = room[last + 1 - horizon : last + 1].sum()
    pressure = np.bincount(owners, weights * amounts / np.maximum(room[supply], 1e-12), minlength=len(data.projects))
    demand = np.bincount(supply, weights * amounts, minlength=cells)
    if not len(used := np.flatnonzero(demand > 0)):
        return SupplyScales(pressure, np.ones(cells), np.ones(cells))
    own = used[np.minimum(np.searchsorted(used, np.arange(cells)), len(used) - 1)]
    grain = np.bincount(supply, weights * amounts**2 / lengths, minlength=cells)[own] / demand[own]
    return SupplyScales(pressure, stake / demand[own] / len(used), grain)
