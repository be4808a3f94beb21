"""Runs jobs in this process, on every core, or on a Dask cluster."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from itertools import islice

from ..extras import require
from ..messages import InputError, fault
from .judging import Job, Judgement, judge

FinishedJobs = Iterator[tuple[int, list[Judgement]]]  # each job's number and judgements, in any order
CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 120
MAX_PROCESSES = 61  # Windows allows no more


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start_method() -> str:
    """A fork inherits the loaded rules, but is safe only with no threads. polars keeps some of its own."""
    is_safe = sys.platform == "linux" and threading.active_count() == 1 and "polars" not in sys.modules
    return "fork" if is_safe else "spawn"


class LocalWorkers:
    """Runs jobs in this process, or on a pool of processes once `start` has been called."""

    _pool: ProcessPoolExecutor | None = None

    def start(self) -> None:
        gc.freeze()  # collections stay quick, and do not copy the pages that a fork shares
        if self._pool is None and _cores() > 1:
            context = multiprocessing.get_context(_start_method())
            self._pool = ProcessPoolExecutor(min(_cores(), MAX_PROCESSES), context, _set_up_worker)
            self._pool.submit(int)  # a pool starts its processes on its first task

    def run(self, jobs: Sequence[Job]) -> FinishedJobs:
        if self._pool is None:
            yield from enumerate(map(judge, jobs))
            return
        try:
            numbers = {self._pool.submit(judge, job): number for number, job in enumerate(jobs)}
            for future in as_completed(numbers):
                yield numbers[future], future.result()
        except BrokenProcessPool:
            raise InputError(fault(None, "batch.worker-stopped")) from None

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)


def _set_up_worker() -> None:
    """Leave Ctrl-C and a closed terminal to the parent process, and exit when the parent does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


class DaskWorkers:
    """Runs jobs on a cluster. Each carries its histories, so no disk is shared, and a lost job can be rerun."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._dask = require("distributed", "dask", "--scheduler")
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(fault("--scheduler", "batch.no-scheduler", address=address, cause=str(error))) from None
        except Exception as error:  # the scheduler's own, when it is asked in the words of another release
            found = {"address": address, "version": self._dask.__version__, "kind": type(error).__name__}
            raise InputError(fault("--scheduler", "batch.other-dask", **found)) from None

    def start(self) -> None:
        """The cluster is running already."""

    def run(self, jobs: Sequence[Job]) -> FinishedJobs:
        try:
            yield from self._run(jobs)
        except InputError:
            raise
        except Exception as error:  # whatever a worker or the network raised
            cause = {"kind": type(error).__name__, "text": str(error)}
            raise InputError(fault("--scheduler", "batch.unfinished", address=self._address, **cause)) from None

    def _run(self, jobs: Sequence[Job]) -> FinishedJobs:
        waiting = enumerate(jobs)
        running: dict[object, int] = {}
        last_staffed = time.monotonic()
        while True:
            threads = sum(self._client.nthreads().values())
            last_staffed = time.monotonic() if threads else last_staffed
            if time.monotonic() - last_staffed > WORKERLESS_SECONDS:
                raise InputError(fault("--scheduler", "batch.no-workers", address=self._address, s=WORKERLESS_SECONDS))
            # Only a few jobs a thread are out at once, which bounds the memory here and on the scheduler.
            for number, job in islice(waiting, max(2 * max(threads, 1) - len(running), 0)):
                running[self._client.submit(judge, job.fetched(), pure=False)] = number
            if not running:
                return
            try:
                for future in self._dask.wait(list(running), timeout=1, return_when="FIRST_COMPLETED").done:
                    judgements = future.result(timeout=CONNECT_SECONDS)
                    yield running.pop(future), judgements
            except TimeoutError:
                continue

    def close(self) -> None:
        self._client.close()
