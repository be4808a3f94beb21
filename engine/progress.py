"""Watching a long run, to show its progress or to stop it. A terminal gets a bar, and a log a line now and then."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING, Self, TextIO

from .messages import Message

if TYPE_CHECKING:
    import rich.progress

QUIET_SECONDS = 1.5  # a short run shows nothing, and does not import rich

Watcher = Callable[[int, int], None]  # takes the cases done and their total, or zeros if the caller does not know them
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def checkpoint(done: int = 0, total: int = 0) -> None:
    """Tell this thread's watcher that work goes on. It may raise, so call it only where the work can be dropped."""
    if watcher := _watcher.get():
        watcher(done, total)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


class Progress:
    """Use it in a `with` block, which erases the bar at the end. With no stream it shows nothing."""

    def __init__(self, stream: TextIO | None = None, language: str = "en") -> None:
        self._stream, self._language = stream, language
        self._next = time.monotonic() + QUIET_SECONDS
        self._bar: rich.progress.Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.clear()

    def say(self, message: Message, done: int = 0, total: int | None = None) -> None:
        """Show what is being done. Cheap to call often."""
        if self._stream is None or time.monotonic() < self._next:
            return
        self._next = time.monotonic() + (0.1 if self._stream.isatty() else 5)
        if not self._stream.isatty():
            print(message(self._language), file=self._stream, flush=True)
            return
        bar = self._bar = self._bar or _start_bar(self._stream)
        bar.tasks[0].total = total  # `update` cannot unset a total
        bar.update(bar.task_ids[0], description=message(self._language), completed=done, refresh=True)

    @contextmanager
    def of_evaluation(self) -> Iterator[None]:
        """Show how far the evaluation in the block has come, and erase the bar after it."""
        start, counts = time.monotonic(), [0, 0]

        def show(done: int, total: int) -> None:
            counts[:] = (done, total) if total else counts
            if (now := time.monotonic()) >= self._next:
                key = "cli.computed-cases" if counts[1] else "cli.computing"
                message = Message(key, done=counts[0], total=counts[1], seconds=now - start)
                self.say(message, counts[0], counts[1] or None)

        with self, watched_by(show):
            yield

    def clear(self) -> None:
        """Erase the bar, so that something else can be printed."""
        if self._bar is not None:
            self._bar.stop()
            self._bar = None


def _start_bar(stream: TextIO) -> "rich.progress.Progress":
    from rich import console, progress

    bar = progress.Progress(
        progress.BarColumn(20),
        progress.TextColumn("{task.description}", markup=False),
        console=console.Console(file=stream),
        auto_refresh=False,  # its thread would make a later fork unsafe
        transient=True,
        redirect_stdout=False,
    )
    bar.add_task("")
    bar.start()
    return bar
