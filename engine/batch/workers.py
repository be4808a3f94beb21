"""Where jobs run: in this process, on every core, or on a Dask cluster. Each gives (job number, judgements)."""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from ..errors import InputError
from ..extras import require
from .judging import Job, Judgement, judge

Done = Iterator[tuple[int, list[Judgement]]]
Returned = TypeVar("Returned")
_STOPPED = "a worker process was stopped, perhaps for want of memory; nothing was written"
CONNECT_SECONDS = 10
WORKERLESS_SECONDS = 120


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _can_fork() -> bool:
    """A fork inherits the loaded rules, but is safe only with no threads. polars keeps some."""
    return sys.platform == "linux" and cores() > 1 and threading.active_count() == 1 and "polars" not in sys.modules


def in_another_process(task: Callable[[], Returned]) -> Returned:
    """The task's result. The threads and memory that it leaves behind are not in this process, so it can still fork."""
    if not _can_fork():
        return task()
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)

    def work() -> None:
        _begin_work()
        sender.send(task())

    process = context.Process(target=work, daemon=True)
    process.start()
    sender.close()
    try:
        return receiver.recv()
    except EOFError:
        raise InputError(_STOPPED) from None
    finally:
        receiver.close()
        process.kill()
        process.join()


class LocalWorkers:
    def __init__(self) -> None:
        self._pool: ProcessPoolExecutor | None = None

    def prepare(self) -> None:
        """Start a process for each core."""
        gc.freeze()  # collections stay quick, and do not copy the pages that a fork shares
        if self._pool is None and cores() > 1:
            context = multiprocessing.get_context("fork" if _can_fork() else "spawn")
            self._pool = ProcessPoolExecutor(min(cores(), 61), context, _begin_work)  # Windows allows no more
            self._pool.submit(int)

    def run(self, jobs: Sequence[Job]) -> Done:
        if self._pool is None:
            yield from enumerate(map(judge, jobs))
            return
        try:
            numbers = {self._pool.submit(judge, job): number for number, job in enumerate(jobs)}
            for future in as_completed(numbers):
                yield numbers[future], future.result()
        except BrokenProcessPool:
            raise InputError(_STOPPED) from None

    def close(self) -> None:
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)


def _begin_work() -> None:
    """Ctrl-C is for the parent to handle, and a worker does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if hasattr(signal, "SIGHUP"):
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    # Once glibc has seen so large a block freed, it reuses smaller ones and stops asking the system for fresh pages.
    np.empty(30 * 2**20, np.uint8)

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=leave_with_parent, daemon=True).start()


class DaskWorkers:
    """Each job carries its histories, so workers need no shared disk, and the scheduler can rerun a lost one."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._dask = require("distributed", "dask", "--scheduler")
        try:
            self._client = self._dask.Client(address, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(f"--scheduler: cannot reach a Dask scheduler at {address}: {error}") from None

    def prepare(self) -> None:
        """The cluster is running already."""

    def run(self, jobs: Sequence[Job]) -> Done:
        try:
            yield from self._run(jobs)
        except InputError:
            raise
        except Exception as error:  # whatever a worker or the network raised
            cause = f"{type(error).__name__}: {error}"
            raise InputError(f"--scheduler: {self._address} did not finish the work ({cause})") from None

    def _run(self, jobs: Sequence[Job]) -> Done:
        waiting = enumerate(jobs)
        running: dict[Any, int] = {}
        last_staffed = time.monotonic()
        while True:
            threads = sum(self._client.nthreads().values())
            last_staffed = time.monotonic() if threads else last_staffed
            if time.monotonic() - last_staffed > WORKERLESS_SECONDS:
                raise InputError(f"--scheduler: {self._address} has had no workers for {WORKERLESS_SECONDS} s")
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
