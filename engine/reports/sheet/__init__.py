"""The calculation sheet of one case."""
