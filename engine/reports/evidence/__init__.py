"""The report that sets the rules against their sources."""
