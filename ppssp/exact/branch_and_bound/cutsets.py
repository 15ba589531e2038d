"""The cutset dominance rule (Demeulemeester and Herroelen 1992), extended to selections and values."""

from typing import NamedTuple

import numpy as np

from ppssp.kernels.arrays import INT, REAL, Array, Data, State, record
from ppssp.kernels.jit.decorators import inline, inner

MAX_JOBS = 128  # two words of bits
_RUNNING = 12  # a schedule with more unfinished jobs than this is not remembered
_LONGEST_WALK = 300
_TIE = 2.0**-51  # of a value: the same amounts, summed in another order
_MIXER = 0x2545F4914F6CDD1D

ENTRY = record(
    low=INT,  # the started jobs under 64, as bits
    high=INT,  # and the others
    value=REAL,  # earned so far
    older="i4",  # 1 + the entry added before it to the same bucket
    bucket="i4",
    now="i2",  # the last start
    count="i2",  # how many jobs still matter to others then
    ends=("i2", _RUNNING),  # when each stops to
    jobs=("u1", _RUNNING),  # and which they are
)


class Memory(NamedTuple):
    newest: Array  # by bucket, 1 + the entry added last
    entries: Array
    losses: Array  # by entry, the largest benefit deviations of its finished projects
    used: Array  # how many entries


def new_memory(capacity: int, losses: int) -> Memory:
    return Memory(
        np.zeros(capacity, np.int32), np.empty(capacity, ENTRY), np.empty((capacity, losses)), np.zeros(1, np.int64)
    )


def forget(memory: Memory) -> None:
    memory.newest[memory.entries["bucket"][: memory.used[0]]] = 0
    memory.used[0] = 0


@inline
def mix(seed: int, value: int) -> int:
    mixed = (seed ^ value) * _MIXER
    return mixed ^ ((mixed >> 29) & 0x7FFFFFFFF)


@inline
def _bucket(memory: Memory, low: int, high: int) -> int:
    return int(mix(mix(1, low), high) & (len(memory.newest) - 1))


@inline
def _clear_of(data: Data, state: State, job: int) -> int:
    """When the job stops mattering to others."""
    return int(state.jobs[job].start + data.jobs[job].duration + state.totals[0].buffer)


@inline
def _loss(data: Data, state: State, rank: int) -> float:
    cell = len(data.cells) - 1
    return state.ranked[data.cells[cell].ranked_from + rank] if rank < state.counts[cell] else 0.0


@inner
def is_dominated(data: Data, state: State, memory: Memory, low: int, high: int, now: int, value: float) -> bool:
    """Whether a remembered schedule of the same jobs allows every continuation of this one, for no less value."""
    index = memory.newest[_bucket(memory, low, high)] - 1
    for _ in range(_LONGEST_WALK):
        if index < 0:
            break
        entry = memory.entries[index]
        if entry.low == low and entry.high == high and entry.now <= now:
            lead = entry.value - value
            for rank in range(memory.losses.shape[1]):
                lead -= max(memory.losses[index, rank] - _loss(data, state, rank), 0.0)
            allows = lead >= -_TIE * abs(value)
            for k in range(entry.count if allows else 0):
                if entry.ends[k] > max(now, _clear_of(data, state, entry.jobs[k])):
                    allows = False
                    break
            if allows:
                return True
        index = entry.older - 1
    return False


@inner
def remember(data: Data, state: State, memory: Memory, low: int, high: int, now: int, value: float) -> None:
    index, count = memory.used[0], 0
    if index == len(memory.entries):
        return
    entry = memory.entries[index]
    for job in range(len(data.jobs)):
        if state.jobs[job].start >= 0 and _clear_of(data, state, job) > now:
            if count == _RUNNING:
                return
            entry.jobs[count], entry.ends[count] = job, min(_clear_of(data, state, job), 2**15 - 1)
            count += 1
    for rank in range(memory.losses.shape[1]):
        memory.losses[index, rank] = _loss(data, state, rank)
    bucket = _bucket(memory, low, high)
    entry.low, entry.high, entry.value, entry.now, entry.count = low, high, value, now, count
    entry.bucket, entry.older, memory.newest[bucket] = bucket, memory.newest[bucket], index + 1
    memory.used[0] += 1
