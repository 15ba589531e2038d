"""Runs tasks on Dask: a local cluster bound to loopback, or any cluster by its scheduler's address."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any, TypeVar

from ppssp.instances.errors import InputError
from ppssp.solving.options import usable_cores

Item = TypeVar("Item")
Answer = TypeVar("Answer")
_PATIENCE = 30  # seconds, for the scheduler to answer and for its first worker


class Cluster:
    """Tasks carry their data and answers come back whole, so workers need share no disk."""

    def __init__(self, client: Any, threads: int) -> None:
        self._client, self._threads = client, threads
        self._cores: dict[str, int] = {}

    @property
    def slots(self) -> int:
        """How many tasks may run now: one per worker thread, but no more than each host's cores can hold."""
        workers = self._client.nthreads()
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

    def run(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> Iterator[tuple[Item, Answer]]:
        """Answers as they finish. Dask runs a task again if its worker dies."""
        from distributed import as_completed

        waiting, finished = iter(items), as_completed(loop=self._client.loop)
        running: dict[Any, Item] = {}
        while True:
            for item in islice(waiting, max(self.slots - len(running), 0)):
                future = self._client.submit(work, item, pure=False)
                running[future] = item
                finished.add(future)
            if not running:
                return
            future = next(finished)
            yield running.pop(future), future.result()


@contextmanager
def cluster(scheduler: str | None, threads: int, workers: int | None = None) -> Iterator[Cluster]:
    """Each task will use `threads` cores. `workers` lowers how many run at once on a local cluster."""
    import dask
    from distributed import Client, LocalCluster

    with ExitStack() as stack:
        stack.enter_context(dask.config.set({"distributed.admin.large-graph-warning-threshold": "1TB"}))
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
                worker_dashboard_address=None,
                scheduler_kwargs={"dashboard": False},
            )
            scheduler = stack.enter_context(local).scheduler_address
        try:
            client = stack.enter_context(Client(scheduler, timeout=_PATIENCE, set_as_default=False))
            client.wait_for_workers(1, timeout=_PATIENCE)
        except (OSError, ValueError) as error:
            raise InputError(f"no scheduler with a worker answers at {scheduler}: {error}") from None
        yield Cluster(client, threads)
