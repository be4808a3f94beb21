"""What a long run is doing. A terminal gets one line that changes; a log gets a line now and then."""

import time
from typing import TextIO

QUIET_SECONDS = 1.5  # a short run says nothing


class Progress:
    def __init__(self, stream: TextIO | None = None) -> None:
        self._stream = stream
        self._is_terminal = stream is not None and stream.isatty()
        self._next = time.monotonic() + QUIET_SECONDS
        self._width = 0

    def say(self, text: str) -> None:
        if self._stream is None or time.monotonic() < self._next:
            return
        self._next = time.monotonic() + (0.1 if self._is_terminal else 5)
        self._width = max(self._width, len(text))
        self._stream.write(f"\r{text:<{self._width}}" if self._is_terminal else f"{text}\n")
        self._stream.flush()

    def clear(self) -> None:
        if self._stream is not None and self._is_terminal and self._width:
            self._stream.write(f"\r{'':<{self._width}}\r")
            self._width = 0
