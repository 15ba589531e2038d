"""Runs tasks on Dask: a local cluster bound to loopback, or any cluster by its scheduler's address."""

import logging
import threading
import time
from asyncio import CancelledError
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, TypeVar
from uuid import uuid4
from weakref import WeakValueDictionary

from ppssp.instances.errors import InputError
from ppssp.solving.options import usable_cores
from ppssp.stopping import current_stop, stoppable

Item = TypeVar("Item")
Answer = TypeVar("Answer")
_PATIENCE = 30  # seconds, for the scheduler to answer and for a worker to come
_POLL, _HANDING_IN = 0.2, 5.0  # seconds
_stops: WeakValueDictionary[str, threading.Event] = WeakValueDictionary()  # on a worker: by cluster, its tasks' stop


class Cluster:
    """Tasks carry their data and answers come back whole, so workers need share no disk.

    If the scheduler or all its workers are lost, what is left runs in this process.
    """

    def __init__(self, client: Any, threads: int, notify: Callable[[str], None] | None = None) -> None:
        self._client, self._threads, self._notify = client, threads, notify
        self._cores: dict[str, int] = {}
        self._name, self._staffed_at = uuid4().hex, time.monotonic()
        self._lost = False

    @property
    def slots(self) -> int:
        """How many tasks may run now: one per worker thread, but no more than each host's cores can hold."""
        with self._watching():
            return 1 if self._lost else self._slots()
        return 1

    def run(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[tuple[Item, Answer]]:
        """Answers as they finish. Dask runs a task again if its worker dies.

        On a stop, no task begins, and those that are running are asked for what they have.
        """
        waiting, stop = deque(items), current_stop()
        running: dict[Any, Item] = {}
        patience = _HANDING_IN
        while not self._lost and patience > 0 and (running or (waiting and not stop.requested)):
            done = []
            with self._watching():
                if stop.requested:
                    self._client.run(_request_stop, self._name, on_error="ignore")
                    patience -= _POLL
                for _ in range(0 if stop.requested else min(self._slots() - len(running), len(waiting))):
                    future = self._client.submit(_stoppably, self._name, work, waiting[0], pure=False)
                    running[future] = waiting.popleft()
                done = _first_done(running)
            for future in done:
                if future.status == "error":
                    future.result()  # the task's own fault
                with self._watching():
                    answer = future.result()
                if not self._lost:
                    yield running.pop(future), answer
        for item in (*running.values(), *waiting):
            if not stop.requested:
                yield item, work(item)

    def _slots(self) -> int:
        if self._client.status != "running":
            raise ConnectionError("the connection is closed")
        if workers := self._client.nthreads():
            self._staffed_at = time.monotonic()
        elif time.monotonic() > self._staffed_at + _PATIENCE:
            raise ConnectionError(f"it has had no worker for {_PATIENCE} s")
        if unseen := [address for address in workers if address not in self._cores]:
            answers = self._client.run(usable_cores, workers=unseen, on_error="ignore")
            self._cores |= {address: answers.get(address, 1) for address in unseen}
        hosts = defaultdict(list)
        for address in workers:
            hosts[address.rpartition(":")[0]].append(address)
        fits = (
            min(sum(map(workers.get, each)), max(self._cores[each[0]] // self._threads, 1)) for each in hosts.values()
        )
        return max(sum(fits), 1)

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except (Exception, CancelledError) as error:  # noqa: BLE001 - Dask words a lost scheduler in many ways
            self._lost = True
            if self._notify:
                cause = str(error).strip().partition("\n")[0] or type(error).__name__
                self._notify(f"the Dask scheduler is lost ({cause}); the rest runs on this machine, one at a time")


def _first_done(futures: Iterable[Any]) -> list[Any]:
    """Those that are done, as soon as one is or after a moment."""
    until = time.monotonic() + _POLL
    while not (done := [each for each in futures if each.done()]) and time.monotonic() < until:
        time.sleep(_POLL / 20)
    return done


def _stoppably(name: str, work: Callable[[Item], Answer], item: Item) -> Answer:
    with stoppable(_stops.setdefault(name, threading.Event())):
        return work(item)


def _request_stop(name: str) -> None:
    if event := _stops.get(name):
        event.set()


@contextmanager
def cluster(
    scheduler: str | None, threads: int, workers: int | None = None, notify: Callable[[str], None] | None = None
) -> Iterator[Cluster]:
    """Each task will use `threads` cores. `workers` lowers how many run at once on a local cluster."""
    import dask
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        stack.enter_context(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}))
        logger = logging.getLogger("distributed.client")  # it reports a lost scheduler as a traceback
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)
        if scheduler is None:
            slots = min(max(usable_cores() // threads, 1), workers or usable_cores())
            local = LocalCluster(
                n_workers=1,
                threads_per_worker=slots,
                processes=False,
                memory_limit=0,
                host="127.0.0.1",
                protocol="tcp://",
                silence_logs=logging.CRITICAL,
                dashboard_address="127.0.0.1:0",
                worker_dashboard_address="127.0.0.1:0",  # with None, older releases listen on every interface
                scheduler_kwargs={"dashboard": False},
            )
            scheduler = stack.enter_context(local).scheduler_address
        try:
            client = Client(scheduler, timeout=_PATIENCE, set_as_default=False)
            stack.callback(_close, client)
            client.wait_for_workers(1, timeout=_PATIENCE)
        except (OSError, ValueError) as error:
            raise InputError(f"no scheduler with a worker answers at {scheduler}: {error}") from None
        yield Cluster(client, threads, notify)


def _close(client: Any) -> None:
    with suppress(Exception):  # it may have lost its scheduler
        client.close(timeout=_HANDING_IN)
