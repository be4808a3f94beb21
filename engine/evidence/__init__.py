"""The rules against the sources' printed values and experiments."""
