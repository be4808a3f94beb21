"""The summary and tables of a batch."""
