"""Numbers and units as people type them, and their conversion to the engine's own units."""
