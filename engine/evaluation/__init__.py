"""Numbers from a resolved graph: for one case, along a series, or for many cases at once."""
