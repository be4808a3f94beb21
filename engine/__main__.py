"""Starts the command line."""

import gc
import os
import signal
import sys

INTERRUPTED = 130


def _import_pint_without_dask() -> None:
    """Where Dask is installed, pint imports it for arrays that no command uses. That would add half to a short run."""
    if "dask" not in sys.modules:
        sys.modules["dask"] = None  # type: ignore[assignment]
        try:
            import pint  # noqa: F401
        finally:
            del sys.modules["dask"]


def _leave_at_once(*_: object) -> None:
    """Answer Ctrl-C while libraries load. Some of them would turn a KeyboardInterrupt into an error of their own."""
    from .messages import Message

    language = "ja" if {"ja", "--lang=ja"} & set(sys.argv) else "en"
    print(Message("cli.interrupted")(language), file=sys.stderr, flush=True)
    os._exit(INTERRUPTED)


def _report_unraisable(problem: "sys.UnraisableHookArgs") -> None:
    """A file that a full disk has refused fails once more as it is discarded, after the fault has been reported."""
    if not isinstance(problem.exc_value, OSError):
        sys.__unraisablehook__(problem)


def start() -> None:
    usual = signal.getsignal(signal.SIGINT)
    if usual is signal.default_int_handler:
        signal.signal(signal.SIGINT, _leave_at_once)
    sys.unraisablehook = _report_unraisable
    # Imports make many objects and no garbage; scanning them would take a fifth of a short run.
    gc.disable()
    _import_pint_without_dask()
    from .cli.main import application, main

    application(sys.argv[1:])  # imports the command
    gc.freeze()
    gc.set_threshold(10_000)  # a long schedule makes many objects too, and keeps them
    gc.enable()
    try:
        signal.signal(signal.SIGINT, usual)
        main()
    except KeyboardInterrupt:
        _leave_at_once()


if __name__ == "__main__":
    start()
