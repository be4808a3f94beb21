"""The former home of the functions that are now in `files`."""

from ..files import decode, locate, open_file, read_bytes, read_text

__all__ = ["decode", "locate", "open_file", "read_bytes", "read_text"]
