"""Starts the command line."""

import gc


def start() -> None:
    # Imports make many objects and no garbage; scanning them would take a fifth of a short run.
    gc.disable()
    from .cli.main import main

    gc.freeze()
    gc.enable()
    main()


if __name__ == "__main__":
    start()
