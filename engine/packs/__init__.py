"""Rule files and source files: their schema, and their assembly into a check's rule set."""
