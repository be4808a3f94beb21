"""Limits with their margins: the cells of any table of limits, and the reports of the command `limits`."""
