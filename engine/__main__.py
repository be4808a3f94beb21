"""Starts the command line."""

import gc
import sys


def _import_pint_without_dask() -> None:
    """Where Dask is installed, pint imports it for arrays that no command uses. That would add half to a short run."""
    if "dask" not in sys.modules:
        sys.modules["dask"] = None  # type: ignore[assignment]
        try:
            import pint  # noqa: F401
        finally:
            del sys.modules["dask"]


def start() -> None:
    # Imports make many objects and no garbage; scanning them would take a fifth of a short run.
    gc.disable()
    _import_pint_without_dask()
    from .cli.main import main

    gc.freeze()
    gc.enable()
    main()


if __name__ == "__main__":
    start()
