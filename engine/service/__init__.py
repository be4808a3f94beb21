"""The local HTTP interface and its page."""
